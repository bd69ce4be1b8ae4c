name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    container: debian:bookworm
    timeout-minutes: 90
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends bzip2 ca-certificates git
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      # With nvcc on the path, .ci/run compiles the kernels and runs them on the emulator.
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - run: >-
          micromamba create --yes --prefix /opt/cuda --channel conda-forge cuda-version=13.0
          cuda-nvcc-impl cuda-cudart-dev cuda-cudart-static cuda-cccl cuda-cuobjdump
      - run: PATH=$PATH:/opt/cuda/bin .ci/run
        env:
          BINOMSEQ_REQUIRE_NVCC: 1
