// The top folds of a row are *wide*: their halves begin on bytes and fill vectors. They run depth
// first, so that only the top folds of a long row leave the cache. They leave short rows, whose
// *narrow* folds run a tile at a time: by bit slicing for a small m, and else by shifts.
#include "kernels/cpu/periods/folds.hpp"

#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/periods/folds.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/periods/shifted_folds-inl.hpp"
#include "kernels/cpu/periods/sliced_folds-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

template <class Narrow>
class RowFolder {
 public:
  RowFolder(const Folds& job, Scratch& scratch)
      : narrow_folds_(std::min(job.rows.digits, Narrow::most_folds(job.rows.m))),
        narrow_(job.rows.parts(job.rows.digits - narrow_folds_)),
        buffer_(scratch.reserve<uint8_t>(narrow_.buffer_bytes() + touched_bytes())),
        end_(job.out + job.bytes),
        ahead_{job.in + step_for(job.rows), job.out + step_for(job.rows)} {}

  void run(const Folds& job) {
    const uint32_t folds = std::min(job.rows.digits - narrow_folds_, 3U);
    const size_t step = step_for(job.rows);
    for (size_t at = 0; at < job.bytes; at += step) {
      const Folds some{job.rows, job.in + at, job.out + at, std::min(step, job.bytes - at)};
      folds == 0 ? run_narrow(some)
                 : fold_wide(some, folds, [&](const Folds& parts) { run(parts); });
    }
  }

 private:
  /// The bytes to take at a time: a tile, or a row if that is longer. Where rows have wide folds,
  /// the longer of the two is a multiple of the other.
  size_t step_for(const BinaryPeriods& rows) const {
    return std::max<size_t>(narrow_.tile_bytes(), rows.pitch / 8);
  }

  size_t touched_bytes() const { return narrow_.tile_bytes() + lanes<uint8_t>; }

  /// Near the end of the job, a tile goes by way of a padded copy.
  void run_narrow(const Folds& tile) {
    if (static_cast<size_t>(end_ - tile.out) >= touched_bytes())
      return narrow_.run(tile.in, tile.out, tile.bytes, buffer_, ahead_);
    uint8_t* padded = buffer_ + narrow_.buffer_bytes();
    std::memcpy(padded, tile.in, tile.bytes);
    narrow_.run(padded, padded, tile.bytes, buffer_, ahead_);
    std::memcpy(tile.out, padded, tile.bytes);
  }

  uint32_t narrow_folds_;
  Narrow narrow_;
  uint8_t* buffer_;
  const uint8_t* end_;
  Lookahead ahead_;
};

void fold_rows(const Folds& job, Scratch& scratch) {
  // Slicing takes a whole tile however short the job is. The wide folds above the shifts have
  // parts of m bytes, so for shifts m must exceed a vector.
  const bool fills_tile = job.bytes >= 8 * lanes<uint8_t> * job.rows.m;
  job.rows.m <= (fills_tile ? tuning::largest_sliced_m : lanes<uint8_t>)
      ? RowFolder<SlicedFolds>(job, scratch).run(job)
      : RowFolder<ShiftedFolds>(job, scratch).run(job);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(fold_rows);
HWY_EXPORT(fold_top);

void fold_rows(const Folds& job, Scratch& scratch) {
  assert(job.rows.m % 2 == 1);
  HWY_DYNAMIC_DISPATCH(fold_rows)(job, scratch);
}

void fold_top(const Folds& job, uint32_t folds, size_t first, size_t end) {
  assert(folds <= 3 && folds + 3 <= job.rows.digits && first % 64 == 0 && first + 64 <= end);
  HWY_DYNAMIC_DISPATCH(fold_top)(job, folds, first, end);
}

}  // namespace binomseq::cpu
#endif
