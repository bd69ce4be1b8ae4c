#include "host/cuda/runtime/stream_slots.hpp"

#include <algorithm>
#include <utility>

#include "kernels/cuda/launchers.hpp"
#include "system/interrupt.hpp"

namespace binomseq::gpu {
namespace {

constexpr size_t slots_per_device = 3;

/// Beside its buffer a slot may need two copies of it, and the work space of a kernel.
constexpr size_t buffers_per_slot = 4;

/// Copies of this size reach the speed of the bus, and the first is soon done.
constexpr size_t usual_chunk_bytes = 4 << 20;

/// Pinning more takes longer than the pass that it would save.
constexpr size_t largest_chunk_bytes = 64 << 20;
static_assert(largest_chunk_bytes <= most_period_bytes);
constexpr size_t smallest_chunk_bytes = 4 << 10;

}  // namespace

void StreamSlot::reserve(size_t bytes) {
  if (bytes <= bytes_) return;
  bytes_ = 0;
  pinned_ = nullptr;
  on_device_ = nullptr;
  pinned_ = allocate_pinned(bytes);
  on_device_ = allocate_on_device(bytes);
  bytes_ = bytes;
}

StreamSlots::StreamSlots(const EngineOptions& options) : most_bytes_(largest_chunk_bytes) {
  const bool all = options.device == all_devices;
  open_device(all ? 0 : options.device);
  const int devices = all ? device_count() : 1;
  for (int device = 1; device < devices; ++device) open_device(device);
  for (size_t slot = 0; slot < slots_per_device * devices; ++slot) {
    const DeviceScope scope(all ? static_cast<int>(slot % devices) : options.device);
    size_t free = 0;
    size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "find the free memory");
    const size_t budget =
        std::min<size_t>(options.memory != 0 ? options.memory : SIZE_MAX, free / 2);
    most_bytes_ =
        std::clamp(budget / slots_per_device / buffers_per_slot, smallest_chunk_bytes, most_bytes_);
    slots_.emplace_back();
  }
}

size_t StreamSlots::usual_bytes() const { return std::min(usual_chunk_bytes, most_bytes_); }

bool StreamSlots::run(size_t count, const Start& start) {
  const std::lock_guard lock(mutex_);
  const size_t used = std::min(count, slots_.size());
  bool good = true;
  try {
    for (size_t chunk = 0; good && chunk < count + used; ++chunk) {
      check_interrupt();
      StreamSlot& slot = slots_[chunk % used];
      const DeviceScope scope(slot.device_);
      good = finish(slot);
      if (good && chunk < count) slot.finish_ = start(chunk, slot);
    }
  } catch (...) {
    abandon();
    throw;
  }
  if (!good) abandon();
  return good;
}

bool StreamSlots::finish(StreamSlot& slot) {
  if (!slot.finish_) return true;
  wait_for(slot.stream_.get());
  if (*slot.bad_ != 0) return false;
  std::exchange(slot.finish_, nullptr)();
  return true;
}

void StreamSlots::abandon() {
  for (StreamSlot& slot : slots_) {
    const DeviceScope scope(slot.device_, std::nothrow);
    cudaStreamSynchronize(slot.stream_.get());  // an error is already on its way
    slot.finish_ = nullptr;
    *slot.bad_ = 0;
  }
}

}  // namespace binomseq::gpu
