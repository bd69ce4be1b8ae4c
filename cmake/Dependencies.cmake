# Each dependency that is missing names the Debian package that has it.

macro(binomseq_require name package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "binomseq needs ${name}. On Debian and Ubuntu: apt-get install ${package}")
  endif()
endmacro()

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

binomseq_require(hwy libhwy-dev CONFIG)
binomseq_require(TBB libtbb-dev CONFIG)
binomseq_require(fmt libfmt-dev CONFIG)
binomseq_require_library(binomseq_gmp libgmp-dev gmpxx.h gmp)

# The command needs binomseq::io. Without the command it is built where its libraries are.
find_package(PNG QUIET)
find_path(binomseq_minizip_INCLUDE_DIR minizip/unzip.h)
set(BINOMSEQ_IO OFF)
if(BINOMSEQ_COMMAND OR (PNG_FOUND AND binomseq_minizip_INCLUDE_DIR))
  set(BINOMSEQ_IO ON)
  binomseq_require(PNG libpng-dev)
  binomseq_require(ZLIB zlib1g-dev)
  binomseq_require_library(binomseq_minizip libminizip-dev minizip/unzip.h minizip)
endif()
