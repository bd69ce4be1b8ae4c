add_executable(fuzz fuzz.cpp)
target_link_libraries(fuzz PRIVATE binomseq_io binomseq_warnings)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
foreach(target fuzz binomseq_io binomseq_core)
  target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
target_compile_options(binomseq_io PRIVATE -O1)
# Clang 14 cannot compile this one check of UBSan's into a coroutine.
target_compile_options(binomseq_io PRIVATE -fno-sanitize=function)
