// What an input is: its first bytes and its name tell how it is compressed, and its format.
#pragma once

#include "host/io/parser.hpp"

namespace binomseq::io {

struct Input {
  std::string text;         ///< a path, or "-"
  bool typed = false;       ///< the text is the input itself
  std::string name = "-s";  ///< of such a text, in messages
};

struct OpenFile {
  std::unique_ptr<Source> source;  ///< decompressed
  bool is_compressed = false;
};

/// Opens a file, "-" for standard input. Any bytes are terms in a `headerless` format, so there
/// only gzip is looked for. Throws InputError.
OpenFile open_file(const std::string& path, bool headerless,
                   const std::string& temporary_directory);

struct OpenInput : OpenFile {
  Format format;  ///< as the options name it, else by the first bytes and the name
};

/// The input must outlive the result. Throws InputError.
OpenInput open_input(const Input& input, const ReadOptions& options);

/// The format that the options or the name stand for, before any byte is seen.
std::optional<Format> named_format(const Input& input, const ReadOptions& options);

}  // namespace binomseq::io
