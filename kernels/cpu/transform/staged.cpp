// Stages by butterflies, for any p. A small p is bound by memory, so a tile is read once,
// transformed in cache, and written once. Consecutive blocks take this way:
//
//     input --low stages, a group at a time--> buffer --high stages (Sweeps)--> output
//
// The low stages are those of the lowest digits, whose terms lie too close together for butterflies
// on whole vectors. Strided runs have only high stages: they are gathered, swept and copied back.
#include "kernels/cpu/transform/staged.hpp"

#include <cassert>
#include <concepts>

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/transform/staged.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/transform/binary-inl.hpp"
#include "kernels/cpu/transform/ternary-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// What run_blocks needs of the low stages. Sizes count elements.
template <class Low, class T>
concept LowStages = requires(const Low low, T* work, const T* in, T* out, MemoryOverlap& overlap) {
  // The product of the low stages' radices. It divides Blocks::span.
  { low.span() } -> std::same_as<size_t>;
  // What one call takes: a multiple of span().
  { low.group() } -> std::same_as<size_t>;
  // The room that it needs at `work`, which begins on a cache line.
  { low.work_elements() } -> std::same_as<size_t>;
  // A function that transforms one group from `in` to `out`, which may be the same, and returns
  // whether all terms were below p. `out` may still hold earlier results that are on their way to
  // memory, so the function must call overlap.stream_until before it writes there.
  { low.with_work(work)(in, out, overlap) } -> std::same_as<bool>;
};

/// Groups go through the low stages into `buffer`, which holds `held` elements. Each block that is
/// complete there gets its high stages and is queued for output. A last, partial group is padded
/// with zeros.
template <class T, LowStages<T> Low>
bool run_blocks(const Stages& stages, const Blocks& blocks, const Low& low, Scratch& scratch) {
  constexpr size_t cache_line = tuning::cache_line;
  const size_t edge_elements = std::min<size_t>(blocks.span, std::max(stages.prime, 9U)) * lanes<T>;
  const size_t before_buffer =
      round_up(low.work_elements() + edge_elements, cache_line) + cache_line;
  T* work = scratch.reserve<T>(before_buffer + blocks.span + low.group() + cache_line);
  T* edge = work + low.work_elements();
  T* buffer = work + before_buffer;
  const auto run_low = low.with_work(work);
  const Sweeps<T> high(stages, blocks.span / low.span(), low.span(), edge);
  const auto* in = static_cast<const T*>(blocks.in);
  auto* out = static_cast<T*>(blocks.out);
  // Results that need no high stages and stay in cache are better written where they belong.
  const bool skips_buffer = !blocks.streaming && in != out && blocks.span == low.span();
  const size_t direct = skips_buffer ? blocks.count / low.group() * low.group() : 0;
  MemoryOverlap overlap(out + direct, blocks.streaming);
  for (size_t done = 0; done < direct; done += low.group()) {
    overlap.prefetch_from(in + done + low.group());
    if (!run_low(in + done, out + done, overlap)) return false;
  }
  size_t held = 0;
  for (size_t done = direct; done < blocks.count;) {
    const size_t part = std::min(low.group(), blocks.count - done);
    const T* group = in + done;
    overlap.prefetch_from(group + part);
    if (part < low.group()) {
      overlap.stream_until(buffer + held + low.group());
      std::fill(std::copy_n(group, part, buffer + held), buffer + held + low.group(), 0);
      group = buffer + held;
    }
    if (!run_low(group, buffer + held, overlap)) {
      hwy::FlushStream();
      return false;
    }
    done += part;
    held += part;
    if (held < blocks.span) continue;
    const size_t ready = blocks.span == low.span() ? held : held / blocks.span * blocks.span;
    high.run(buffer, ready);
    overlap.queue_output(buffer, ready * sizeof(T));
    held -= ready;
    overlap.stream_until(buffer + held);
    std::copy_n(buffer + ready, held, buffer);
  }
  overlap.finish();
  return true;
}

/// Calls `visit` with the low stages for an odd p and `count` elements.
template <class T, class Visit>
auto with_odd_stages(const Stages& stages, size_t span, size_t count, const Visit& visit) {
  if constexpr (sizeof(T) == 1) {
    if (stages.prime == 3) {
      const TernaryStages planes(stages, span);
      const bool repays = planes.span() >= std::min(span, TernaryStages::strip) &&
                          count >= tuning::fewest_plane_groups * planes.group();
      if (repays) return visit(planes);
    }
  }
  return visit(TransposedStages<T>(stages, span));
}

