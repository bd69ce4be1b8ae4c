// Files of sequences, in the formats of docs/formats.md. Link binomseq::io for these.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include <binomseq/batch.hpp>
#include <binomseq/export.hpp>
#include <binomseq/field.hpp>

namespace binomseq {

/// For LoadOptions::length: all terms are one sequence.
inline constexpr std::uint64_t whole_input = UINT64_MAX;

/// The command's options for input, under the same names.
struct LoadOptions {
  std::string input_format = {};  ///< by the file's name and first bytes if it is empty
  std::optional<std::uint64_t> length = {};
  bool drop_rest = false;
  std::optional<bool> header = {};
  bool columns = false;
  std::optional<std::string> select = {};
  bool reduce = false;
  bool signs = false;
  std::optional<unsigned> sbox = {};
  std::string bit_order = "msb";
  unsigned first_variable = 0;
  std::optional<unsigned> variables = {};
  /// Is told what was skipped, and what looks suspicious.
  std::function<void(const std::string&)> note = {};
  std::string variable_order = "lsb";
};

struct SaveOptions {
  std::string format = {};  ///< by the file's name if it is empty
  std::string bit_order = "msb";
  unsigned first_variable = 0;
  std::function<void(const std::string&)> note = {};
  std::string variable_order = "lsb";
};

/// All sequences of a file, in the field's own term type. Throws InputError, which says where, also
/// if they differ in length.
BINOMSEQ_API Batch load(const Field& field, const std::string& path,
                        const LoadOptions& options = {});

/// Replaces the file only once it is complete. Throws InputError for a term that is out of range,
/// and Error if the file cannot be written.
BINOMSEQ_API void save(const Field& field, const std::string& path, ConstView rows,
                       const SaveOptions& options = {});

}  // namespace binomseq
