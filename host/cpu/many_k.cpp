// A batch of binomial sequences, a row for each k, with no set-up for a row.
//
// All rows have the same window of n, so what a *level*, one place of digits, takes from n is the
// same for all of them. A group of rows is built from its top level down (digit_rows.hpp), in a
// buffer that stays in L1, and is then written out. For p = 3 the base is 3^5. So 1000 terms from n
// = 0 have 5 values at level 1, and each of these scales a block of 243 terms of level 0.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#include "host/core/numbers/digits.hpp"
#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "kernels/cpu/generate/digit_rows.hpp"
#include "kernels/cpu/generate/factorials.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// From `least` to `most`, both included.
struct Range {
  uint32_t least = UINT32_MAX;
  uint32_t most = 0;

  size_t size() const { return size_t{most} - least + 1; }
};

/// The tables for C(n,j) on a range of n and one of j, for p > 256.
class DigitTables {
 public:
  DigitTables() = default;

  DigitTables(Binomials& binomials, const Field& field, Range n, Range j) {
    if (j.least > n.most) return;  // all are zero
    const Modulus modulus(field.prime());
    j.most = std::min(j.most, n.most);
    const Range d{n.least - std::min(n.least, j.most), n.most - j.least};

    const std::vector<uint32_t> numerators = factorials(modulus, n.least, n.size());
    const std::vector<uint32_t> differences = inverse_factorials(modulus, d.least, d.size(), 1);
    digits_ = inverse_factorials(modulus, j.least, j.size(), 1);

    // Each table begins at its own place, so it holds factorials only up to a constant factor. One
    // true C(n,j) gives the product of the three constants. r^2 is for the two Montgomery
    // reductions of a term.
    const uint64_t r = modulus.reduce(uint64_t{1} << 8 * element_bytes(field.term_type()));
    const uint32_t wanted =
        modulus.multiply(binomials.of_digits(modulus, n.most, j.least), modulus.reduce(r * r));
    const uint32_t constant = modulus.multiply(
        wanted, modulus.invert(modulus.multiply(numerators.back(), digits_.front())));
    scale(modulus, TermType::u32, constant, digits_.data(), digits_.data(), digits_.size(),
          Write::store);

    numerators_ = with_slack(numerators, field.term_type());
    differences_ = with_slack(differences, field.term_type());
    least_difference_ = d.least;
    least_digit_ = j.least;
  }

  FactorialRanges ranges() const {
    return {numerators_.view().data(), differences_.view().data(), digits_.data(),
            least_difference_, least_digit_};
  }

 private:
  static Batch with_slack(const std::vector<uint32_t>& table, TermType type) {
    Batch copy(type, 1, table.size() + row_slack_bytes);
    copy_rows(table, copy);
    return copy;
  }

  Batch numerators_;
  Batch differences_;
  std::vector<uint32_t> digits_;
  uint32_t least_difference_ = 0;
  uint32_t least_digit_ = 0;
};

/// Builds groups of rows on one window.
class RowBuilder {
 public:
  /// For `count` elements from `start` on, and for any of `ks`. With `packed`, an element is a byte
  /// of eight terms, and k mod 8 gives the pattern of its bits.
  RowBuilder(Binomials& binomials, const Field& field, std::span<const uint64_t> ks, bool packed,
             Index start, uint32_t count)
      : field_(field),
        modulus_(field.prime()),
        radix_(LucasTable::radix_of(field.prime())),
        packed_(packed),
        group_(std::clamp<size_t>(tuning::row_buffer_bytes / bytes_of(field.term_type(), count), 1,
                                  std::min<size_t>(ks.size(), 512))),
        quotients_(group_) {
    if (field.prime() <= LucasTable::largest_prime) table_ = &binomials.table(modulus_);
    uint64_t largest = std::ranges::max(ks) >> (packed ? 3 : 0);
    do {
      auto [above, phase] = divide(start, radix_);
      levels_.push_back(
          {static_cast<uint32_t>(phase), count, std::vector<uint32_t>(group_), buffer(count)});
      start = std::move(above);
      count = (phase + count - 1) / radix_ + 1;
    } while ((largest /= radix_) != 0);
    top_factors_ = buffer(count);
    top_count_ = count;
    fill_terms(row_of(top_factors_.view()), group_ * count, 1);
  }

