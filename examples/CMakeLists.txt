# Each is built as a user would, against the public headers alone, and run as a test.
function(binomseq_example source expected)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE binomseq::binomseq binomseq_warnings)
  add_test(NAME ${name} COMMAND ${ARGN} $<TARGET_FILE:${name}>)
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

binomseq_example(de_bruijn.cpp "^2048 [^\n]*\nlinear complexity 21: 8\n.*complexity 31: 1024\n$")
binomseq_example(self_shrinking.cpp "^16 maximal.*lowest linear complexity 118.*highest linear complexity 122")

if(BINOMSEQ_GPU)
  # The test skips where there is no GPU, unless the shell in front of it says that one is required.
  binomseq_example(on_device.cu "sum of coefficients 729\nsum of complexities 266085\n"
    sh -c [[test "$BINOMSEQ_REQUIRE_GPU" = 1 || echo optional && exec "$0"]])
  binomseq_cuda_sources(on_device)
  target_link_libraries(on_device PRIVATE ${BINOMSEQ_CUDA_RUNTIME})
  # Thrust's vectors are host memory where its back end is the CPU.
  set_tests_properties(on_device PROPERTIES ENVIRONMENT BINOMSEQ_EMULATOR_UNIFIED=1
    SKIP_REGULAR_EXPRESSION "optional\n.*no (NVIDIA driver|CUDA device)")
endif()
