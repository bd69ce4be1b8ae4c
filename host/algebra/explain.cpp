// The text that explains one binomial sequence, for any p and k. It follows k's digits from the
// highest down: expanding b_k gives b_(pk), and multiplying that by b_d gives b_(pk+d). Only the
// first steps and terms are shown, so the text stays short.
#include "host/algebra/explain.hpp"

#include <fmt/format.h>

#include <binomseq/error.hpp>

#include "host/core/backend.hpp"
#include "host/core/digits.hpp"
#include "host/core/message.hpp"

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

class Explanation {
 public:
  Explanation(const Engine& engine, const Field& field, const Index& k)
      : engine_(engine), field_(field), p_(field.prime()), k_(k), digits_(digits_of(k, p_)) {
    if (digits_.empty()) digits_.push_back(0);
  }

  std::string text() const {
    std::vector<std::string> digits;
    std::vector<std::string> factors;
    for (size_t i = digits_.size(); i-- > 0;) {
      digits.push_back(std::to_string(digits_[i]));
      factors.push_back(i == 0 ? fmt::format("b_{}", digits_[i])
                               : fmt::format("expand^{}(b_{})", i, digits_[i]));
    }
    return fmt::format(
        "b_{0} = C(n,{0}) mod {1}\n\n"
        "digits              {2}  (base {1}, highest first)\n"
        "period              {3} = {1}^{4}\n"
        "linear complexity   {5}\n"
        "minimal polynomial  (x-1)^{5}\n"
        "basic sequences     {6}\n\n"
        "Expand (repeat each term {1} times) and multiply (term by term):\n{7}",
        abridged(k_), p_, joined(digits, ","), abridged(period_of_binomial(k_, p_)),
        k_ == 0 ? 0 : digits_.size(), abridged(k_ + 1), joined(factors, " * "), steps());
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

}  // namespace binomseq::algebra
