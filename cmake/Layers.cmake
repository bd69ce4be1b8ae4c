# One target per layer. A layer's headers are reachable only through its own include directory in
# the build tree, so an include against the direction of the layers does not compile.

add_library(binomseq_api INTERFACE)
target_include_directories(binomseq_api INTERFACE "${PROJECT_SOURCE_DIR}/include")

add_library(binomseq_warnings INTERFACE)
target_compile_options(binomseq_warnings INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wpedantic;-Wshadow;-Wnon-virtual-dtor>")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 sees overlapping copies in plain string concatenation.
  target_compile_options(binomseq_warnings INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict>)
endif()
if(BINOMSEQ_WERROR)
  target_compile_options(binomseq_warnings INTERFACE
    $<$<COMPILE_LANGUAGE:CXX>:-Werror> $<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>)
endif()

# The exact products in doubles rely on each rounding being where it is written, and the readers on
# seeing a NaN, whatever flags a parent project sets. A char is signed on AArch64 too, as it is where
# the readers are tested.
add_library(binomseq_exact INTERFACE)
set(exact_flags -fno-fast-math -fno-unsafe-math-optimizations -fno-associative-math
  -fno-reciprocal-math -fno-finite-math-only -ffp-contract=off -fsigned-char)
target_compile_options(binomseq_exact INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${exact_flags}>")

# binomseq_headers(NAME DIRECTORY) makes "DIRECTORY/x.hpp" visible to what links NAME.
function(binomseq_headers name directory)
  set(root "${PROJECT_BINARY_DIR}/layers/${name}")
  get_filename_component(parent "${root}/${directory}" DIRECTORY)
  file(MAKE_DIRECTORY "${parent}")
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${directory}" "${root}/${directory}" SYMBOLIC)
  get_target_property(type ${name} TYPE)
  if(type STREQUAL INTERFACE_LIBRARY)
    target_include_directories(${name} INTERFACE "${root}")
  else()
    target_include_directories(${name} PUBLIC "${root}")
  endif()
endfunction()

# binomseq_layer(NAME DIRECTORY SOURCES ... [ABOVE layers...] [USES libraries...])
function(binomseq_layer name directory)
  cmake_parse_arguments(LAYER "" "" "SOURCES;ABOVE;USES" ${ARGN})
  list(TRANSFORM LAYER_SOURCES PREPEND "${PROJECT_SOURCE_DIR}/${directory}/")
  list(TRANSFORM LAYER_ABOVE PREPEND binomseq_)
  add_library(binomseq_${name} STATIC ${LAYER_SOURCES})
  binomseq_headers(binomseq_${name} ${directory})
  target_link_libraries(binomseq_${name} PUBLIC ${LAYER_ABOVE}
    PRIVATE ${LAYER_USES} binomseq_exact binomseq_warnings)
endfunction()

# binomseq_join(TARGET [HIGHWAY]) compiles a layer's sources twelve at a time, since the headers of
# Highway and CUDA cost more than most kernels do. CMake's own unity build cannot: it lacks CUDA
# before 3.31, and Highway includes a unit once for each vector target, by the unit's name.
function(binomseq_join target)
  cmake_parse_arguments(JOIN "HIGHWAY" "" "" ${ARGN})
  get_target_property(sources ${target} SOURCES)
  list(LENGTH sources count)
  math(EXPR last "${count} - 1")
  set(units "")
  foreach(first RANGE 0 ${last} 12)
    list(SUBLIST sources ${first} 12 paths)
    get_filename_component(extension "${paths}" LAST_EXT)
    set(unit joined_${first}${extension})
    set(text "")
    foreach(path IN LISTS paths)
      cmake_path(RELATIVE_PATH path BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
      string(APPEND text "#include \"${path}\"\n")
    endforeach()
    if(JOIN_HIGHWAY)
      set(own_name "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"${unit}\"\n")
      set(text "${own_name}#include <hwy/foreach_target.h>\n${text}${own_name}")
    endif()
    list(APPEND units "${PROJECT_BINARY_DIR}/layers/${target}/${unit}")
    file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/layers/${target}/${unit}" CONTENT "${text}" @ONLY)
  endforeach()
  set_target_properties(${target} PROPERTIES SOURCES "${units}")
endfunction()
