find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "binomseq's Python module needs nanobind: pip install nanobind")
endif()

nanobind_add_module(_native NB_SUPPRESS_WARNINGS native/census.cpp native/diagnostics.cpp native/files.cpp
  native/module.cpp native/registers.cpp)
binomseq_headers(_native python/native)
target_link_libraries(_native PRIVATE binomseq_diagnostics binomseq_warnings)
if(BINOMSEQ_GPU)
  target_sources(_native PRIVATE native/device.cpp)
  target_link_libraries(_native PRIVATE binomseq_cuda_kernels)
  target_compile_definitions(_native PRIVATE BINOMSEQ_HAS_CUDA)
endif()

if(SKBUILD)
  install(TARGETS _native DESTINATION binomseq)
  install(TARGETS binomseq_command DESTINATION "${SKBUILD_SCRIPTS_DIR}")
  return()
endif()

# For the tests: the package as it would be installed, in the build tree.
set(package "${CMAKE_CURRENT_BINARY_DIR}/binomseq")
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}")
file(MAKE_DIRECTORY "${package}")
file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/binomseq" binomseq/*.py)
foreach(source IN LISTS sources)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/binomseq/${source}" "${package}/${source}" SYMBOLIC)
endforeach()
