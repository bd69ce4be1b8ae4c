#include "host/jobs/support/verifier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "host/core/numbers/digits.hpp"
#include "host/reference/periods.hpp"

namespace binomseq::jobs {
namespace {

/// No chunk gets fewer steps of the reference.
constexpr double least_steps = 1 << 20;

/// The reference's steps for one window of a sequence.
struct WindowCost {
  WindowCost(uint32_t prime, const Combination& sequence, bool has_modulus) {
    if (has_modulus) per_term = 100'000;
    for (const Summand& summand : sequence.summands()) {
      for (const uint32_t digit : digits_of(summand.k, prime)) {
        per_term += 8;
        to_start += 8.0 * std::min(digit, prime - digit);
      }
      per_term += 20 * std::log2(prime);
    }
  }

  double to_start = 0;
  double per_term = 1;
};

}  // namespace

RowAccess::RowAccess(ConstView view) : rows(view.rows()), length(view.length()), at(view) {}

RowAccess::RowAccess(const io::TermStore& store) : rows(1), length(store.size()) {
  static constexpr uint64_t page = 1024;
  at = [&store, terms = Batch(store.type(), 1, page), held = UINT64_MAX](size_t /*row*/,
                                                                         uint64_t n) mutable {
    const uint64_t first = n / page * page;
    if (std::exchange(held, first) != first) {
      store.read(first, columns_of(terms.view(), 0, std::min(page, store.size() - first)));
    }
    return terms(0, n - first);
  };
}

void Verifier::use_modulus(uint32_t modulus) { modulus_.emplace(modulus); }

reference::Terms Verifier::generated(const Combination& sequence, const Index& start,
                                     size_t count) const {
  if (!modulus_) return reference::generate(prime_, sequence, start, count);
  reference::Terms terms(count);
  for (size_t n = 0; n < count; ++n)
    terms[n] = modulus_->value(start + n, sequence.summands()[0].k);
  return terms;
}

bool Verifier::can_afford(double steps) {
  if (steps > allowance_) return false;
  allowance_ -= steps;
  return true;
}

uint64_t Verifier::random() { return std::mt19937_64(draws_++)(); }

double Verifier::transform_steps(uint64_t length) const {
  const auto terms = static_cast<double>(length);
  return terms *
         (8 + std::ceil(std::log(terms) / std::log(prime_)) * std::min<double>(prime_, terms));
}

std::vector<size_t> Verifier::pick_rows(size_t rows, size_t length, double steps) {
  std::vector<size_t> picked;
  if (can_afford(steps * static_cast<double>(rows))) {
    picked.resize(rows);
    std::iota(picked.begin(), picked.end(), 0);
    return picked;
  }
  const double budget = std::clamp(static_cast<double>(rows * length), least_steps, most_steps_);
  const size_t count = std::min(rows, static_cast<size_t>(budget / steps));
  const uint64_t offset = count == 0 ? 0 : random() % (rows / count);
  for (size_t i = 0; i < count; ++i) picked.push_back(i * (rows / count) + offset);
  return picked;
}

std::vector<Expected> Verifier::expect_generated(std::span<const Combination> sequences,
                                                 const Index& start, size_t count) {
  const size_t sampled = random() % sequences.size();
  const WindowCost cost(prime_, sequences[sampled], modulus_.has_value());
  std::vector<Expected> expected;
  for (const size_t row : pick_rows(sequences.size(), count,
                                    cost.to_start + cost.per_term * static_cast<double>(count))) {
    expected.push_back({row, 0, generated(sequences[row], start, count)});
  }
  if (!expected.empty()) return expected;
  const size_t part =
      std::clamp<size_t>(static_cast<size_t>(least_steps / cost.per_term), 1, count);
  const size_t first = random() % (count - part + 1);
  return {{sampled, first, generated(sequences[sampled], start + first, part)}};
}

/// A random position whose sum reads few enough terms: digits are cleared until it does.
uint64_t Verifier::affordable_position(uint64_t length) {
  const uint64_t most_terms = std::clamp<uint64_t>(length, 1 << 12, std::max(prime_, 1U << 16));
  auto digits = digits_of(random() % length, prime_);
  for (;; digits[random() % digits.size()] = 0) {
    uint64_t position = 0;
    uint64_t terms = 1;
    for (size_t i = digits.size(); i-- > 0; terms *= digits[i] + 1)
      position = position * prime_ + digits[i];
    if (terms <= most_terms) return position;
  }
}

std::vector<Expected> Verifier::expect_transformed(Direction direction, const RowAccess& in) {
  const bool composes = direction == Direction::compose;
  std::vector<Expected> expected;
  for (const size_t row : pick_rows(in.rows, in.length, transform_steps(in.length))) {
    reference::Terms terms(in.length);
    for (size_t n = 0; n < terms.size(); ++n) terms[n] = in.at(row, n);
    expected.push_back(
        {row, 0, (composes ? reference::compose : reference::decompose)(prime_, std::move(terms))});
  }
  if (!expected.empty()) return expected;
  const size_t samples = std::clamp<size_t>(in.length >> 19, 2, prime_ < 1000 ? 64 : 2);
  while (expected.size() < samples) {
    const size_t row = random() % in.rows;
    const uint64_t position = affordable_position(in.length);
    const auto read = [&](uint64_t n) { return in.at(row, n); };
    expected.push_back(
        {row,
         position,
         {(composes ? reference::term : reference::coefficient)(prime_, read, position)}});
  }
  return expected;
}

/// Of a row that is too long, a few places of random columns are checked.
std::vector<Expected> Verifier::expect_transformed_periods(Direction direction, ConstView in) {
  const bool composes = direction == Direction::compose;
  const auto [m, power] = split_period(in.length(), prime_);
  std::vector<Expected> expected;
  for (const size_t row :
       pick_rows(in.rows(), in.length(), static_cast<double>(m) * transform_steps(power))) {
    expected.push_back({row, 0,
                        (composes ? reference::compose_period : reference::decompose_period)(
                            prime_, reference::row_terms(in, row))});
  }
  for (size_t samples = expected.empty() ? 8 : 0; samples != 0; --samples) {
    const size_t row = random() % in.rows();
    const uint64_t column = random() % m;
    std::vector<uint64_t> places(power);  // of the terms of that column, by n mod p^L
    for (uint64_t n = column; n < in.length(); n += m) places[n % power] = n;
    const uint64_t line = affordable_position(power);
    const auto read = [&, m = m](uint64_t i) {
      return in(row, composes ? i * m + column : places[i]);
    };
    expected.push_back(
        {row,
         composes ? places[line] : line * m + column,
         {(composes ? reference::term : reference::coefficient)(prime_, read, line)}});
  }
  return expected;
}

void Verifier::confirm(const std::vector<Expected>& expected, const RowAccess& out,
                       uint64_t first_row, uint64_t first_term) {
  for (const auto& [row, first, terms] : expected) {
    for (size_t i = 0; i < terms.size(); ++i) {
      if (out.at(row, first + i) == terms[i]) continue;
      throw Mismatch(
          fmt::format("verification failed: term {} of row {} is {}, but the reference has {}",
                      first_term + first + i, first_row + row, out.at(row, first + i), terms[i]));
    }
    checked_ += terms.size();
  }
  all_ += out.rows * out.length;
}

void Verifier::confirm_pairs(std::span<const uint64_t> n, std::span<const uint64_t> k,
                             std::span<const uint32_t> values, uint64_t first_pair) {
  double budget = std::clamp(static_cast<double>(values.size()), least_steps, most_steps_);
  const size_t offset = random() % values.size();
  uint64_t checked = 0;
  for (size_t visited = 0; visited < values.size(); ++visited) {
    const size_t i = (offset + visited) % values.size();
    const WindowCost cost(prime_, k[i], modulus_.has_value());
    const double steps = cost.to_start + cost.per_term;
    if (!can_afford(steps) && (budget -= steps) < 0 && checked != 0) break;
    ++checked;
    const uint32_t expected =
        modulus_ ? modulus_->value(n[i], k[i]) : reference::binomial(prime_, n[i], k[i]);
    if (values[i] == expected) continue;
    throw Mismatch(fmt::format("verification failed: pair {} gives {}, but the reference has {}",
                               first_pair + i, values[i], expected));
  }
  count(checked, values.size());
}

void Verifier::confirm_register(const Polynomial& polynomial, const LfsrOptions& options,
                                ConstView terms, uint64_t row) {
  const auto degree = static_cast<double>(polynomial.size() + options.selector.size());
  const double per_group =
      4 * degree * static_cast<double>(options.decimate == Decimation::modified ? options.step : 2);
  const double jump =
      8 * degree * degree * static_cast<double>(hexadecimal(options.start).size() + 16);
  double groups = static_cast<double>(terms.length()) *
                  (options.decimate == Decimation::none ? 1 : 2.0 * prime_);
  if (groups > 1e7 || !can_afford(jump + groups * per_group))
    groups = std::min({groups, 256.0, most_steps_ / per_group});
  reference::Terms expected;
  if (jump <= most_steps_)
    expected = reference::lfsr(prime_, polynomial, options, static_cast<size_t>(groups));
  expected.resize(std::min(expected.size(), terms.length()));
  confirm({{0, 0, expected}}, terms, row);
}

std::string Verifier::summary() const {
  const std::string some = checked() >= all() ? "all" : fmt::format("{} of", checked());
  const std::string but =
      left_out_ != nullptr ? fmt::format(", but {} is too costly for it", left_out_.load()) : "";
  return fmt::format("verified {} {} terms against the reference{}", some, all(), but);
}

}  // namespace binomseq::jobs
