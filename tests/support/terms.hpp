// Seeded inputs, and results as plain vectors that GoogleTest can print.
#pragma once

#include <algorithm>
#include <array>
#include <random>
#include <string>
#include <vector>

#include <binomseq/binomseq.hpp>

#include "host/core/checks.hpp"
#include "host/reference/definitions.hpp"
#include "host/reference/test_primes.hpp"

namespace binomseq::test {

using reference::row_terms;
using reference::Terms;
using reference::test_primes;

/// The types that back ends work in.
inline std::vector<TermType> native_types(const Field& field) {
  if (field.prime() == 2) return {TermType::bit, TermType::u8};
  return {field.term_type()};
}

inline Batch random_batch(const Field& field, TermType type, size_t rows, size_t length,
                          uint64_t seed = 1) {
  std::mt19937_64 random(seed + 31 * rows + length);
  Batch batch(type, rows, length);
  for (size_t row = 0; row < rows; ++row) {
    for (size_t n = 0; n < length; ++n) batch.view().set(row, n, random() % field.prime());
  }
  return batch;
}

inline Batch batch_of(const Field& field, const Terms& terms) {
  return {ConstView(terms), field.term_type()};
}

inline Terms terms_of(std::string_view digits) {
  Terms terms;
  for (const char digit : digits) terms.push_back(digit - '0');
  return terms;
}

inline Batch batch_of(const Field& field, std::string_view digits) {
  return batch_of(field, terms_of(digits));
}

inline std::string digits_in(ConstView view, size_t row = 0) {
  std::string digits;
  for (const uint32_t term : row_terms(view, row)) digits += static_cast<char>('0' + term);
  return digits;
}

/// Applies a function of the reference to each row.
template <class Function>
Batch each_row(ConstView in, Function function) {
  Batch out(in.type(), in.rows(), in.length());
  for (size_t row = 0; row < in.rows(); ++row) {
    const Terms result = function(row_terms(in, row));
    for (size_t n = 0; n < result.size(); ++n) out.view().set(row, n, result[n]);
  }
  return out;
}

inline Batch expected_coefficients(const Field& field, ConstView in) {
  return each_row(in, [&](const Terms& row) { return reference::decompose(field.prime(), row); });
}

inline Batch expected_terms(const Field& field, ConstView in) {
  return each_row(in, [&](const Terms& row) { return reference::compose(field.prime(), row); });
}

/// Empty if they agree, else the first place where they do not.
inline std::string mismatch(ConstView actual, ConstView expected) {
  if (actual.rows() != expected.rows() || actual.length() != expected.length()) return "the shape";
  return first_difference(actual, expected);
}

/// The message of the error that `call` throws.
template <class Kind = InputError, class Call>
std::string error_of(Call call) {
  try {
    call();
  } catch (const Kind& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace binomseq::test
