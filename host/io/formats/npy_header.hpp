// The header of NumPy's .npy format, versions 1 to 3.
#pragma once

#include <string>
#include <vector>

#include "host/io/files/source.hpp"
#include "host/io/formats/formats.hpp"
#include "kernels/common/terms.hpp"

namespace binomseq::io {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

/// How a number lies in a file.
struct Encoding {
  char kind;  ///< 'u', 'i', 'b' or 'f', as NumPy has them
  size_t bytes;
  bool big_endian = false;
};

struct NpyHeader {
  Encoding encoding;
  bool fortran_order;
  ArrayShape shape;  ///< not empty
  uint64_t terms;
};

/// Leaves the source at the data. Throws InputError, also if the source is known to be too short.
NpyHeader read_npy_header(Source& source);

/// One dimension for a single row that is no matrix, the outer shape if it holds so many rows, and
/// else two.
ArrayShape npy_shape(uint64_t rows, uint64_t length, bool is_matrix, const ArrayShape& outer_shape);

/// For one or two dimensions always 128 bytes, so that it can be rewritten once the rows are
/// counted.
std::string npy_header(TermType type, const ArrayShape& shape);

}  // namespace binomseq::io
