#include "host/cuda/runtime/stream_memory.hpp"

#include <binomseq/error.hpp>

namespace binomseq::gpu {

StreamMemory::~StreamMemory() {
  for (DeviceMemory& block : blocks_) {
    if (pooled_ && cudaFreeAsync(block.get(), stream_) == cudaSuccess) {
      std::ignore = block.release();
    } else {
      cudaStreamSynchronize(stream_);
    }
  }
  if (shares_.empty()) return;
  try {
    TableCache::current().lease(shares_, stream_);
  } catch (const std::exception&) {
    cudaStreamSynchronize(stream_);
  }
}

void* StreamMemory::allocate(size_t bytes) {
  const int device = current_device();
  if (blocks_.empty()) pooled_ = has_pools(device);
  blocks_.reserve(blocks_.size() + 1);
  const size_t size = std::max<size_t>(bytes, 1);
  void* block = nullptr;
  check(pooled_ ? cudaMallocAsync(&block, size, stream_) : cudaMalloc(&block, size),
        "allocate work space");
  blocks_.push_back({static_cast<uint8_t*>(block), {device}});
  bytes_ += size;
  return block;
}

const uint32_t* StreamMemory::upload(std::vector<uint32_t> words) {
  refuse_capture();
  const auto kept = std::make_shared<const std::vector<uint32_t>>(std::move(words));
  shares_.push_back(kept);
  auto* on_device = make<uint32_t>(kept->size());
  copy(on_device, kept->data(), kept->size() * sizeof(uint32_t), stream_);
  return on_device;
}

std::any StreamMemory::find_table(TableKey key, const AnyFill& fill) {
  refuse_capture();  // this also makes the device's context current
  TableCache& cache = TableCache::current();
  if (const std::shared_ptr<const Table> table = cache.find(key)) {
    shares_.push_back(table);
    check(cudaStreamWaitEvent(stream_, table->filled.get(), 0), "wait for a table");
    return table->value;
  }
  const auto memory = std::make_shared<StreamMemory>(stream_);
  std::any value = fill(*memory);
  if (!cache.can_hold(key, memory->bytes_)) {
    uncached_.push_back(memory);
    return value;
  }
  const auto table =
      std::make_shared<Table>(Table{{}, memory->bytes_, make_event(cudaEventDisableTiming), value});
  check(cudaEventRecord(table->filled.get(), stream_), "record an event");
  shares_.push_back(table);
  table->blocks.swap(memory->blocks_);
  cache.add(std::move(key), table);
  return value;
}

void StreamMemory::refuse_capture() const {
  cudaStreamCaptureStatus capture = cudaStreamCaptureStatusNone;
  check(cudaStreamIsCapturing(stream_, &capture), "examine the stream");
  if (capture != cudaStreamCaptureStatusNone)
    throw InputError("this job cannot be captured in a graph");
}

}  // namespace binomseq::gpu
