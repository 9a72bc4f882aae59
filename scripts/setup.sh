# shellcheck shell=bash
# What the scripts share: choosing a toolchain and building. All messages go to standard error.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd -P)

say() { echo "patina: $*" >&2; }

# shellcheck source=scripts/apt.sh
source "$root/scripts/apt.sh"
# shellcheck source=scripts/conda.sh
source "$root/scripts/conda.sh"

# Older releases of clang-tidy take three times as long, as they search the system's headers too.
# shellcheck disable=SC2034  # the scripts that source this use it
lint_packages=(clang-format-14 clang-22 clang-tidy-22 libclang-rt-22-dev libomp-22-dev libopenmpi-dev
  python3-venv shellcheck)

# Prints NAME>=VERSION for the uses that match $2, with the names of column $1: 2 is apt, 3 conda.
packages_for() { awk "/^($2) / { print \$$1 \">=\" \$4 }" "$root/cmake/packages.txt"; }

has_gpu_but_no_cuda() {
  nvidia-smi -L >/dev/null 2>&1 || return
  local nvcc
  for nvcc in nvcc "${CUDACXX:-}" {"${CUDA_PATH:-}","${CUDA_HOME:-}",/usr/local/cuda}/bin/nvcc; do
    [[ $("$nvcc" --version 2>/dev/null) =~ release\ (1[2-9]|[2-9][0-9]) ]] && return 1
  done
  return 0
}

use_own_environment() {
  local packages
  mapfile -t packages < <(environment_packages)
  make_environment "$root/build/conda" "${packages[@]}" && toolchain=$root/build/conda
}

# Installs the packages for the uses that match $1, and sets `toolchain` to a conda environment's
# folder or to `system`. PATINA_TOOLCHAIN may ask for conda, or for the system as it is.
choose_toolchain() {
  local earlier='' for_apt for_conda environment
  [[ ! -f $root/build/.toolchain ]] || earlier=$(<"$root/build/.toolchain")
  mapfile -t for_apt < <(packages_for 2 "$1")
  mapfile -t for_conda < <(packages_for 3 "$1")
  toolchain=system
  case ${PATINA_TOOLCHAIN:-} in
    system) return ;;
    conda) use_own_environment; return ;;
    ?*) say "PATINA_TOOLCHAIN is conda, system or empty, and not $PATINA_TOOLCHAIN" && return 1 ;;
  esac
  if [[ $earlier == */build/conda ]]; then use_own_environment; return; fi
  for environment in "${CONDA_PREFIX:-}" "$earlier"; do
    if environment_has "$environment" "${for_conda[@]}"; then toolchain=$environment; return; fi
  done

  if [[ ! $earlier ]] && conda_program >/dev/null && has_gpu_but_no_cuda; then
    why_not_apt="there is a GPU, but no CUDA 12.0 or later"
  elif try_apt "${for_apt[@]}"; then
    return
  elif [[ $earlier == system ]] && ! command -v dpkg-query >/dev/null; then
    return # it has been built with what the user installed
  fi
  if conda_program >/dev/null; then
    say "using conda-forge, since $why_not_apt"
    use_own_environment
    return
  fi
  # Where apt cannot tell what is there, CMake can.
  ! command -v dpkg-query >/dev/null && command -v cmake >/dev/null && command -v ninja >/dev/null && return
  ! command -v dpkg-query >/dev/null || mapfile -t for_apt < <(lacking installed_version "${for_apt[@]}")
  say "the build needs these, by Debian's names:$(printf '\n  %s' "${for_apt[@]}")"
  say "they cannot be installed, since $why_not_apt"
  say "with conda, mamba or micromamba, this command installs them without root"
  say "if you have them from elsewhere, set PATINA_TOOLCHAIN=system"
  return 1
}

# Installs what the uses that match $1 need, and enters its environment if it is conda's.
provide() {
  mkdir -p "$root/build"
  { flock 9 && choose_toolchain "$1"; } 9>"$root/build/.lock" || return # another script may be at it
  [[ $toolchain == system ]] || enter_environment "$toolchain"
}

provide_for_tests() { provide 'build|suite|python'; }

# Builds the given targets in build/, in silence if they are up to date.
build() {
  [[ ${toolchain:-} ]] || provide 'build|suite'
  (
    cd "$root" || exit
    exec 9>build/.lock
    flock 9
    local earlier=system options=(-DPython_ROOT_DIR="$toolchain")
    [[ ! -f build/.toolchain ]] || earlier=$(<build/.toolchain)
    # An active environment's libraries would not suit the system's compiler.
    [[ $toolchain != system ]] || options=()
    [[ $toolchain != system || ${PATINA_TOOLCHAIN:-} ]] || options=(-DCMAKE_IGNORE_PREFIX_PATH="${CONDA_PREFIX:-}")

    # A checkout that was moved or copied has a cache of the old place.
    if [[ ! -f build/build.ninja || $earlier != "$toolchain" || $toolchain/.patina-recipe -nt build/build.ninja ]] ||
      ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" build/CMakeCache.txt; then
      rm -f build/build.ninja
      cmake --preset release --fresh --log-level=WARNING "${options[@]}" >&2
    fi
    echo "$toolchain" >build/.toolchain
    if [[ $(ninja -C build -n "$@" 2>&1) != *"no work to do"* ]]; then
      say "building in $root/build"
      ninja -C build -j "$(nproc)" "$@" >&2
    fi
  )
}

# Installs what pip's arguments $2... name in the Python environment build/$1.
python_packages() {
  [[ ${toolchain:-system} != system ]] || install_missing python3-venv
  [[ -x $root/build/$1/bin/pip ]] || python3 -m venv "$root/build/$1"
  "$root/build/$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}" >&2
}
