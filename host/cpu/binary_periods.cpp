// The transform of periods of m 2^L terms, by the folds of kernels/common/folds.hpp. Rows of bytes
// are packed for them, a few at a time.
#include <algorithm>

#include "host/core/checks.hpp"
#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "kernels/cpu/convert/bit_packing.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// As pack_bits, for any number of terms.
bool pack_terms(const uint8_t* terms, size_t count, uint8_t* packed) {
  const ConstView rest(terms + count / 8 * 8, 1, count % 8);
  copy_terms(row_of(rest), {packed + count / 8, TermType::bit}, rest.length());
  return pack_bits(terms, count / 8, packed) && !find_term_from(rest, 2);
}

}  // namespace

bool CpuBackend::transform_binary_periods(const Transform& job) {
  const BinaryPeriods rows = BinaryPeriods::of(job.stages.direction, job.shape.span);
  const auto* in = static_cast<const uint8_t*>(job.in);
  auto* out = static_cast<uint8_t*>(job.out);
  if (job.stages.type == TermType::bit) {
    fold_on_threads({rows, in, out, job.shape.rows * rows.pitch / 8});
    return true;
  }
  const size_t length = rows.length();
  constexpr size_t task_terms = 8 * tuning::l2_buffer_bytes;
  return all_ranges(job.shape.rows, task_terms / length, [&](size_t first, size_t count) {
    const size_t terms = count * length;
    const size_t bytes = divide_up<size_t>(terms, 8);
    const auto scratch = scratch_for(bytes);
    auto* packed = scratch->reserve<uint8_t>(bytes);
    const bool in_range = all_ranges(terms, task_terms, [&](size_t at, size_t some) {
      return pack_terms(in + first * length + at, some, packed + at / 8);
    });
    if (!in_range) return false;
    // Several rows were packed without padding. A single one may as well have it, as the kernel's
    // work space is then smaller.
    fold_on_threads({{rows.direction, rows.m, rows.digits, count == 1 ? rows.pitch : length},
                     packed,
                     packed,
                     bytes});
    threads_.for_ranges(terms, task_terms, [&](size_t at, size_t some) {
      copy_terms({packed, TermType::bit, at}, {out, TermType::u8, first * length + at}, some);
    });
    return true;
  });
}

/// A task takes whole rows. If a row exceeds a tile, threads share its top folds, each on a range
/// of the bytes of every part.
void CpuBackend::fold_on_threads(const Folds& job) {
  const size_t unit = job.rows.fewest_bytes();
  const size_t step = std::max<size_t>(tuning::tile_bytes / unit, 1) * unit;
  threads_.for_ranges(job.bytes, step, [&](size_t at, size_t bytes) {
    const Folds task{job.rows, job.in + at, job.out + at, bytes};
    if (unit <= tuning::tile_bytes || job.rows.digits <= 3)
      return fold_rows(task, *scratch_for(2 * job.rows.m));
    const uint32_t folds = std::min(job.rows.digits - 3, 3U);
    const size_t part = unit >> folds;
    const size_t ranges = unit / tuning::tile_bytes;
    const size_t range = part / ranges / tuning::cache_line * tuning::cache_line;
    const auto top = [&](const Folds& row) {
      threads_.for_each(ranges, [&](size_t i) {
        fold_top(row, folds, i * range, i + 1 == ranges ? part : (i + 1) * range);
      });
    };
    task.split(folds, top, [&](const Folds& parts) { fold_on_threads(parts); });
  });
}

}  // namespace binomseq::cpu
