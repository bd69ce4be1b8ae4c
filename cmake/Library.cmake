# The library that users link: the layers up to the algebra, as one file.

set(library_layers cpu_kernels core reference cpu cuda engine algebra)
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
target_link_libraries(binomseq PRIVATE hwy::hwy TBB::tbb fmt::fmt ${BINOMSEQ_CUDA_RUNTIME}
  $<BUILD_INTERFACE:binomseq_gmp> $<INSTALL_INTERFACE:gmp>)
set_target_properties(binomseq PROPERTIES
  LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(BUILD_SHARED_LIBS)
  target_link_options(binomseq PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
endif()
