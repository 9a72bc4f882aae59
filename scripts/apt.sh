# shellcheck shell=bash
# shellcheck disable=SC2154  # root is from setup.sh
# Installing with apt. A package may be given as NAME>=VERSION.

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# Without asking for a password of someone whom sudo would then refuse.
may_be_root() {
  ((EUID == 0)) && return
  command -v sudo >/dev/null || return
  sudo -n true 2>/dev/null || [[ -t 2 && " $(id -Gn) " =~ \ (sudo|admin|wheel)\  ]]
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@" </dev/null
}

installed_version() {
  dpkg-query -W -f='${Status} ${Version}\n' "$1" 2>/dev/null | sed -n 's/.*ok installed //p' | head -n 1
}

offered_version() { LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]\)/\1/p'; }

# Prints those of the packages $2... of which the function $1 gives no version that will do.
lacking() {
  local package version
  for package in "${@:2}"; do
    version=$("$1" "${package%>=*}") || true
    [[ $package == *'>='* ]] || package+='>=0'
    [[ $version ]] && dpkg --compare-versions "${version#*:}" ge "${package#*>=}" ||
      echo "${package%>=0}"
  done
}

# Installs those that are missing. Fails, with the reason in why_not_apt, if apt cannot.
# shellcheck disable=SC2034
try_apt() {
  why_not_apt="there is no apt"
  command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return
  local missing absent
  mapfile -t missing < <(lacking installed_version "$@")
  ((${#missing[@]})) || return 0

  why_not_apt="it takes root to run: apt-get install ${missing[*]%>=*}"
  local is_allowed=false
  if may_be_root; then
    is_allowed=true
    apt_get update >&2 || say "could not refresh the package lists; trying without"
  fi
  mapfile -t absent < <(lacking offered_version "${missing[@]}")
  # Lists that were never fetched offer nothing, and so say nothing.
  if ((${#absent[@]})) && { $is_allowed || ((${#absent[@]} < ${#missing[@]})); }; then
    why_not_apt="apt does not offer ${absent[*]}"
    return 1
  fi
  $is_allowed || return

  say "installing ${missing[*]%>=*}"
  why_not_apt="this failed: apt-get install ${missing[*]%>=*}"
  apt_get install -y --no-install-recommends "${missing[@]%>=*}" >/dev/null || return
  touch -c "$root/build/CMakeCache.txt" # so that CMake looks for them
}

# For the tools of development, which come from apt alone.
install_missing() { try_apt "$@" || { say "this needs $*, but $why_not_apt" && return 1; }; }
