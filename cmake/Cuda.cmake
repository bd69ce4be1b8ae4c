# Sets BINOMSEQ_GPU to ON, OFF or EMULATED, and BINOMSEQ_CUDA_RUNTIME to what provides CUDA's runtime.

set(BINOMSEQ_GPU OFF)
if(BINOMSEQ_CUDA STREQUAL "EMULATED")
  find_package(CUDAToolkit 13 REQUIRED)
  set(BINOMSEQ_GPU EMULATED)
  set(BINOMSEQ_CUDA_RUNTIME binomseq_emulator)
  add_subdirectory(tests/emulator)
elseif(BINOMSEQ_CUDA)
  find_package(CUDAToolkit 13 QUIET)
  if(CUDAToolkit_FOUND)
    set(BINOMSEQ_GPU ON)
  elseif(NOT BINOMSEQ_CUDA STREQUAL "AUTO")
    message(FATAL_ERROR "BINOMSEQ_CUDA=ON needs NVIDIA's CUDA Toolkit 13 or later")
  endif()
endif()

if(BINOMSEQ_GPU STREQUAL "ON")
  if(NOT CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    # The GPUs that are here and that CUDA 13 supports. Else the oldest that it does, with PTX that
    # a driver can compile for any other.
    execute_process(COMMAND "${CUDAToolkit_BIN_DIR}/__nvcc_device_query"
      RESULT_VARIABLE failed OUTPUT_VARIABLE present ERROR_QUIET OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(REPLACE "," ";" present "${present}")
    list(FILTER present INCLUDE REGEX "^(7[5-9]|[89][0-9]|[0-9][0-9][0-9])$")
    if(failed OR NOT present)
      set(present 75)
    endif()
    set(CMAKE_CUDA_ARCHITECTURES "${present}")
  endif()
  if(NOT CMAKE_CUDA_COMPILER)
    set(CMAKE_CUDA_COMPILER "${CUDAToolkit_NVCC_EXECUTABLE}")
  endif()
  enable_language(CUDA)
  set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
  # Linked statically, it looks for a driver only when it is called, so one binary runs anywhere.
  set(CMAKE_CUDA_RUNTIME_LIBRARY None)
  set(BINOMSEQ_CUDA_RUNTIME CUDA::cudart_static)
elseif(NOT BINOMSEQ_GPU)
  message(NOTICE "binomseq: the CUDA back end is left out: no CUDA Toolkit 13 was found or asked for")
endif()

# The emulated build gives the same sources to the host compiler.
function(binomseq_cuda_sources target)
  if(BINOMSEQ_GPU STREQUAL "EMULATED")
    get_target_property(sources ${target} SOURCES)
    set_source_files_properties(${sources} PROPERTIES LANGUAGE CXX)
  else()
    # Spelt out, since CMake 3.25.1 does not know that nvcc has C++20.
    target_compile_options(${target} PRIVATE -std=c++20 --expt-relaxed-constexpr)
  endif()
endfunction()
