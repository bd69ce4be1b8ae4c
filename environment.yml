# All that the build and the tests need, from conda-forge. scripts/run and scripts/test use this
# where apt cannot serve. For a GPU, see docs/install.md.
name: binomseq
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx >=12
  - cmake >=3.25
  - ninja
  - ccache
  - libhwy >=1.0.3
  - gmp
  - fmt >=9.1
  # The command, Python and binomseq::io
  - cli11 >=2.1
  - nlohmann_json >=3.9
  - libpng
  - zlib
  - minizip
  - python >=3.10,<3.14
  # The tests
  - gtest >=1.12
  - gmock
  - rapidcheck
  - libflint
  - libboost-devel
  - git
  - make
  - pkg-config
  - time
