#!/usr/bin/env bash
# Cuts the built-in fashion-sample: the first 5,000 training and 1,000 test images of Fashion-MNIST.
# Usage: cut-fashion-sample.sh [FOLDER]   (default: where Debian's dataset-fashion-mnist puts them)
set -euo pipefail

source=${1:-/usr/share/datasets/fashion-mnist}
target=$(dirname "$0")/../training-examples/src/main/resources/dev/solvent/training/fashion-sample
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# cut_records FILE COUNT HEADER_BYTES RECORD_BYTES: bytes 4 to 7 of the header hold the count.
cut_records() {
  gzip -dc "$source/$1" >"$work/whole"
  {
    head -c 4 "$work/whole"
    printf '%b' "$(printf '%08x' "$2" | sed 's/../\\x&/g')"
    head -c $(($3 + $2 * $4)) "$work/whole" | tail -c +9
  } | gzip -9n >"$work/$1"
}

cut_records train-images-idx3-ubyte.gz 5000 16 784
cut_records train-labels-idx1-ubyte.gz 5000 8 1
cut_records t10k-images-idx3-ubyte.gz 1000 16 784
cut_records t10k-labels-idx1-ubyte.gz 1000 8 1
mkdir -p "$target"
mv "$work"/*.gz "$target"
