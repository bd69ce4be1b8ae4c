// What the measures share.
#pragma once

#include "host/core/backend.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::cpu {

inline size_t elements_of(ConstView view) { return view.length() / terms_per_element(view.type()); }

inline View borrow_rows(Scratch& scratch, TermType type, size_t rows, size_t length) {
  return {scratch.reserve<uint8_t>(rows * bytes_of(type, length)), type, rows, length};
}

inline Transform decomposition(const Field& field, TermType type, Shape shape, const void* in,
                               void* out) {
  return {{field.prime(), Direction::decompose, type}, false, shape, in, out};
}

}  // namespace binomseq::cpu
