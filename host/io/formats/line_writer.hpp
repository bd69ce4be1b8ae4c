// The base of the writers of text, csv, hex, bfile and expr.
#pragma once

#include <string>

#include "host/io/writer.hpp"

namespace binomseq::io {

/// Hands `print` the terms unpacked, in blocks that fit the cache. `flush` writes out `text_`.
class LineWriter : public Writer {
 public:
  LineWriter(OutputFile& file, const WriteOptions& options) : file_(file), options_(options) {}

  void write(const Piece& piece) final {
    for_each_block(piece, options_.alphabet.term_type(), [&](const Piece& block) { print(block); });
  }

 protected:
  virtual void print(const Piece& block) = 0;

  void flush() {
    file_.write(text_);
    text_.clear();
  }

  OutputFile& file_;
  WriteOptions options_;
  std::string text_;
};

}  // namespace binomseq::io
