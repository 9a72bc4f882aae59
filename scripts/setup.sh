# shellcheck shell=bash
# What the scripts share: installing packages and building. All messages go to standard error.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd -P)

build_packages=(
  cmake g++ ninja-build libbenchmark-dev libboost-dev libcli11-dev libcminpack-dev
  libeigen3-dev libfmt-dev libgmock-dev libgtest-dev libhwy-dev libnanoflann-dev libtomlplusplus-dev
  libxbyak-dev libzstd-dev nlohmann-json3-dev
)

# shellcheck disable=SC2034  # the scripts that source this use it
test_packages=(dpkg-dev file git pybind11-dev python3-dev python3-numpy python3-pytest python3-scipy)

# Older releases of clang-tidy take three times as long, as they search the system's headers too.
# shellcheck disable=SC2034
lint_packages=(clang-format-14 clang-22 clang-tidy-22 libclang-rt-22-dev libomp-22-dev libopenmpi-dev
  python3-venv shellcheck)

say() { echo "patina: $*" >&2; }

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    [[ -f $root/build/build.ninja ]] || say "no apt here; the build needs your system's $*"
    return 0
  fi
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  say "installing ${missing[*]}"
  local apt=(as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update </dev/null >&2 || say "could not refresh the package lists; trying without"
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >/dev/null || {
    say "that failed. As root, run: apt-get install ${missing[*]}"
    return 1
  }
  touch -c "$root/build/CMakeCache.txt" # so that CMake looks for them
}

# Builds the given targets in build/, in silence if they are up to date.
build() (
  cd "$root" || exit
  mkdir -p build
  exec 9>build/.lock
  flock 9 # another script may be building
  install_missing "${build_packages[@]}"

  # A checkout that was moved or copied has a cache of the old place.
  if [[ ! -f build/build.ninja ]] || ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" build/CMakeCache.txt; then
    cmake --preset release --fresh --log-level=WARNING >&2
  fi
  if [[ $(ninja -C build -n "$@" 2>&1) != *"no work to do"* ]]; then
    say "building in $root/build"
    ninja -C build -j "$(nproc)" "$@" >&2
  fi
)

# Installs what pip's arguments $2... name in the Python environment build/$1.
python_packages() {
  install_missing python3-venv
  [[ -x $root/build/$1/bin/pip ]] || python3 -m venv "$root/build/$1"
  "$root/build/$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}" >&2
}
