#include "host/algebra/registers/register_rows.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/core/checks.hpp"
#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/engine/access.hpp"
#include "host/reference/registers.hpp"

namespace binomseq {
namespace algebra {
namespace {

void require_monic(const Field& field, const Polynomial& polynomial, std::string_view name) {
  if (polynomial.empty() || polynomial.back() != 1) {
    throw InputError(
        fmt::format("the {} is not monic: its highest coefficient is {} mod {}, and must be 1",
                    name, polynomial.empty() ? 0 : polynomial.back(), field.prime()));
  }
  if (polynomial.size() > highest_degree + 1)
    throw InputError(fmt::format("the degree of the {} is past the limit of 2^20", name));
  if (std::ranges::max(polynomial) >= field.prime())
    throw InputError(
        fmt::format("a coefficient of the {} is outside 0..{}", name, field.prime() - 1));
}

std::vector<uint32_t> checked_state(const Field& field, const Polynomial& polynomial,
                                    const std::optional<std::vector<uint32_t>>& given,
                                    std::string_view name) {
  std::vector<uint32_t> state = given.value_or(std::vector<uint32_t>(polynomial.size() - 1));
  if (!given && !state.empty()) state.back() = 1;
  if (state.size() + 1 != polynomial.size()) {
    throw InputError(fmt::format("the {} has {}, but a register of degree {} needs as many", name,
                                 counted(state.size(), "term"), polynomial.size() - 1));
  }
  require_residues(field, state);
  return state;
}

/// p^L - 1, or the largest number.
uint64_t longest_period(const Field& field, size_t degree) {
  const uint64_t states = saturated_power(field.prime(), degree);
  return states == UINT64_MAX ? states : states - 1;
}

/// The choices follow a recurrence of this degree. If so many in a row are not 1, none ever is: for
/// p = 2 they are zeros that fill a state, and else all states have come round. Past 2^28 the
/// search gives up.
uint64_t barren_groups(const Field& field, size_t degree) {
  return degree + (field.prime() == 2
                       ? 1
                       : std::min<uint64_t>(saturated_power(field.prime(), degree), 1 << 28));
}

}  // namespace

RegisterRows::RegisterRows(const Engine& engine, const Field& field,
                           std::vector<Polynomial> polynomials, LfsrOptions options)
    : by_definition_(is_reference(engine)),
      field_(field),
      polynomials_(std::move(polynomials)),
      options_(std::move(options)),
      length_(options_.count) {
  if (polynomials_.empty()) throw InputError("there is no polynomial");
  for (const Polynomial& polynomial : polynomials_) {
    require_monic(field, polynomial, "polynomial");
    if (polynomial.size() != polynomials_[0].size())
      throw InputError("the polynomials differ in degree");
  }
  state_ = checked_state(field, polynomials_[0], options_.state, "state");
  uint64_t period = longest_period(field, state_.size());
  if (options_.decimate == Decimation::modified && (options_.step < 2 || options_.step > 1 << 24))
    throw InputError("the step must be from 2 to 2^24");
  if (options_.decimate == Decimation::generalized && !options_.by) {
    if (period == 0 || period > (uint64_t{1} << 32) / polynomials_.size())
      throw InputError("a row for each D makes none, or more than 2^32\nname one D to decimate by");
    shifts_ = period;
  }
  if (options_.decimate == Decimation::shrinking) {
    if (options_.selector.empty()) throw InputError("the rule 'shrinking' needs a selector");
    require_monic(field, options_.selector, "selector");
    selector_state_ =
        checked_state(field, options_.selector, options_.selector_state, "selector's state");
    if (__builtin_mul_overflow(period, longest_period(field, selector_state_.size()), &period))
      period = UINT64_MAX;
  }
  if (length_) return;
  if (period == 0 || period > longest_whole_period)
    throw HintedError(
        "p^L - 1 is 0 or past 2^56 for this register\nask for a number of terms, with `--count N`");
  groups_ = period;
  if (!has_rule()) length_ = period;
}

uint64_t RegisterRows::length(uint64_t row) const {
  const uint64_t terms = length_ ? *length_ : open(row).read({nullptr, TermType::u8}, UINT64_MAX);
  if (!length_ && terms == 0) open(row).fail_nothing_kept(groups_);
  return terms;
}

RowStream RegisterRows::open(uint64_t row, uint64_t first_term) const {
  RowStream stream = open_registers(row, first_term);
  if (!by_definition_) return stream;
  stream.follow([this, row, first_term](uint64_t first, size_t groups) {
    LfsrOptions options = options_;
    const Decimation rule = options.decimate;
    const uint64_t step = rule == Decimation::modified         ? options.step
                          : rule == Decimation::self_shrinking ? 2
                                                               : 1;
    options.start = options.start + (first_term + first * step);
    options.by = options.by.value_or(row % shifts_);
    return reference::lfsr(field_.prime(), polynomials_[row / shifts_], options, groups);
  });
  return stream;
}

RowStream RegisterRows::open_registers(uint64_t row, uint64_t first_term) const {
  const Polynomial& polynomial = polynomials_[row / shifts_];
  const auto from = [&](const Index& term) {
    return ShiftRegister(field_, polynomial, state_, options_.start + term);
  };
  const bool selects = options_.decimate == Decimation::shrinking;
  RowStream::Rule rule{
      1, std::nullopt, groups_, &polynomial,
      length_ ? barren_groups(field_, (selects ? selector_state_ : state_).size()) : UINT64_MAX};
  switch (options_.decimate) {
    case Decimation::none:
      return {field_, from(first_term), std::nullopt};
    case Decimation::self_shrinking:
      rule.step = 2;
      break;
    case Decimation::modified:
      rule.step = options_.step;
      break;
    case Decimation::generalized:
      rule.other = from(0);
      return {field_, from(options_.by.value_or(row % shifts_)), std::move(rule)};
    case Decimation::shrinking:
      rule.other.emplace(field_, options_.selector, selector_state_, options_.start);
      break;
  }
  return {field_, from(0), std::move(rule)};
}

/// Rows nearly always have the length of the first, so they are written on that guess. Only if it
/// was wrong are they made again.
std::vector<Batch> register_batches(const Engine& engine, const RegisterRows& rows, TermType type) {
  const Threads& threads = threads_of(engine);
  const size_t step = (1 << 20) / (rows.longest() + 1024);
  std::vector<uint64_t> lengths(rows.rows(), rows.length(0));
  const auto fill = [&](uint64_t first_row, View out) {
    threads.for_ranges(out.rows(), step, [&](size_t first, size_t count) {
      for (size_t row = first; row < first + count; ++row) {
        RowStream stream = rows.open(first_row + row);
        uint64_t& length = lengths[first_row + row] = stream.read(row_of(out, row), out.length());
        if (!rows.length()) length += stream.read({nullptr, type}, UINT64_MAX);
        if (!rows.length() && length == 0) stream.fail_nothing_kept(rows.longest());
      }
    });
  };
  std::vector<Batch> batches;
  fill(0, batches.emplace_back(type, rows.rows(), lengths[0]));
  if (std::ranges::min(lengths) == std::ranges::max(lengths)) return batches;
  batches.clear();
  for (size_t first = 0, end = 0; first < lengths.size(); first = end) {
    while (end < lengths.size() && lengths[end] == lengths[first]) ++end;
    fill(first, batches.emplace_back(type, end - first, lengths[first]));
  }
  return batches;
}

}  // namespace algebra

Batch lfsr(const Engine& engine, const Field& field, std::span<const Polynomial> polynomials,
           const LfsrOptions& options) {
  const algebra::RegisterRows rows(engine, field, {polynomials.begin(), polynomials.end()},
                                   options);
  std::vector<Batch> batches = algebra::register_batches(engine, rows, field.term_type());
  if (batches.size() == 1) return std::move(batches[0]);
  throw InputError("the rule keeps more terms of some rows than of others: give a count");
}

}  // namespace binomseq
