// For p <= 7 this is bound by memory or close to it, so a tile is read once, transformed in cache,
// and written once.
#include "kernels/cpu/staged.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/staged.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/binary-inl.hpp"
#include "kernels/cpu/ternary-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Writes the successive results of a tile. Streaming holds back the bytes of a last, partial
/// cache line, in front of the buffer, until the rest of that line is known.
class Output {
 public:
  Output(void* to, bool streaming) : to_(static_cast<uint8_t*>(to)), streaming_(streaming) {}

  /// `buffer` is the same each time, and has a cache line of room in front.
  void write(void* buffer, size_t bytes, bool last) {
    auto* from = static_cast<uint8_t*>(buffer);
    if (!streaming_) {
      std::memcpy(to_, from, bytes);
      to_ += bytes;
      return;
    }
    const size_t ready = held_ + bytes;
    const size_t partial = (reinterpret_cast<uintptr_t>(to_) + ready) % tuning::cache_line;
    const size_t hold = last ? 0 : std::min(partial, ready);
    stream_bytes(from - held_, to_, ready - hold);
    if (hold != 0) std::memmove(from - hold, from + bytes - hold, hold);
    to_ += ready - hold;
    held_ = hold;
    if (last) hwy::FlushStream();
  }

 private:
  uint8_t* to_;
  bool streaming_;
  size_t held_ = 0;
};

/// Groups go through the low stages into `buffer`. Each block that is complete there gets its
/// high stages and leaves.
template <class T, class Low>
bool run_blocks(const Stages& stages, const Blocks& blocks, const Low& low, Scratch& scratch) {
  constexpr size_t line = tuning::cache_line;
  const size_t spare_cells = std::min<size_t>(blocks.span, std::max(stages.prime, 9U)) * lanes<T>;
  const size_t before_buffer = round_up(low.work_cells() + spare_cells, line) + line;
  T* work = scratch.reserve<T>(before_buffer + blocks.span + low.group() + line);
  T* spare = work + low.work_cells();
  T* buffer = work + before_buffer;
  const auto run_low = low.with_work(work);
  const Sweeps<T> high(stages, blocks.span / low.span(), low.span(), spare);
  const auto* in = static_cast<const T*>(blocks.in);
  Output output(blocks.out, blocks.streaming);
  size_t held = 0;
  for (size_t done = 0; done < blocks.count;) {
    const size_t part = std::min(low.group(), blocks.count - done);
    const T* group = in + done;
    if (part < low.group()) {
      std::fill(std::copy_n(group, part, buffer + held), buffer + held + low.group(), 0);
      group = buffer + held;
    }
    if (!run_low(group, buffer + held)) return false;
    done += part;
    held += part;
    if (held < blocks.span) continue;
    const size_t ready = blocks.span == low.span() ? held : held / blocks.span * blocks.span;
    high.run(buffer, ready);
    output.write(buffer, ready * sizeof(T), done == blocks.count);
    held -= ready;
    std::copy_n(buffer + ready, held, buffer);
  }
  return true;
}

template <class T>
bool blocks_of(const Stages& stages, const Blocks& blocks, Scratch& scratch) {
  if constexpr (sizeof(T) == 1) {
    if (stages.prime == 2) return BinaryWalk::run(stages.type, blocks, scratch);
    if (stages.prime == 3) {
      const TernaryStages planes(stages, blocks.span);
      const bool repays = planes.span() >= std::min<size_t>(blocks.span, 243) &&
                          blocks.count >= tuning::fewest_plane_groups * planes.group();
      if (repays) return run_blocks<T>(stages, blocks, planes, scratch);
    }
  }
  return run_blocks<T>(stages, blocks, TransposedStages<T>(stages, blocks.span), scratch);
}

template <class T>
bool runs_of(const Stages& stages, const Runs& runs, Scratch& scratch) {
  const Tag<T> d;
  const size_t pitch = round_up(runs.run, lanes<T>);
  T* tile = scratch.reserve<T>(runs.span * pitch);
  auto largest = hn::Zero(d);
  for (size_t i = 0; i < runs.span; ++i) {
    const T* from = static_cast<const T*>(runs.in) + i * runs.in_stride;
    T* to = tile + i * pitch;
    hn::Store(hn::Zero(d), d, to + pitch - lanes<T>);
    prefetch(from + runs.in_stride, std::min(runs.run * sizeof(T), tuning::prefetch_bytes));
    std::copy_n(from, runs.run, to);
    if (stages.type == TermType::bit) continue;
    for (size_t at = 0; at < pitch; at += lanes<T>)
      largest = hn::Max(largest, hn::Load(d, to + at));
  }
  if (!all_below(d, largest, stages.prime)) return false;
  Sweeps<T>(stages, runs.span, pitch, nullptr).run(tile, runs.span * pitch);
  for (size_t i = 0; i < runs.span; ++i) {
    std::copy_n(tile + i * pitch, runs.run, static_cast<T*>(runs.out) + i * runs.out_stride);
  }
  return true;
}

bool transform_blocks(const Stages& stages, const Blocks& blocks, Scratch& scratch) {
  if (stages.type == TermType::u32) return blocks_of<uint32_t>(stages, blocks, scratch);
  if (stages.type == TermType::u16) return blocks_of<uint16_t>(stages, blocks, scratch);
  return blocks_of<uint8_t>(stages, blocks, scratch);
}

bool transform_runs(const Stages& stages, const Runs& runs, Scratch& scratch) {
  if (stages.type == TermType::u32) return runs_of<uint32_t>(stages, runs, scratch);
  if (stages.type == TermType::u16) return runs_of<uint16_t>(stages, runs, scratch);
  return runs_of<uint8_t>(stages, runs, scratch);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(transform_blocks);
HWY_EXPORT(transform_runs);

bool transform_blocks(const Stages& stages, const Blocks& blocks, Scratch& scratch) {
  return HWY_DYNAMIC_DISPATCH(transform_blocks)(stages, blocks, scratch);
}

bool transform_runs(const Stages& stages, const Runs& runs, Scratch& scratch) {
  return HWY_DYNAMIC_DISPATCH(transform_runs)(stages, runs, scratch);
}

}  // namespace binomseq::cpu
#endif
