#!/usr/bin/env bash
# Runs the main job with an installed copy alone, and builds the C++ example in $2 against it.
# $1 is the prefix of that copy, or a build folder to install first.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

prefix=$1
if [[ -f $1/cmake_install.cmake ]]; then
  prefix=$work/prefix
  cmake --install "$1" --prefix "$prefix" >/dev/null
fi
cp -r "$2/own-model" "$work"
cd "$work"
"$prefix/bin/patina" example corrosion | "$prefix/bin/patina" compare - | grep 'Verdict: agree'

cmake -S own-model -B build -G Ninja -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_BUILD_TYPE=Release >/dev/null
cmake --build build >/dev/null
# The exact mean is 5.125, and 4.5 standard errors are allowed.
build/shocks | awk '{ print; ok = ($3 - 5.125) ^ 2 < (4.5 * $5) ^ 2 } END { exit !ok }'
