# The licence notices of what a package bundles, links statically or compiles in. They are copied from
# where each library is installed, so they are those of the versions in use.

set(notices "${PROJECT_BINARY_DIR}/notices")
file(REMOVE_RECURSE "${notices}")

# binomseq_notice(NAME DEBIAN_PACKAGE CONDA_PACKAGE [GLOB...]) takes the first place that has files.
function(binomseq_notice name debian conda)
  set(places ${ARGN})
  file(GLOB records "$ENV{CONDA_PREFIX}/conda-meta/${conda}-[0-9]*.json")
  foreach(record IN LISTS records)
    file(READ "${record}" json)
    string(JSON folder ERROR_VARIABLE ignored GET "${json}" extracted_package_dir)
    list(APPEND places "${folder}/info/licenses/*")
  endforeach()
  foreach(place IN LISTS places ITEMS "/usr/share/doc/${debian}/copyright" "/usr/share/licenses/${name}/*")
    file(GLOB files LIST_DIRECTORIES false "${place}")
    foreach(file IN LISTS files)
      file(READ "${file}" text)
      file(APPEND "${notices}/${name}.txt" "${text}")
      # Debian's files point to the long licences.
      string(REGEX MATCHALL "/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]" named "${text}")
      list(REMOVE_DUPLICATES named)
      foreach(licence IN LISTS named)
        if(EXISTS "${licence}")
          file(COPY "${licence}" DESTINATION "${notices}" FOLLOW_SYMLINK_CHAIN)
        endif()
      endforeach()
    endforeach()
    if(files)
      return()
    endif()
  endforeach()
  message(WARNING "The licence of ${name} was not found. Add it to the package before you pass that on.")
endfunction()

binomseq_notice(highway libhwy-dev libhwy)
binomseq_notice(gmp libgmp-dev gmp)
binomseq_notice(fmt libfmt-dev fmt)
binomseq_notice(libpng libpng-dev libpng)
binomseq_notice(zlib zlib1g-dev zlib)
binomseq_notice(minizip libminizip-dev minizip)
binomseq_notice(cli11 libcli11-dev cli11)
binomseq_notice(nlohmann-json nlohmann-json3-dev nlohmann_json)
if(BINOMSEQ_GPU)
  # Where NVIDIA's installer, its Debian packages and its wheels put them.
  file(REAL_PATH "${CUDAToolkit_BIN_DIR}/.." toolkit)
  binomseq_notice(cuda-runtime nvidia-cuda-dev cuda-cudart-static "${toolkit}/EULA.txt"
    "/usr/share/doc/cuda-cudart-*/copyright" "${toolkit}/dist-info/nvidia_cuda_runtime*/licenses/*")
  binomseq_notice(cccl libthrust-dev cuda-cccl "${toolkit}/EULA.txt"
    "/usr/share/doc/cuda-cccl-*/copyright" "${toolkit}/dist-info/nvidia_cuda_cccl*/licenses/*")
endif()

if(SKBUILD)
  binomseq_notice(nanobind nanobind-dev nanobind "${nanobind_DIR}/../../nanobind-*.dist-info/licenses/*")
  # nanobind's hash map has its notice at the top of its header.
  file(READ "${nanobind_DIR}/../ext/robin_map/include/tsl/robin_map.h" header)
  string(REGEX REPLACE "#ifndef.*" "" header "${header}")
  file(WRITE "${notices}/robin-map.txt" "${header}")
  install(DIRECTORY "${notices}" DESTINATION "${SKBUILD_METADATA_DIR}/licenses")
else()
  include(GNUInstallDirs)
  install(DIRECTORY "${notices}" TYPE DOC)
endif()
