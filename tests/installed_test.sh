#!/usr/bin/env bash
# Installs the build folder $1, and builds and runs the example in $2 against that copy alone.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cmake --install "$1" --prefix "$work/prefix" >/dev/null
cp -r "$2/own-model" "$2/poisson.toml" "$work"
cd "$work"
cmake -S own-model -B build -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_BUILD_TYPE=Release >/dev/null
cmake --build build >/dev/null

# The exact mean is 5.125, and 4.5 standard errors are allowed.
is_right() { awk -v at="$1" '{ print; gap = $at - 5.125; ok = gap * gap < (4.5 * $(at + 2)) ^ 2 } END { exit !ok }'; }
build/shocks | is_right 3
prefix/bin/patina simulate poisson.toml --paths 1e6 | grep 'mean exit time' | is_right 4
