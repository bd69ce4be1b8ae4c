// Whole files in memory, for the library and for Python.
#pragma once

#include <span>

#include <binomseq/io.hpp>

#include "host/io/reader.hpp"

namespace binomseq::io {

/// Neighbouring rows of one length.
struct LoadedRows {
  Batch rows;
  std::string place;  ///< of the first
};

struct Loaded {
  std::vector<LoadedRows> parts;
  ArrayShape shape;  ///< of the array that they make, if there is only one part
};

Loaded load_all(const Field& field, const Input& input, const LoadOptions& options,
                bool coefficients);

/// `shape` is that of the array which a single part is, or empty.
void save_all(const Field& field, const std::string& path, std::span<const ConstView> parts,
              const ArrayShape& shape, const SaveOptions& options);

/// What a file of that format would hold.
std::string text_of_rows(const Field& field, ConstView rows, const SaveOptions& options);

}  // namespace binomseq::io
