#include <binomseq/batch.hpp>

#include <fmt/format.h>

#include <binomseq/error.hpp>

#include "host/core/checks.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq {

Batch::Batch(TermType type, size_t rows, size_t length) {
  constexpr size_t limit = size_t{1} << 60;
  if (length > limit || (length != 0 && rows > limit / length)) {
    throw InputError(fmt::format("{} rows of {} terms are too many for any memory", rows, length));
  }
  memory_ = cpu::allocate(rows * bytes_of(type, length));
  view_ = View(memory_.get(), type, rows, length);
}

Batch::Batch(ConstView terms, TermType type) : Batch(type, terms.rows(), terms.length()) {
  if (type < terms.type()) {
    const size_t bits = 8 * element_bytes(type) / terms_per_element(type);
    if (const auto bad = find_term_from(terms, 1U << bits)) {
      throw InputError(fmt::format("the term {} does not fit {} bits", bad->value, bits));
    }
  }
  copy_rows(terms, view_);
}

bool operator==(ConstView a, ConstView b) {
  if (a.rows() != b.rows() || a.length() != b.length()) return false;
  const size_t per_element = terms_per_element(a.type());
  const size_t bytewise = a.type() == b.type() ? a.length() / per_element * per_element : 0;
  for (size_t row = 0; row < a.rows(); ++row) {
    if (bytewise != 0 && std::memcmp(a.data(row), b.data(row), bytes_of(a.type(), bytewise)) != 0) {
      return false;
    }
    for (size_t n = bytewise; n < a.length(); ++n) {
      if (a(row, n) != b(row, n)) return false;
    }
  }
  return true;
}

}  // namespace binomseq
