// What the measures share.
#pragma once

#include "host/core/backend.hpp"
#include "kernels/cpu/convert/bit_packing.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

inline size_t elements_of(ConstView view) { return view.length() / terms_per_element(view.type()); }

inline View borrow_rows(Scratch& scratch, TermType type, size_t rows, size_t length) {
  return {scratch.reserve<uint8_t>(rows * bytes_of(type, length)), type, rows, length};
}

/// For unbroken rows of bytes that fill whole packed bytes. Returns whether all terms are 0 or 1.
inline bool pack_rows(ConstView from, View to) {
  return pack_bits(static_cast<const uint8_t*>(from.data()), to.rows() * to.row_bytes(),
                   static_cast<uint8_t*>(to.data()));
}

inline Transform decomposition(const Field& field, TermType type, Shape shape, const void* in,
                               void* out) {
  return {{field.prime(), Direction::decompose, type}, false, shape, in, out};
}

}  // namespace binomseq::cpu
