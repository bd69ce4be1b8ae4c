# binomseq_require(NAME LEAST_VERSION PACKAGE [OPTION...]). One that is missing or too old is named,
# with the Debian package that has it. The version is compared here, since find_package would also
# turn down a later major version.
macro(binomseq_require name least package)
  find_package(${name} ${ARGN} QUIET)
  set(found_version "${${name}_VERSION_STRING}")
  if(${name}_VERSION)
    set(found_version "${${name}_VERSION}")
  endif()
  if(NOT ${name}_FOUND OR found_version VERSION_LESS ${least})
    if(NOT ${name}_FOUND)
      set(found_version none)
    endif()
    message(FATAL_ERROR "binomseq needs ${name} ${least} or later, and found ${found_version}. "
      "Debian 12 has it as ${package}, and environment.yml lists conda-forge's packages.")
  endif()
endmacro()

if((CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12) OR
    (CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 14))
  message(FATAL_ERROR "binomseq needs GCC 12 or Clang 14 or later, and found "
    "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}. environment.yml has a newer one.")
endif()

# For libraries that come without a CMake package.
function(binomseq_require_library target package header)
  find_path(${target}_INCLUDE_DIR ${header})
  add_library(${target} INTERFACE IMPORTED)
  foreach(library IN LISTS ARGN)
    find_library(${target}_${library} ${library})
    if(NOT ${target}_INCLUDE_DIR OR NOT ${target}_${library})
      message(FATAL_ERROR "binomseq needs ${library}. On Debian and Ubuntu: apt-get install ${package}")
    endif()
    target_link_libraries(${target} INTERFACE ${${target}_${library}})
  endforeach()
  target_include_directories(${target} INTERFACE ${${target}_INCLUDE_DIR})
endfunction()

binomseq_require(hwy 1.0.3 libhwy-dev CONFIG)
find_package(Threads REQUIRED)
binomseq_require(fmt 9.1 libfmt-dev CONFIG)
binomseq_require_library(binomseq_gmp libgmp-dev gmpxx.h gmp)

# The command needs binomseq::io. Without the command it is built where its libraries are.
find_package(PNG QUIET)
find_path(binomseq_minizip_INCLUDE_DIR minizip/unzip.h)
set(BINOMSEQ_IO OFF)
if(BINOMSEQ_COMMAND OR (PNG_FOUND AND binomseq_minizip_INCLUDE_DIR))
  set(BINOMSEQ_IO ON)
  binomseq_require(PNG 1.6 libpng-dev)
  binomseq_require(ZLIB 1.2.11 zlib1g-dev)
  binomseq_require_library(binomseq_minizip libminizip-dev minizip/unzip.h minizip)
endif()
