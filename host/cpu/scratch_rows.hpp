// Rows in work space.
#pragma once

#include <optional>

#include "host/core/backend.hpp"
#include "kernels/cpu/convert/bit_packing.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

inline size_t elements_of(ConstView view) { return view.length() / terms_per_element(view.type()); }

inline View borrow_rows(Scratch& scratch, TermType type, size_t rows, size_t length) {
  return {scratch.reserve<uint8_t>(rows * bytes_of(type, length)), type, rows, length};
}

/// A packed copy of unbroken rows of 8 n bytes, or nothing if a term is neither 0 nor 1.
inline std::optional<ConstView> pack_rows(Scratch& scratch, ConstView rows) {
  const View packed = borrow_rows(scratch, TermType::bit, rows.rows(), rows.length());
  if (!pack_bits(static_cast<const uint8_t*>(rows.data()), packed.rows() * packed.row_bytes(),
                 static_cast<uint8_t*>(packed.data())))
    return std::nullopt;
  return packed;
}

inline Transform decomposition(const Field& field, TermType type, Shape shape, const void* in,
                               void* out) {
  return {{field.prime(), Direction::decompose, type}, false, shape, in, out};
}

}  // namespace binomseq::cpu
