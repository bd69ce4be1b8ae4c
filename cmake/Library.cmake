# The library that users link: the layers up to the algebra, as one file.

set(library_layers system cpu_kernels core reference cpu cuda engine algebra)
if(BINOMSEQ_GPU)
  list(APPEND library_layers cuda_kernels)
endif()

add_library(binomseq)
add_library(binomseq::binomseq ALIAS binomseq)
foreach(layer IN LISTS library_layers)
  target_sources(binomseq PRIVATE $<TARGET_OBJECTS:binomseq_${layer}>)
endforeach()
target_compile_features(binomseq PUBLIC cxx_std_20)
target_include_directories(binomseq PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(binomseq PRIVATE hwy::hwy Threads::Threads fmt::fmt ${BINOMSEQ_CUDA_RUNTIME}
  $<BUILD_INTERFACE:binomseq_gmp> $<INSTALL_INTERFACE:gmp>)
set_target_properties(binomseq PROPERTIES
  LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(BUILD_SHARED_LIBS)
  target_link_options(binomseq PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
endif()

if(NOT BINOMSEQ_IO)
  return()
endif()

# load and save are a library of their own, so that the main one needs no libpng, zlib or minizip.
add_library(binomseq_files $<TARGET_OBJECTS:binomseq_io>)
add_library(binomseq::io ALIAS binomseq_files)
target_link_libraries(binomseq_files PUBLIC binomseq PRIVATE fmt::fmt PNG::PNG ZLIB::ZLIB
  $<BUILD_INTERFACE:binomseq_minizip> $<INSTALL_INTERFACE:minizip>)
set_target_properties(binomseq_files PROPERTIES OUTPUT_NAME binomseq-io EXPORT_NAME io
  LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(BUILD_SHARED_LIBS)
  # The main library hides its internals, so this one has its own copy of those that it calls.
  target_link_libraries(binomseq_files PRIVATE $<BUILD_INTERFACE:binomseq_core>)
  target_link_options(binomseq_files PRIVATE "LINKER:--exclude-libs,ALL"
    "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
  set_target_properties(binomseq_files PROPERTIES INSTALL_RPATH $ORIGIN)
endif()
if(NOT PROJECT_IS_TOP_LEVEL AND NOT BINOMSEQ_COMMAND)
  set_target_properties(binomseq_files binomseq_io PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
