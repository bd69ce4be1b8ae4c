# Each is built as a user would, against the public headers alone, and run as a test.
function(binomseq_example source expected)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE binomseq::binomseq binomseq_warnings)
  add_test(NAME ${name} COMMAND ${ARGN} $<TARGET_FILE:${name}>)
  set_tests_properties(${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

binomseq_example(de_bruijn.cpp "^2048 de Bruijn sequences of span 5
linear complexity 21: 8\nlinear complexity 23: 12\nlinear complexity 24: 20\nlinear complexity 25: 32
linear complexity 26: 36\nlinear complexity 27: 64\nlinear complexity 28: 180
linear complexity 29: 224\nlinear complexity 30: 448\nlinear complexity 31: 1024\n$")
binomseq_example(self_shrinking.cpp
  "^16 maximal registers of length 8\nlowest linear complexity 118\nhighest linear complexity 122\n$")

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