  /// Returns false if the digits of `ks` lie so far apart that tables would not repay, or would
  /// take more than `most_bytes`.
  bool make_tables(Binomials& binomials, std::span<const uint64_t> ks, uint64_t most_bytes) {
    if (table_ != nullptr) return true;
    const std::vector<Range> digits = digit_ranges(ks);
    constexpr size_t bytes_per_entry = 6 * sizeof(uint32_t);  // `first`, `later` and temporaries
    const size_t most_entries =
        std::min<size_t>({ks.size() * (tuning::entries_per_row + levels_[0].count),
                          tuning::longest_column, most_bytes / bytes_per_entry / levels_.size()});
    if (std::ranges::any_of(digits, [&](Range range) { return range.size() > most_entries; }))
      return false;
    for (size_t i = 0; i < levels_.size(); ++i) {
      Level& level = levels_[i];
      const uint32_t head = std::min(radix_ - level.phase, level.count);
      level.first = {binomials, field_, {level.phase, level.phase + head - 1}, digits[i]};
      if (head < level.count)
        level.later = {binomials, field_, {0, std::min(radix_, level.count - head) - 1}, digits[i]};
    }
    return true;
  }

  /// The most rows that `build` takes.
  size_t group() const { return group_; }

  /// The rows have no gaps, and are good until the next call.
  const void* build(std::span<const uint64_t> ks) {
    if (packed_) set_patterns(ks);
    split_digits(packed_ ? quotients_.data() : ks.data(), ks.size());
    const void* factors = top_factors_.view().data();
    for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
      const DigitRows job{ks.size(),    level->digits.data(), factors,
                          level->phase, level->count,         level->terms.view().data()};
      table_ != nullptr
          ? write_digit_rows(modulus_, *table_, job)
          : write_digit_rows(modulus_, level->first.ranges(), level->later.ranges(), job);
      factors = job.out;
    }
    return factors;
  }

 private:
  struct Level {
    uint32_t phase;
    uint32_t count;
    std::vector<uint32_t> digits;
    Batch terms;
    DigitTables first = {};
    DigitTables later = {};
  };

  Batch buffer(size_t count) const {
    return {field_.term_type(), 1, group_ * count + row_slack_bytes};
  }

  std::vector<Range> digit_ranges(std::span<const uint64_t> ks) const {
    const WideDivisor radix(radix_);
    std::vector<Range> ranges(levels_.size());
    for (uint64_t k : ks) {
      for (Range& range : ranges) {
        const auto [quotient, digit] = radix.divide(k);
        range = {std::min(range.least, digit), std::max(range.most, digit)};
        k = quotient;
      }
    }
    return ranges;
  }

  void split_digits(const uint64_t* ks, size_t rows) {
    const WideDivisor radix(radix_);
    uint64_t* quotients = quotients_.data();
    for (size_t i = 0; i + 1 < levels_.size(); ++i, ks = quotients) {
      uint32_t* digits = levels_[i].digits.data();
      for (size_t row = 0; row < rows; ++row) {
        const WideDivision parts = radix.divide(ks[row]);
        quotients[row] = parts.quotient;
        digits[row] = parts.remainder;
      }
    }
    std::copy_n(ks, rows, levels_.back().digits.data());
  }

  /// The first eight terms of C(n, k mod 8) go in as the topmost factor.
  void set_patterns(std::span<const uint64_t> ks) {
    constexpr std::array<uint8_t, 8> patterns = {0xFF, 0x55, 0x33, 0x11, 0x0F, 0x05, 0x03, 0x01};
    auto* factors = static_cast<uint8_t*>(top_factors_.view().data());
    for (size_t row = 0; row < ks.size(); ++row) quotients_[row] = ks[row] / 8;
    for (size_t i = 0; i < top_count_; ++i) {
      for (size_t row = 0; row < ks.size(); ++row)
        factors[row * top_count_ + i] = patterns[ks[row] % 8];
    }
  }

  Field field_;
  Modulus modulus_;
  uint32_t radix_;
  bool packed_;
  size_t group_;
  const LucasTable* table_ = nullptr;
  std::vector<uint64_t> quotients_;
  std::vector<Level> levels_;  // the lowest first
  Batch top_factors_;
  size_t top_count_ = 0;
};

/// Each row of `from` begins `skipped` terms before that of `to`.
void write_out(const Modulus& modulus, ConstView from, size_t skipped, View to, Write write) {
  const size_t per_element = terms_per_element(to.type());
  if (from.type() != to.type() || skipped != 0 || to.length() % per_element != 0) {
    for (size_t row = 0; row < to.rows(); ++row) {
      copy_terms(row_of(from, row) + skipped, row_of(to, row), to.length());
      zero_terms(row_of(to, row) + to.length(), round_up(to.length(), per_element) - to.length());
    }
    return;
  }
  const size_t joined = is_unbroken(to) ? to.rows() : 1;
  if (joined * to.row_bytes() < tuning::shortest_run_bytes) write = Write::store;
  for (size_t row = 0; row < to.rows(); row += joined)
    scale(modulus, to.type(), 1, from.data(row), to.data(row), joined * to.length() / per_element,
          write);
}

