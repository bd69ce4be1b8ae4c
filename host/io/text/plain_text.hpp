// The fast paths. They read what looks exactly like the text before it, and leave all else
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
  char separator = 0;     ///< 0 if the digits ran together
  size_t first_byte = 0;  ///< of the terms
  size_t end_byte = 0;
};

/// Lines that look like the last one. Before and after their terms, a number may stand for any
/// number and a word for any word: "key7,0,1" is a model for "other12,1,1".
class PlainLines {
 public:
  PlainLines(Tokenizer& tokens, const ReadOptions& options, Assembler& out)
      : tokens_(tokens), options_(options), out_(out) {}

  /// Takes down the line that is about to be read, and returns it. A quoted cell may join it to the
  /// next.
  std::string_view look_at_line();

  /// Once it has been read.
  void learn(PlainLine line);

  /// Adds lines as rows, or `as_one_row`. Returns how many.
  size_t read(bool as_one_row);

 private:
  cpu::NumbersRead read_digits(std::string_view text) const;
  cpu::NumbersRead read_numbers(std::string_view text);
  size_t read_uneven_digits();
  template <class T>
  cpu::NumbersRead read_spelt(std::string_view text, T* terms) const;

  Tokenizer& tokens_;
  const ReadOptions& options_;
  Assembler& out_;
  std::string line_;      // with its end, unless it is too long for a model
  bool is_bare_ = false;  // the vector kernels can read it
  std::string before_;
  std::string after_;
  char separator_ = 0;
  uint64_t length_ = 0;
  size_t streak_ = 0;  // bytes read since the general reader last had a line
  std::array<cpu::Scratch, 3> later_parts_;
};

}  // namespace binomseq::io
