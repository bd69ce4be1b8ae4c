// Overlaps memory traffic with arithmetic. A kernel that reads a group of terms, transforms it in
// cache and then writes it would leave the memory idle while it computes. So while it transforms
// group g into a buffer, its loops also, a few vectors at a time:
//
// 1. prefetch group g + 1 into L2 (`prefetch_next`), and
// 2. copy the results of group g - 1 from the buffer to the output with non-temporal stores, which
// bypass the cache (`stream_next`).
//
// Both groups use the same buffer, so before a kernel overwrites a part of it, `stream_until`
// writes out what is still queued there. Without `streaming`, results are copied at once and only
// the prefetching is left.
#if defined(BINOMSEQ_MEMORY_OVERLAP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_MEMORY_OVERLAP_INL
#undef BINOMSEQ_MEMORY_OVERLAP_INL
#else
#define BINOMSEQ_MEMORY_OVERLAP_INL
#endif

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// memcpy with non-temporal stores for whole cache lines, which saves reading those lines first.
inline void copy_non_temporal(const uint8_t* from, uint8_t* to, size_t bytes) {
  const Tag<uint8_t> d;
  size_t at = std::min(bytes, bytes_to_next_line(to));
  if (at != 0) std::memcpy(to, from, at);
  for (; at + tuning::cache_line <= bytes; at += tuning::cache_line) {
    for (size_t i = 0; i < tuning::cache_line; i += lanes<uint8_t>) {
      hn::Stream(hn::LoadU(d, from + at + i), d, to + at + i);
    }
  }
  if (at != bytes) std::memcpy(to + at, from + at, bytes - at);
}

/// A hot loop works on a local copy of this. The compiler must assume that a store of bytes changes
/// any object whose address is known elsewhere, and would reload the members after each.
class MemoryOverlap {
  static constexpr size_t cache_line = tuning::cache_line;

 public:
  MemoryOverlap(void* to, bool streaming) : to_(static_cast<uint8_t*>(to)), streaming_(streaming) {}

  void prefetch_from(const void* next_group) { ahead_ = static_cast<const uint8_t*>(next_group); }

  template <size_t vectors>
  HWY_INLINE void prefetch_next() {
    prefetch<Cache::second>(ahead_, vectors * lanes<uint8_t>);
    ahead_ += vectors * lanes<uint8_t>;
  }

  /// Queues the next `bytes` of the output. `results` is the same buffer each time, and has a cache
  /// line of room in front. Only whole lines are streamed, so a last, partial line is moved into
  /// that room, where the next results complete it.
  void queue_output(void* results, size_t bytes) {
    auto* buffer = static_cast<uint8_t*>(results);
    if (!streaming_) {
      to_ = std::copy_n(buffer, bytes, to_);
      return;
    }
    stream_until(end_);
    buffer_ = buffer;
    const size_t ready = held_ + bytes;
    const size_t hold = std::min((reinterpret_cast<uintptr_t>(to_) + ready) % cache_line, ready);
    from_ = buffer - held_;
    end_ = buffer + bytes - hold;
    write(std::min(ready - hold, bytes_to_next_line(to_) + cache_line));
    std::memmove(buffer - hold, end_, hold);
    held_ = hold;
  }

  /// Streams this many queued vectors, rounded up to cache lines, or nothing if fewer are queued.
  template <size_t vectors>
  HWY_INLINE void stream_next() {
    const Tag<uint8_t> d;
    constexpr size_t bytes =
        round_up(vectors * lanes<uint8_t>, cache_line);  // half a line costs as much
    if (static_cast<size_t>(end_ - from_) < bytes) return;
#pragma GCC unroll 16
    for (size_t at = 0; at < bytes; at += lanes<uint8_t>) {
      hn::Stream(hn::LoadU(d, from_ + at), d, to_ + at);
    }
    from_ += bytes;
    to_ += bytes;
  }

  /// Streams what is queued before `until` in the buffer, so that new results can go there.
  HWY_INLINE void stream_until(const void* until) {
    while (from_ < until && from_ != end_) stream_next<1>();
  }

  /// Writes all that is left, and makes it visible to other threads.
  void finish() {
    if (buffer_ == nullptr) return;
    stream_until(end_);
    std::memcpy(to_, buffer_ - held_, held_);
    hwy::FlushStream();
  }

 private:
  void write(size_t bytes) {
    copy_non_temporal(from_, to_, bytes);
    from_ += bytes;
    to_ += bytes;
  }

  const uint8_t* ahead_ = nullptr;  // the next input to prefetch
  const uint8_t* buffer_ = nullptr;
  const uint8_t* from_ = nullptr;  // [from_, end_) is queued
  const uint8_t* end_ = nullptr;
  uint8_t* to_;
  size_t held_ = 0;  // bytes of the partial line in front of the buffer
  bool streaming_;
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
