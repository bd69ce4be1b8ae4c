binomseq_require(benchmark 1.6 libbenchmark-dev CONFIG)
binomseq_require_library(peer_flint libflint-dev flint/nmod_poly.h flint)
binomseq_require_library(peer_ntl libntl-dev NTL/lzz_pX.h ntl)
binomseq_require_library(peer_blas libopenblas-serial-dev cblas.h openblas)

add_executable(peers peers.cpp plain_loops.cpp)
target_link_libraries(peers PRIVATE
  binomseq_diagnostics binomseq_warnings benchmark::benchmark peer_flint peer_ntl peer_blas binomseq_gmp)
# The plain loops get all that the compiler can do for this very processor.
set_source_files_properties(plain_loops.cpp PROPERTIES COMPILE_OPTIONS -march=native)

if(BINOMSEQ_GPU STREQUAL "EMULATED")
  add_executable(traffic traffic.cpp)
  target_link_libraries(traffic PRIVATE binomseq_engine binomseq_emulator binomseq_warnings)
endif()
