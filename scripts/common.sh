# shellcheck shell=bash
# What the scripts share. Sourcing it changes no directory.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/build/venv

is_installed() {
  dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Whether this is Debian 12 or the like, whose packages are new enough. Its C library tells.
has_recent_apt() {
  command -v apt-get >/dev/null &&
    dpkg --compare-versions "$(dpkg-query -W -f '${Version}\n' libc6 | head -1)" ge 2.36
}

may_install() {
  ((EUID == 0)) || sudo -n true 2>/dev/null || id -nG | grep -qwE 'sudo|wheel'
}

conda_tool() {
  command -v micromamba || command -v mamba || command -v conda
}

# use_conda DIRECTORY: makes environment.yml there, and builds with it from now on.
use_conda() {
  local tool create=(env create --quiet --prefix "$1" --file "$root/environment.yml")
  tool=$(conda_tool) || return
  if ! cmp -s "$root/environment.yml" "$1/environment.yml"; then
    echo "Installing environment.yml in $1" >&2
    rm -rf "$1"
    MAMBA_ALWAYS_YES=true CONDA_ALWAYS_YES=true "$tool" "${create[@]}" </dev/null >&2 || exit
    cp "$root/environment.yml" "$1"
  fi
  export CONDA_PREFIX=$1 CMAKE_PREFIX_PATH=$1 PATH=$1/bin:$PATH CXX=$1/bin/g++
  BINOMSEQ_HAVE_PACKAGES=1 in_conda=1
}

# Takes Debian's names. Installs what is missing with apt, or else falls back on conda-forge.
need_packages() {
  [[ -z ${BINOMSEQ_HAVE_PACKAGES:-} ]] || return 0
  local package missing=() sudo=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  # A build that began with conda-forge goes on with it.
  if [[ -n ${BINOMSEQ_CONDA:-} || -d $root/build/conda ]] || ! has_recent_apt ||
    { ((${#missing[@]})) && ! may_install; }; then
    use_conda "$root/build/conda" && return
    echo "binomseq needs what Debian 12 calls: $*" >&2
    echo "Install micromamba, mamba or conda, which then fetches these without root. Or install" >&2
    echo "them yourself, and run this again with BINOMSEQ_HAVE_PACKAGES=1." >&2
    exit 1
  fi
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq </dev/null >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >&2
}

need_build_packages() {
  need_packages g++ cmake ninja-build ccache libhwy-dev libcli11-dev libgmp-dev \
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
  # conda-forge's compiler moves on, and a new warning must not stop a user's build.
  cmake -S "$root" --log-level=NOTICE --preset "$@" ${in_conda:+-DBINOMSEQ_WERROR=OFF} >/dev/null
}

# build PRESET [TARGET...]. A compiler takes up to a gibibyte, so one runs per core and no more.
build() {
  cmake --build "$root/build/$1" --parallel "$(nproc)" ${2:+--target "${@:2}"} </dev/null >&2
}

# Whether the release build has found the CUDA toolkit.
has_cuda() {
  [[ -d $root/build/release/layers/binomseq_cuda_kernels ]]
}
