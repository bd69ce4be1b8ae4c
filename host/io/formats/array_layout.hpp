// Where the terms of an npy, raw or bits file are, and what they look like.
#pragma once

#include "host/io/formats/binary_values.hpp"
#include "host/io/parser.hpp"

namespace binomseq::io {

struct ArrayLayout {
  /// Reads the header, if the format has one. Throws InputError.
  ArrayLayout(Source& source, Format format, const ReadOptions& options);

  /// Converts the values from number `first` on. Throws InputError, which says where a bad one is.
  void convert(const ReadOptions& options, uint64_t first, const void* values, View out) const;

  [[noreturn]] void fail_inside_term() const;
  [[noreturn]] void fail_trailing_bytes() const;

  std::string file;
  Encoding encoding{'u', 1};
  bool packed = false;
  uint64_t data_offset = 0;
  std::optional<uint64_t> terms;
  uint64_t length = 0;      ///< of a row as it lies in the file, or 0 if the file does not say
  bool by_columns = false;  ///< the sequences run across those rows
  bool is_matrix = false;
  ArrayShape outer_shape;  ///< all sizes but the last, if there are three or more
  bool fortran_order = false;

 private:
  void read_header(Source& source, const ReadOptions& options);
};

}  // namespace binomseq::io
