add_library(binomseq_common INTERFACE)
binomseq_headers(binomseq_common kernels/common)
target_link_libraries(binomseq_common INTERFACE binomseq_api)

binomseq_layer(cpu_kernels kernels/cpu ABOVE common system USES hwy::hwy SOURCES
  transform/dense.cpp transform/staged.cpp periods/period_table.cpp
  generate/digit_rows.cpp generate/rising_product.cpp generate/scale.cpp generate/termwise.cpp
  convert/bit_packing.cpp convert/digit_text.cpp convert/narrowing.cpp convert/number_text.cpp
  registers/carryless.cpp registers/compress.cpp registers/xor_recurrence.cpp
  measure/degree.cpp measure/highest_block.cpp measure/k_error.cpp measure/packed_degree.cpp
  measure/scans.cpp measure/short_row_complexity.cpp ntt/convolution.cpp ntt/matrix_product.cpp
  periods/folds.cpp)
# The sanitizers need options for single files, and so also show that each compiles by itself.
if(NOT CMAKE_BUILD_TYPE STREQUAL Sanitized)
  binomseq_join(binomseq_cpu_kernels HIGHWAY)
endif()
set_target_properties(binomseq_cpu_kernels PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set(plain_sources cpu/scratch.cpp cpu/generate/factorials.cpp cpu/generate/generate.cpp
  cpu/generate/table_gather.cpp cpu/simd/targets.cpp)  # the same for every vector target
target_sources(binomseq_cpu_kernels PRIVATE ${plain_sources})
set_source_files_properties(${plain_sources} PROPERTIES UNITY_GROUP plain)
# A project that includes this one without a build type should still get fast kernels.
target_compile_options(binomseq_cpu_kernels PRIVATE $<$<CONFIG:>:-O3>)
# These checks keep unrolled vectors out of registers, and then take many minutes to compile. ASan
# still checks each access to terms.
set(costly_checks -fno-sanitize=null,alignment,pointer-overflow,object-size,bounds
  -fno-sanitize-address-use-after-scope)
set_source_files_properties(cpu/measure/packed_degree.cpp cpu/measure/short_row_complexity.cpp
  cpu/periods/folds.cpp cpu/transform/staged.cpp
  PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Sanitized>:${costly_checks}>")
# With ASan, GCC 12 crashes in this pass on this file.
set_property(SOURCE cpu/measure/short_row_complexity.cpp APPEND PROPERTY
  COMPILE_OPTIONS $<$<AND:$<CONFIG:Sanitized>,$<CXX_COMPILER_ID:GNU>>:-fno-tree-sra>)

# The kernels need vectors of a fixed size and a byte shuffle. SSE4 would add nothing to SSSE3.
set(disabled_targets HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)
if(hwy_VERSION VERSION_GREATER_EQUAL 1.2)
  # They have no use for bfloat16, and the flags below do not cover it.
  string(APPEND disabled_targets |HWY_NEON_BF16)
endif()
target_compile_definitions(binomseq_cpu_kernels PRIVATE "HWY_DISABLED_TARGETS=(${disabled_targets})")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(binomseq_cpu_kernels PRIVATE -mssse3)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # Highway's NEON target includes this, and implicit constructors do not get its attribute.
  target_compile_options(binomseq_cpu_kernels PRIVATE -march=armv8-a+crypto)
endif()

if(BINOMSEQ_GPU)
  binomseq_layer(cuda_kernels kernels/cuda ABOVE common SOURCES
    transform/binary.cu transform/dense.cu transform/factors.cu transform/ntt_direct.cu
    transform/ntt_long.cu transform/ntt_short.cu transform/ntt_tables.cu transform/panel.cu
    measure/histogram.cu measure/scan.cu device/convert.cu device/gate.cu
    generate/horner.cu generate/lucas.cu generate/many_k.cu generate/operands.cu generate/pairs.cu
    generate/tiled.cu census/bit_blocks.cu census/bit_rows.cu census/convolutions.cu
    census/differences.cu census/members.cu transform/folds.cu
    transform/period_tables.cu)
  binomseq_join(binomseq_cuda_kernels)
  target_link_libraries(binomseq_cuda_kernels PUBLIC ${BINOMSEQ_CUDA_RUNTIME})
  binomseq_cuda_sources(binomseq_cuda_kernels)
endif()
