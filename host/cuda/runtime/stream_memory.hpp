// The device memory of work that is being enqueued: its work space, and its tables.
#pragma once

#include <functional>

#include "host/cuda/runtime/table_cache.hpp"

namespace binomseq::gpu {

/// All that it gives lasts for the work that is enqueued on the stream while it lives. On a device
/// without memory pools, its end waits for the stream if it has given work space.
class StreamMemory {
 public:
  explicit StreamMemory(cudaStream_t stream) : stream_(stream) {}
  StreamMemory(const StreamMemory&) = delete;
  StreamMemory& operator=(const StreamMemory&) = delete;
  ~StreamMemory();

  template <class T>
  T* make(size_t count) {
    return static_cast<T*>(allocate(count * sizeof(T)));
  }

  /// A copy in work space. Like `table`, it throws InputError while the stream is being captured,
  /// as a graph could outlive what it points at.
  const uint32_t* upload(std::vector<uint32_t> words);

  /// The value of a table in the TableCache. If it is not there, fill(memory) makes that value, and
  /// all that it takes from `memory` becomes the table.
  template <class Fill>
  auto table(TableKey&& key, Fill fill) {
    return std::any_cast<std::invoke_result_t<Fill, StreamMemory&>>(
        find_table(std::move(key), fill));
  }

 private:
  using AnyFill = std::function<std::any(StreamMemory&)>;

  void* allocate(size_t bytes);
  std::any find_table(TableKey key, const AnyFill& fill);
  void refuse_capture() const;

  cudaStream_t stream_;
  bool pooled_ = false;
  std::vector<DeviceMemory> blocks_;
  size_t bytes_ = 0;
  Shares shares_;
  Shares uncached_;  // the memory of tables that are too large for the cache
};

}  // namespace binomseq::gpu
