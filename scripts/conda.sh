# shellcheck shell=bash
# shellcheck disable=SC2154  # root is from setup.sh
# Toolchains from conda-forge, which need no root.

# `conda` is often a shell function, which leaves its program's name in a variable.
conda_program() {
  local program
  for program in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
    [[ $program ]] && command -v "$program" && return
  done
  return 1
}

environment_packages() { sed -n '/^dependencies:/,$s/^  - //p' "$root/environment.yml"; }

# Makes the environment $1 with the packages $2..., unless it has been made with just those.
make_environment() {
  local program recipe=$1/.patina-recipe
  [[ -f $recipe && $(<"$recipe") == "$*" ]] && return
  program=$(conda_program) || { say "this needs conda, mamba or micromamba" && return 1; }
  say "installing from conda-forge into $1"
  rm -rf "$1"
  "$program" create --quiet --yes --prefix "$1" --override-channels --channel conda-forge "${@:2}" \
    </dev/null >&2 || return
  echo "$*" >"$recipe"
}

# Whether the environment $1 has the packages $2..., in any version.
environment_has() {
  local package
  for package in "${@:2}"; do
    compgen -G "$1/conda-meta/${package%%[>=]*}-[0-9]*.json" >/dev/null || return
  done
}

# As much of `conda activate` as a build needs.
enter_environment() {
  export PATH=$1/bin:$PATH CONDA_PREFIX=$1 CMAKE_PREFIX_PATH=$1 CXX=$1/bin/g++ CUDAHOSTCXX=$1/bin/g++
  export LDFLAGS="-Wl,-rpath,$1/lib -Wl,-rpath-link,$1/lib"
  unset CXXFLAGS CUDACXX NVCC_PREPEND_FLAGS # they may be those of another environment
}