template <class T>
bool blocks_of(const Stages& stages, const Blocks& blocks, Scratch& scratch) {
  const auto run = [&](const auto& low) { return run_blocks<T>(stages, blocks, low, scratch); };
  if constexpr (sizeof(T) == 1) {
    if (stages.prime == 2) {
      return blocks.span <= tuning::longest_one_pass_bytes
                 ? BinaryOnePass::run(stages.type, blocks, scratch)
                 : run(BinaryStages(stages.type));
    }
  }
  return with_odd_stages<T>(stages, blocks.span, blocks.count, run);
}

size_t group_elements(const Stages& stages, size_t span) {
  if (stages.prime == 2) return BinaryOnePass::step;
  return with_element_type(stages.type, [&]<class T>(T) {
    return with_odd_stages<T>(stages, span, SIZE_MAX, [](const auto& low) { return low.group(); });
  });
}

/// Copies the runs side by side into a tile, sweeps that, and copies them out again.
template <class T>
bool gathered_runs(const Stages& stages, const Runs runs, Scratch& scratch) {
  const Tag<T> d;
  const size_t pitch = round_up(runs.run, lanes<T>);
  const size_t ahead = divide_up(2 * tuning::prefetch_bytes, pitch * sizeof(T)) * runs.in_stride;
  T* tile = scratch.reserve<T>(runs.span * pitch);
  auto largest = hn::Zero(d);
  for (size_t i = 0; i < runs.span; ++i) {
    const T* from = static_cast<const T*>(runs.in) + i * runs.in_stride;
    T* to = tile + i * pitch;
    size_t at = 0;
    for (; at + lanes<T> <= runs.run; at += lanes<T>) {
      prefetch<Cache::second>(from + ahead + at, 1);
      const auto x = hn::LoadU(d, from + at);
      largest = hn::Max(largest, x);
      hn::Store(x, d, to + at);
    }
    if (at == runs.run) continue;
    hn::Store(hn::Zero(d), d, to + at);
    std::copy(from + at, from + runs.run, to + at);
    largest = hn::Max(largest, hn::Load(d, to + at));
  }
  if (stages.type != TermType::bit && !all_below(d, largest, stages.prime)) return false;
  Sweeps<T>(stages, runs.span, pitch, nullptr).run(tile, runs.span * pitch);
  for (size_t i = 0; i < runs.span; ++i) {
    std::copy_n(tile + i * pitch, runs.run, static_cast<T*>(runs.out) + i * runs.out_stride);
  }
  return true;
}

/// Takes a slice of columns at a time, so that the results go back to cache lines that are still
/// there from reading them.
template <class T>
bool runs_of(const Stages& stages, const Runs& runs, Scratch& scratch) {
  const size_t slice =
      std::bit_floor(std::max(tuning::gathered_bytes / runs.span, tuning::shortest_run_bytes)) /
      sizeof(T);
  for (size_t at = 0; at < runs.run; at += slice) {
    const Runs part{static_cast<const T*>(runs.in) + at,
                    runs.in_stride,
                    static_cast<T*>(runs.out) + at,
                    runs.out_stride,
                    runs.span,
                    std::min(slice, runs.run - at)};
    if (!gathered_runs<T>(stages, part, scratch)) return false;
  }
  return true;
}

bool transform_blocks(const Stages& stages, const Blocks& blocks, Scratch& scratch) {
  return with_element_type(stages.type,
                           [&]<class T>(T) { return blocks_of<T>(stages, blocks, scratch); });
}

bool transform_runs(const Stages& stages, const Runs& runs, Scratch& scratch) {
  if (stages.prime == 2 && BinaryOnePass::takes(runs))
    return BinaryOnePass::run(stages.type, runs, scratch);
  return with_element_type(stages.type,
                           [&]<class T>(T) { return runs_of<T>(stages, runs, scratch); });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(transform_blocks);
HWY_EXPORT(group_elements);
HWY_EXPORT(transform_runs);

bool transform_blocks(const Stages& stages, const Blocks& blocks, Scratch& scratch) {
  assert(holds_residues(stages.type, stages.prime));
  assert(is_span(stages.prime, blocks.span) && blocks.count % blocks.span == 0);
  return HWY_DYNAMIC_DISPATCH(transform_blocks)(stages, blocks, scratch);
}

size_t group_elements(const Stages& stages, size_t span) {
  return HWY_DYNAMIC_DISPATCH(group_elements)(stages, span);
}

bool transform_runs(const Stages& stages, const Runs& runs, Scratch& scratch) {
  assert(holds_residues(stages.type, stages.prime));
  assert(is_span(stages.prime, runs.span));
  assert(runs.run != 0 && runs.run <= runs.in_stride && runs.run <= runs.out_stride);
  return HWY_DYNAMIC_DISPATCH(transform_runs)(stages, runs, scratch);
}

}  // namespace binomseq::cpu
#endif
