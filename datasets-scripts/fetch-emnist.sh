#!/usr/bin/env bash
# Downloads EMNIST. Takes --data DIR and --from URL.
exec "$(dirname "$0")/../solvent" data fetch emnist "$@"