/// Returns false, and writes nothing, if the rows have too little in common.
bool write_rows(Binomials& binomials, const ManyK& job, Write write, uint64_t most_bytes) {
  const View& out = job.out;
  const bool packed = out.type() == TermType::bit;
  const size_t per_element = terms_per_element(out.type());
  const auto [start, skipped] = divide(job.start, per_element);
  const size_t count = divide_up(skipped + out.length(), per_element);
  RowBuilder builder(binomials, job.field, job.ks, packed, start, count);
  if (!builder.make_tables(binomials, job.ks, most_bytes)) return false;

  const Modulus modulus(job.field.prime());
  for (size_t first = 0; first < out.rows(); first += builder.group()) {
    const size_t rows = std::min(builder.group(), out.rows() - first);
    const ConstView built(builder.build(job.ks.subspan(first, rows)),
                          packed ? TermType::bit : job.field.term_type(), rows,
                          count * per_element);
    write_out(modulus, built, skipped, out.slice(first, rows), write);
  }
  if (write == Write::stream) finish_streaming();
  return true;
}

/// Copies a row from the table for each k. A copy takes all `bytes`, and the next copy overwrites
/// what ran past the row. Returns the rows that are done: it stops before the last few, and at a k
/// that the table lacks.
template <size_t bytes>
size_t copy_table_rows(const uint8_t* table, std::span<const uint64_t> ks, View out) {
  auto* to = static_cast<uint8_t*>(out.data());
  const size_t pitch = out.row_bytes();
  const size_t rows = ks.size() - std::min(ks.size(), bytes / pitch + 1);
  size_t row = 0;
  for (; row < rows && ks[row] < tuning::table_rows; ++row, to += pitch) {
    __builtin_prefetch(to + tuning::prefetch_bytes, 1);
    std::memcpy(to, table + ks[row] * bytes, bytes);
  }
  return row;
}

/// Where k takes few values, a short row is one load and one store. Returns the rows that are done.
size_t copy_short_rows(Binomials& binomials, const ManyK& job, uint64_t most_bytes) {
  const View& out = job.out;
  if (out.row_bytes() > 64 || out.stride_bytes() != out.row_bytes() ||
      out.rows() < 16 * tuning::table_rows ||
      std::ranges::max(job.ks.first(tuning::table_rows)) >= tuning::table_rows)
    return 0;
  const size_t bytes = std::max<size_t>(std::bit_ceil(out.row_bytes()), 16);
  std::vector<uint64_t> ks(tuning::table_rows);
  std::iota(ks.begin(), ks.end(), 0);
  alignas(tuning::cache_line) std::array<uint8_t, 64 * tuning::table_rows> table{};
  const View rows(table.data(), out.type(), ks.size(), out.length(), bytes);
  if (!write_rows(binomials, {job.field, ks, job.start, job.method, rows}, Write::store,
                  most_bytes))
    return 0;
  const auto copy = bytes == 16   ? copy_table_rows<16>
                    : bytes == 32 ? copy_table_rows<32>
                                  : copy_table_rows<64>;
  return copy(table.data(), job.ks, out);
}

}  // namespace

void CpuBackend::generate_many(const ManyK& job) {
  const View& out = job.out;
  if (!is_tiled(job.method) || out.rows() < tuning::fewest_shared_rows ||
      out.row_bytes() > tuning::longest_shared_row_bytes)
    return AbstractBackend::generate_many(job);

  // A task is some columns of some rows. Rows of up to twice the buffer are left whole.
  const size_t columns = out.row_bytes() <= 2 * tuning::row_buffer_bytes
                             ? out.length()
                             : terms_in(out.type(), tuning::row_buffer_bytes);
  const size_t across = divide_up(out.length(), columns);
  const size_t rows = tuning::row_task_bytes / (bytes_of(out.type(), columns) + sizeof(uint64_t));
  const Write write =
      out.rows() * out.row_bytes() >= tuning::streaming_bytes ? Write::stream : Write::store;
  threads_.for_each(divide_up(out.rows(), rows) * across, [&](size_t task) {
    const size_t row = task / across * rows;
    const size_t column = task % across * columns;
    const auto ks = job.ks.subspan(row, std::min(rows, out.rows() - row));
    ManyK part{
        job.field, ks, job.start + column, job.method,
        columns_of(out.slice(row, ks.size()), column, std::min(columns, out.length() - column))};
    const size_t done = copy_short_rows(binomials_, part, task_bytes_);
    part.ks = ks.subspan(done);
    part.out = part.out.slice(done, part.ks.size());
    if (!write_rows(binomials_, part, write, task_bytes_)) AbstractBackend::generate_many(part);
  });
}

}  // namespace binomseq::cpu
