#include <fmt/format.h>

#include "host/core/messages/message.hpp"
#include "host/cuda/entry.hpp"
#include "host/cuda/runtime/runtime.hpp"

namespace binomseq::gpu {
namespace {

#ifdef BINOMSEQ_DEVICE_EMULATOR
constexpr bool is_emulated = true;
#else
constexpr bool is_emulated = false;
#endif

std::string describe(int device) {
  cudaDeviceProp facts{};
  if (cudaGetDeviceProperties(&facts, device) != cudaSuccess) return cudaGetLastError(), "unknown";
  return fmt::format("{}, sm_{}{}, {} multiprocessors, {}", facts.name, facts.major, facts.minor,
                     facts.multiProcessorCount,
                     size_text(static_cast<double>(facts.totalGlobalMem)));
}

}  // namespace

int devices_present() { return driver_problem().empty() ? device_count() : 0; }

Survey survey() {
  Survey result{{}, driver_problem(), is_emulated};
  for (int device = 0; result.problem.empty() && device < device_count(); ++device)
    result.devices.push_back(describe(device));
  return result;
}

}  // namespace binomseq::gpu
