// The texts that explain a sequence. That of one binomial sequence is for any p and k. It follows
// k's digits from the highest down: expanding b_k gives b_(pk), and multiplying that by b_d gives
// b_(pk+d). Only the first steps and terms are shown, so the text stays short.
#include "host/algebra/explain.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <binomseq/error.hpp>

#include "host/algebra/registers/massey.hpp"
#include "host/core/backend.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"

namespace binomseq::algebra {
namespace {

constexpr size_t most_shown = 24;  // digits, factors or steps

std::string joined(std::vector<std::string> items, std::string_view between) {
  if (items.size() > most_shown) {
    items[most_shown / 2] = fmt::format("[{} more]", items.size() - most_shown + 1);
    items.erase(items.begin() + most_shown / 2 + 1, items.end() - most_shown / 2 + 1);
  }
  return fmt::format("{}", fmt::join(items, between));
}

/// b_k as the product of its digits' basic sequences. b_0 is all ones, so it is left out unless
/// `with_zeros`.
std::string basic_factors(const std::vector<uint32_t>& digits, bool with_zeros) {
  std::vector<std::string> factors;
  for (size_t i = digits.size(); i-- > 0;) {
    if (digits[i] == 0 && !with_zeros) continue;
    factors.push_back(i == 0 ? fmt::format("b_{}", digits[i])
                             : fmt::format("expand^{}(b_{})", i, digits[i]));
  }
  return factors.empty() ? "b_0" : joined(factors, " * ");
}

class Explanation {
 public:
  Explanation(const Engine& engine, const Field& field, const Index& k)
      : engine_(engine), field_(field), p_(field.prime()), k_(k), digits_(digits_of(k, p_)) {
    if (digits_.empty()) digits_.push_back(0);
  }

  std::string text() const {
    std::vector<std::string> digits;
    for (size_t i = digits_.size(); i-- > 0;) digits.push_back(std::to_string(digits_[i]));
    return fmt::format(
        "b_{0} = C(n,{0}) mod {1}\n\n"
        "digits              {2}  (base {1}, highest first)\n"
        "period              {3} = {1}^{4}\n"
        "linear complexity   {5}\n"
        "minimal polynomial  (x-1)^{5}\n"
        "basic sequences     {6}\n\n"
        "Expand (repeat each term {1} times) and multiply (term by term):\n{7}",
        abridged(k_), p_, joined(digits, ","), abridged(period_of_binomial(k_, p_)),
        k_ == 0 ? 0 : digits_.size(), abridged(k_ + 1), basic_factors(digits_, true), steps());
  }

 private:
  std::string steps() const {
    Index k = digits_.back();
    std::string text = step("start", k);
    const size_t shown = std::min(digits_.size(), most_shown / 2);
    for (size_t i = 1; i < shown; ++i) {
      const uint32_t digit = digits_[digits_.size() - 1 - i];
      k = Index(fmt::format("{}*{}", k.to_string(), p_));
      text += step("expand", k);
      k = k + digit;
      text += step(fmt::format("times b_{}", digit), k);
    }
    if (shown == digits_.size()) return text;
    return text +
           fmt::format("  and so on, for {} more\n", counted(digits_.size() - shown, "digit"));
  }

  /// One period, or where that is long its first terms that are not zero.
  std::string step(const std::string& action, const Index& k) const {
    const size_t most_terms = has_digit_terms(p_) ? 125 : 24;
    const Index period = period_of_binomial(k, p_);
    const bool whole = period <= most_terms;
    const Batch terms = engine_.generate(
        field_, k, {.count = whole ? period.to_uint64() : most_terms / 2, .start = whole ? 0 : k});
    std::vector<uint32_t> values;
    for (size_t n = 0; n < terms.length(); ++n) values.push_back(terms(0, n));
    return fmt::format("  {:<12} b_{:<5} = {}{}{}\n", action, abridged(k),
                       whole ? "" : fmt::format("[{} zero{}] ", abridged(k), k == 1 ? "" : "s"),
                       fmt::join(values, has_digit_terms(p_) ? "" : " "), whole ? "" : " ...");
  }

  const Engine& engine_;
  const Field& field_;
  uint32_t p_;
  Index k_;
  std::vector<uint32_t> digits_;
};

}  // namespace

std::string explain(const Engine& engine, const Field& field, const Index& k) {
  require_k(k);
  return Explanation(engine, field, k).text();
}

std::string explain_sequence(const Engine& engine, const Field& field, ConstView sequence) {
  if (sequence.rows() != 1)
    throw InputError(fmt::format("one sequence is explained, not {}", sequence.rows()));
  const Batch coefficients = engine.decompose(field, sequence);
  std::vector<std::string> summands;
  std::string lines;
  uint64_t weight = 0;
  uint64_t complexity = 0;
  for (size_t k = 0; k < coefficients.length(); ++k) {
    if (coefficients(0, k) == 0) continue;
    complexity = k + 1;
    if (++weight > most_shown) continue;
    const std::string factor =
        coefficients(0, k) == 1 ? "" : fmt::format("{}*", coefficients(0, k));
    summands.push_back(fmt::format("{}b_{}", factor, k));
    lines += fmt::format("  {} {}{}\n", weight == 1 ? '=' : '+', factor,
                         basic_factors(digits_of(k, field.prime()), false));
  }
  const std::string more =
      weight > most_shown ? fmt::format(" + [{} more]", weight - most_shown) : "";
  return fmt::format(
      "s = {}{}\n{}{}\n"
      "period              {}\n"
      "linear complexity   {}\n"
      "minimal polynomial  {}\n\n"
      "b_k is C(n,k) mod {}. expand repeats each term {} times, and * multiplies term by term.\n",
      weight == 0 ? "0" : joined(summands, " + "), more, lines,
      more.empty() ? "" : " " + more + "\n", field.period(complexity), complexity,
      binomial_power_text(complexity), field.prime(), field.prime());
}

}  // namespace binomseq::algebra
