#!/usr/bin/env bash
# Downloads CIFAR-10. Takes --data DIR and --from URL.
exec "$(dirname "$0")/../solvent" data fetch cifar10 "$@"
