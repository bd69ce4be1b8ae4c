binomseq_require(GTest 1.12 "libgtest-dev libgmock-dev" CONFIG)

add_library(binomseq_test_support INTERFACE)
binomseq_headers(binomseq_test_support tests)
target_link_libraries(binomseq_test_support INTERFACE
  binomseq_engine binomseq_warnings GTest::gmock)

set(skipped 77)
target_compile_definitions(binomseq_test_support INTERFACE BINOMSEQ_SKIPPED=${skipped})

# Each program is one translation unit and is not optimised: the frameworks' headers are most of
# what tests cost to build.
function(binomseq_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;USES;PARTS" ${ARGN})
  add_executable(${name}_test ${TEST_SOURCES} support/main.cpp)
  set_target_properties(${name}_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${name}_test PRIVATE -Og)
  target_link_libraries(${name}_test PRIVATE binomseq_test_support ${TEST_USES})
  foreach(part IN LISTS TEST_PARTS)
    string(REPLACE "*" "" suffix ${part})
    add_test(NAME ${name}_${suffix} COMMAND ${name}_test --gtest_brief=1 "--gtest_filter=*/${part}")
    set_tests_properties(${name}_${suffix} PROPERTIES SKIP_RETURN_CODE ${skipped})
  endforeach()
  if(TEST_PARTS)
    return()
  endif()
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${skipped}
    ENVIRONMENT_MODIFICATION "RC_PARAMS=string_prepend:seed=1 ")
endfunction()

binomseq_test(backends USES binomseq_algebra PARTS cpu* cuda cuda_tiny cuda_all SOURCES
  backends/any_period_test.cpp backends/census_test.cpp
  backends/generate_test.cpp backends/machine.cpp backends/measure_test.cpp
  backends/narrowing_test.cpp backends/streaming_test.cpp backends/transform_test.cpp)

if(CMAKE_CROSSCOMPILING)
  return()  # the other tests do not depend on the processor
endif()

binomseq_require_library(binomseq_rapidcheck librapidcheck-dev rapidcheck.h rapidcheck)
binomseq_require_library(binomseq_flint libflint-dev flint/nmod_poly.h flint)
binomseq_test(library USES binomseq_diagnostics binomseq_rapidcheck binomseq_flint binomseq_gmp SOURCES
  algebra/complexity_test.cpp algebra/massey_test.cpp algebra/products_test.cpp
  algebra/registers_test.cpp algebra/theorems_test.cpp core/complexity_plan_test.cpp core/core_test.cpp
  core/planner_test.cpp core/system_test.cpp diagnostics/faulty_backend_test.cpp
  diagnostics/timing_test.cpp engine/engine_test.cpp engine/oracle_test.cpp
  engine/surroundings_test.cpp io/dialects_test.cpp
  io/layout_test.cpp io/reader_test.cpp io/round_trip_test.cpp)

binomseq_test(concurrency USES binomseq_jobs SOURCES concurrency/jobs_test.cpp
  concurrency/threads_test.cpp)

binomseq_test(command USES binomseq_cli SOURCES cli/command_test.cpp)
target_compile_definitions(command_test PRIVATE BINOMSEQ_COMMAND="$<TARGET_FILE:binomseq_command>")
add_dependencies(command_test binomseq_command)

if(BINOMSEQ_GPU)
  add_library(mma_kernels STATIC cuda/mma_kernels.cu)
  binomseq_headers(mma_kernels tests)
  target_link_libraries(mma_kernels PRIVATE binomseq_cuda_kernels binomseq_warnings)
  binomseq_cuda_sources(mma_kernels)
  # One program has all tests of a device, so that the GPU kit carries the kernels once less.
  target_sources(backends_test PRIVATE cuda/convolution_test.cpp cuda/device_engine_test.cpp
    cuda/full_size_test.cpp cuda/mma_test.cpp)
  target_link_libraries(backends_test PRIVATE binomseq_diagnostics binomseq_cuda_kernels mma_kernels)
  add_test(NAME cuda COMMAND backends_test --gtest_brief=1 --gtest_filter=-*/*)
  set_tests_properties(cuda PROPERTIES SKIP_RETURN_CODE ${skipped})
endif()
if(BINOMSEQ_GPU STREQUAL "EMULATED")
  binomseq_test(emulator USES binomseq_diagnostics binomseq_cuda_kernels SOURCES
    cuda/emulator_test.cpp cuda/faults_test.cpp cuda/known_answers_test.cpp
    cuda/plan_test.cpp cuda/table_cache_test.cpp)
  # A T4's shared memory gives other plans than the A100's, which the emulator has by default.
  add_test(NAME backends_cuda_t4 COMMAND backends_test --gtest_brief=1 --gtest_filter=*/cuda)
  set_tests_properties(backends_cuda_t4 PROPERTIES ENVIRONMENT BINOMSEQ_EMULATOR_SHARED=65536)
endif()
