// The k-error linear complexity of any period, by measuring the row with each pattern of errors
// added. The patterns of one weight are numbered, so threads take ranges of them.
//
// A period of p^L terms has the greatest complexity unless its terms sum to zero. There the last
// error's value is solved for, which leaves p - 1 times fewer patterns.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "host/algebra/k_error/k_error.hpp"
#include "host/algebra/k_error/methods.hpp"
#include "host/algebra/registers/any_period.hpp"
#include "host/core/messages/progress.hpp"
#include "host/core/term_copy.hpp"
#include "host/engine/access.hpp"
#include "kernels/common/modulus.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

/// A task's rows stay in L2. After each round of tasks the search shows its progress.
constexpr size_t task_terms = 128 << 10;
constexpr size_t tasks_per_round = 32;

/// C(n,k), which is exact up to 2^50.
long double choices(uint64_t n, uint64_t k) {
  if (k > n) return 0;
  long double count = 1;
  for (uint64_t i = 1; i <= std::min(k, n - k); ++i) count = std::round(count * (n + 1 - i) / i);
  return count;
}

/// The patterns of one weight: first by their places in colexicographic order, then by their
/// values.
class Pattern {
 public:
  Pattern(uint32_t p, size_t weight, size_t free_values, uint64_t number)
      : p_(p), places_(weight), values_(free_values) {
    for (uint32_t& value : values_) {
      value = number % (p - 1) + 1;
      number /= p - 1;
    }
    for (size_t i = weight; i-- > 0;) {
      size_t place = i;
      for (size_t step = 1 << 26; step != 0; step /= 2)
        place += choices(place + step, i + 1) <= number ? step : 0;
      places_[i] = place;
      number -= static_cast<uint64_t>(choices(place, i + 1));
    }
  }

  void advance() {
    for (uint32_t& value : values_) {
      if (++value < p_) return;
      value = 1;
    }
    for (size_t i = 0; i < places_.size(); ++i) {
      if (++places_[i] != (i + 1 < places_.size() ? places_[i + 1] : 0)) return;
      places_[i] = i;
    }
  }

  /// An error that has no value of its own makes the row's sum zero.
  void add_to(const Modulus& modulus, View row, uint32_t sum) const {
    for (size_t i = 0; i < places_.size(); ++i) {
      const uint32_t value = i < values_.size() ? values_[i] : modulus.negate(sum);
      row.set(0, places_[i], modulus.add(row(0, places_[i]), value));
      sum = modulus.add(sum, value);
    }
  }

 private:
  uint32_t p_;
  std::vector<size_t> places_;
  std::vector<uint32_t> values_;
};

class PatternSearch {
 public:
  PatternSearch(const Engine& engine, const Field& field, ConstView row)
      : engine_(engine),
        field_(field),
        modulus_(field.prime()),
        row_(row, field.term_type()),
        solves_(is_power(row.length(), field.prime())) {
    for (size_t n = 0; n < row.length(); ++n) sum_ = modulus_.add(sum_, row(0, n));
  }

  /// Calls tried(patterns) after each round.
  uint64_t run(uint64_t errors, const std::function<void(uint64_t)>& tried) const {
    const Threads& threads = threads_of(engine_);
    const uint64_t task = std::max<size_t>(task_terms / row_.length(), 1);
    const uint64_t round = task * tasks_per_round * threads.count();
    uint64_t lowest = row_.length();
    for (size_t weight = 0; weight <= errors; ++weight) {
      auto count = static_cast<uint64_t>(choices(row_.length(), weight));
      for (size_t i = 0; i < free_values(weight); ++i) count *= field_.prime() - 1;
      for (uint64_t first = 0; first < count && lowest != 0; first += round) {
        const uint64_t patterns = std::min(round, count - first);
        std::vector<uint64_t> found(divide_up(patterns, task));
        threads.for_ranges(patterns, task, [&](size_t done, size_t some) {
          found[done / task] = lowest_of(weight, first + done, some);
        });
        lowest = std::min(lowest, std::ranges::min(found));
        tried(patterns);
      }
    }
    return lowest;
  }

 private:
  size_t free_values(size_t weight) const { return solves_ && weight != 0 ? weight - 1 : weight; }

  uint64_t lowest_of(size_t weight, uint64_t first, size_t count) const {
    check_interrupt();
    Batch rows(row_.type(), count, row_.length());
    Pattern pattern(field_.prime(), weight, free_values(weight), first);
    for (size_t i = 0; i < count; ++i, pattern.advance()) {
      std::memcpy(rows.view().data(i), row_.view().data(), row_.view().row_bytes());
      pattern.add_to(modulus_, rows.view().slice(i, 1), sum_);
    }
    return std::ranges::min(
        solves_ ? engine_.linear_complexity(field_, rows)
                : find_registers(engine_, field_, rows, {Reading::periodic}).complexities);
  }

  const Engine& engine_;
  Field field_;
  Modulus modulus_;
  Batch row_;
  bool solves_;
  uint32_t sum_ = 0;
};

}  // namespace

long double error_patterns(const Field& field, uint64_t length, uint64_t errors) {
  long double all = 1;
  long double of_weight = 1;
  for (uint64_t weight = 1; weight <= std::min(errors, length) && !std::isinf(all); ++weight)
    all += of_weight = std::round(of_weight * (length + 1 - weight) / weight) * (field.prime() - 1);
  return all;
}

long double searched_patterns(const Field& field, uint64_t length, uint64_t errors) {
  if (errors >= length) return 0;
  const long double all = error_patterns(field, length, errors);
  return is_power(length, field.prime()) ? 1 + (all - 1) / (field.prime() - 1) : all;
}

/// Threads share the rows where each has few patterns, and else the patterns of one row.
std::vector<uint64_t> complexities_by_patterns(const Engine& engine, const Field& field,
                                               ConstView rows, uint64_t errors) {
  const auto each = static_cast<double>(searched_patterns(field, rows.length(), errors));
  const bool are_few = each * static_cast<double>(rows.length()) < tasks_per_round * task_terms;
  std::vector<uint64_t> complexities(rows.rows());
  std::atomic<uint64_t> done = 0;
  const auto tried = [&](uint64_t patterns) {
    ProgressScope::tell("searching", static_cast<double>(done += patterns),
                        each * static_cast<double>(rows.rows()), "patterns");
  };
  threads_of(engine).for_ranges(
      rows.rows(), are_few ? 4 : rows.rows(), [&](size_t first, size_t count) {
        for (size_t row = first; row < first + count; ++row)
          complexities[row] = PatternSearch(engine, field, rows.slice(row, 1)).run(errors, tried);
      });
  return complexities;
}

}  // namespace binomseq::algebra
