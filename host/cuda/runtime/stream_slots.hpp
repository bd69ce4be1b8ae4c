// Work on host memory goes through the GPUs in chunks. A *slot* is a stream with its own buffers;
// while one uploads, another computes and a third downloads.
#pragma once

#include <functional>
#include <mutex>

#include <binomseq/options.hpp>

#include "host/cuda/launches/enqueue.hpp"

namespace binomseq::gpu {

class StreamSlot {
 public:
  /// On the current device.
  StreamSlot() : device_(current_device()), stream_(make_stream()), bad_(make_flag()) {}

  Queue queue() const { return {stream_.get(), bad_.get()}; }

  /// Grows both buffers. What they held is lost.
  void reserve(size_t bytes);
  uint8_t* pinned() const { return pinned_.get(); }
  uint8_t* on_device() const { return on_device_.get(); }

  void upload(size_t bytes) const { copy(on_device(), pinned(), bytes, stream_.get()); }
  void download(size_t bytes) const { copy(pinned(), on_device(), bytes, stream_.get()); }

 private:
  friend class StreamSlots;

  int device_;
  Stream stream_;
  std::shared_ptr<uint32_t> bad_;
  PinnedMemory pinned_;
  DeviceMemory on_device_;
  size_t bytes_ = 0;
  std::function<void()> finish_;
};

class StreamSlots {
 public:
  /// Throws DeviceError if a device that is asked for cannot be used.
  explicit StreamSlots(const EngineOptions& options);

  /// What a chunk should be, and the most that it should be to keep a long row whole.
  size_t usual_bytes() const;
  size_t most_bytes() const { return most_bytes_; }

  /// Enqueues a chunk on a slot, and returns what is to be done once the slot has finished it.
  using Start = std::function<std::function<void()>(size_t, StreamSlot&)>;

  /// Starts chunks 0 .. count - 1 on the slots in turn. Returns false, without finishing that
  /// chunk, if one has a term out of range. No work is left under way, even after an exception.
  bool run(size_t count, const Start& start);

 private:
  static bool finish(StreamSlot& slot);
  void abandon();

  std::mutex mutex_;
  std::vector<StreamSlot> slots_;
  size_t most_bytes_;
};

}  // namespace binomseq::gpu
