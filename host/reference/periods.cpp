#include "host/reference/periods.hpp"

#include <algorithm>

namespace binomseq::reference {
namespace {

Terms transform_columns(uint32_t p, const Terms& in, bool composes) {
  size_t m = in.size();
  while (m % p == 0) m /= p;
  const size_t power = in.size() / m;
  Terms out(in.size());
  for (size_t j = 0; j < m; ++j) {
    Terms column(power);
    for (size_t n = j; n < in.size(); n += m)
      column[n % power] = in[composes ? n % power * m + j : n];
    column = (composes ? compose : decompose)(p, column);
    for (size_t n = j; n < in.size(); n += m)
      out[composes ? n : n % power * m + j] = column[n % power];
  }
  return out;
}

/// Only the terms from `first` on are changed.
uint64_t lowest_complexity(uint32_t p, Terms& period, uint64_t errors, size_t first) {
  uint64_t lowest = minimal_polynomial(p, period).size() - 1;
  for (size_t n = first; errors != 0 && n < period.size(); ++n) {
    const uint32_t term = period[n];
    for (period[n] = 0; period[n] < p; ++period[n]) {
      if (period[n] != term)
        lowest = std::min(lowest, lowest_complexity(p, period, errors - 1, n + 1));
    }
    period[n] = term;
  }
  return lowest;
}

}  // namespace

Terms decompose_period(uint32_t p, const Terms& terms) {
  return transform_columns(p, terms, false);
}

Terms compose_period(uint32_t p, const Terms& coefficients) {
  return transform_columns(p, coefficients, true);
}

Terms minimal_polynomial(uint32_t p, const Terms& period) {
  Terms twice = period;
  twice.insert(twice.end(), period.begin(), period.end());
  return massey(p, twice).polynomial;
}

uint64_t k_error_complexity(uint32_t p, Terms period, uint64_t errors) {
  return lowest_complexity(p, period, errors, 0);
}

}  // namespace binomseq::reference
