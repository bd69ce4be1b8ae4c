// Moving terms, between any types and at any bit.
#pragma once

#include <binomseq/batch.hpp>
#include <binomseq/field.hpp>

#include "kernels/common/terms.hpp"

namespace binomseq {

/// A pointer to a term, which may lie inside a byte.
template <class Void>
struct TermPointer {
  Void* base;
  TermType type;
  uint64_t offset = 0;

  TermPointer operator+(uint64_t terms) const { return {base, type, offset + terms}; }
  operator TermPointer<const void>() const requires(!std::is_const_v<Void>) {
    return {base, type, offset};
  }

  /// The element that holds the term.
  Void* element() const {
    using Byte = std::conditional_t<std::is_const_v<Void>, const uint8_t, uint8_t>;
    return static_cast<Byte*>(base) + (type == TermType::bit ? offset / 8 : bytes_of(type, offset));
  }
};

template <class Void>
TermPointer<Void> row_of(BasicView<Void> view, size_t row = 0) {
  return {view.data(row), view.type()};
}

/// `count` columns from column `first` on, which for packed terms is a multiple of 8.
template <class Void>
BasicView<Void> columns_of(BasicView<Void> view, size_t first, size_t count) {
  return {(row_of(view) + first).element(), view.type(), view.rows(), count, view.stride_bytes()};
}

/// Whether the rows are one unbroken run of terms.
inline bool is_unbroken(ConstView view) {
  return view.rows() <= 1 || (view.stride_bytes() == view.row_bytes() &&
                              view.length() % terms_per_element(view.type()) == 0);
}

inline bool is_power(uint64_t length, uint32_t prime) {
  return length == power_at_most(prime, length);
}

/// length = m * power, where the power is of p and m is prime to p.
struct PeriodParts {
  uint64_t m;
  uint64_t power;
};

inline PeriodParts split_period(uint64_t length, uint32_t prime) {
  const uint64_t power = power_dividing(prime, length, length);
  return {length / power, power};
}

/// The least t * p^j with t <= p that is no less than `length`: what stages can run on.
inline uint64_t padded_span(uint64_t length, uint32_t prime) {
  return round_up(length, power_at_most(prime, length));
}

/// The ranges do not overlap. A term too large for 8 or 16 bits becomes their largest value,
/// which is no residue either.
void copy_terms(TermPointer<const void> from, TermPointer<void> to, size_t count);

void fill_terms(TermPointer<void> to, size_t count, uint32_t value);
inline void zero_terms(TermPointer<void> to, size_t count) { fill_terms(to, count, 0); }

/// Copies as many terms of each row as both views have, and fills the rest of `to` with zeros.
void copy_rows(ConstView from, View to);

}  // namespace binomseq
