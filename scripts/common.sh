# shellcheck shell=bash
# What the scripts share. Sourcing it changes no directory.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/build/venv

# Name all missing Debian packages, and install them where that is possible.
need_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    [[ -n ${BINOMSEQ_HAVE_PACKAGES:-} ]] && return
    echo "binomseq needs what Debian calls: $*" >&2
    echo "Install these, then run this again with BINOMSEQ_HAVE_PACKAGES=1." >&2
    exit 1
  fi
  local package missing=() sudo=()
  for package in "$@"; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq </dev/null >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >&2
}

need_build_packages() {
  need_packages g++ cmake ninja-build ccache libhwy-dev libtbb-dev libcli11-dev libgmp-dev \
    libfmt-dev nlohmann-json3-dev libpng-dev zlib1g-dev libminizip-dev "$@"
}

need_test_packages() {
  need_build_packages libgtest-dev libgmock-dev librapidcheck-dev libboost-context-dev libflint-dev \
    libopenmpi-dev openmpi-bin python3-venv python3-dev git make pkgconf file dpkg-dev man-db time "$@"
}

need_peer_packages() {
  need_test_packages libntl-dev libopenblas-serial-dev libbenchmark-dev
}

need_venv() {
  local wanted=$root/tests/requirements.txt
  cmp -s "$wanted" "$venv/requirements.txt" && return
  python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --requirement "$wanted" >&2
  cp "$wanted" "$venv/requirements.txt"
}

# configure PRESET [OPTION...]
configure() {
  cmake -S "$root" --log-level=NOTICE --preset "$@" >/dev/null
}

# build PRESET [TARGET...]. A compiler takes up to a gibibyte, so one runs per core and no more.
build() {
  cmake --build "$root/build/$1" --parallel "$(nproc)" ${2:+--target "${@:2}"} </dev/null >&2
}

# Whether the release build has found the CUDA toolkit.
has_cuda() {
  [[ -d $root/build/release/layers/binomseq_cuda_kernels ]]
}
