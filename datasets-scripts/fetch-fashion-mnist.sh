#!/usr/bin/env bash
# Downloads Fashion-MNIST. Takes --data DIR and --from URL.
exec "$(dirname "$0")/../solvent" data fetch fashion-mnist "$@"
