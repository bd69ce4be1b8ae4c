// The vectorised paths. They read what looks exactly like the text before it, and leave all else
// to the general readers, so they never change a result or an error.
#pragma once

#include "host/io/text/tokenizer.hpp"
#include "kernels/cpu/convert/number_text.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::io {

/// Inside a row, where a number comes next: adds most of those that follow. Returns how many.
size_t read_plain_numbers(Tokenizer& tokens, uint32_t prime, char separator, Assembler& out);

/// What a general reader found in a line. With no terms, the line is no model for the next.
struct PlainLine {
  uint64_t terms = 0;
  char separator = 0;  ///< 0 if the digits ran together
};

/// Lines that look like the last one.
class PlainLines {
 public:
  PlainLines(Tokenizer& tokens, const ReadOptions& options) : tokens_(tokens), options_(options) {}

  /// Takes down what stands around the terms of the line that is about to be read.
  void look_at(std::string_view line);

  /// Once it has been read.
  void learn(PlainLine line);

  /// Adds lines as rows, or `as_one_row`. Returns how many.
  size_t read(Assembler& out, bool as_one_row);

 private:
  cpu::NumbersRead read_digits(std::string_view text, Assembler& out) const;
  cpu::NumbersRead read_numbers(std::string_view text, Assembler& out);

  Tokenizer& tokens_;
  const ReadOptions& options_;
  std::string before_;
  std::string after_;
  char separator_ = 0;
  size_t line_bytes_ = 0;
  uint64_t length_ = 0;
  size_t streak_ = 0;  // bytes read since the general reader last had a line
  std::array<cpu::Scratch, 3> later_parts_;
};

}  // namespace binomseq::io
