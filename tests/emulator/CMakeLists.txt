binomseq_require(Boost 1.69 libboost-context-dev COMPONENTS context)

binomseq_layer(emulator tests/emulator ABOVE common USES Boost::context
  SOURCES memory.cpp runtime.cpp threads.cpp)
target_include_directories(binomseq_emulator SYSTEM PUBLIC
  ${CUDAToolkit_INCLUDE_DIRS} "${CUDAToolkit_INCLUDE_DIRS}/cccl")
target_compile_definitions(binomseq_emulator PUBLIC
  BINOMSEQ_DEVICE_EMULATOR="tests/emulator/device.hpp" THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(binomseq_emulator INTERFACE -Wno-unknown-pragmas -fno-strict-aliasing)
