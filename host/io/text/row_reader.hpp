// The lines of a table: each is a row, unless all hold one term and so are one row together.
#pragma once

#include "host/io/text/heading.hpp"

namespace binomseq::io {

class RowReader {
 public:
  RowReader(Tokenizer& tokens, const ReadOptions& options, Heading heading);

  /// The vectorised path: reads lines of digits that are as long as the last. Returns how many.
  size_t read_plain_lines(Assembler& out);

  void begin_line(char delimiter);

  /// Reads one token, or one stretch of a long run of digits. Returns false at the line's end.
  bool advance(Assembler& out);

  /// Ends a column of single terms, if one is open. Throws InputError if it is in doubt.
  void leave_column(Assembler& out, Place place);

  void finish(Assembler& out);

 private:
  struct Line {
    char delimiter = ' ';
    Place start = {};
    uint64_t terms = 0;
    uint64_t words = 0;
    uint64_t group = 0;  // the width of its words, if they are digits run together
    bool labelled = false;
    bool filled = false;  // the cell has a word
    bool in_run = false;
    bool closed = false;  // a short last group has been read
    bool one_run = false;
    bool ends_in_zero = false;
    std::optional<Place> empty_cell = {};
  };

  bool read_run(Assembler& out);
  void skip_label(Token token);
  void add_word(const Token& token, Assembler& out);
  void check_group(const Token& token, size_t width);
  void count_terms(size_t terms, Place place, Assembler& out);
  void end_line(Assembler& out);

  Tokenizer& tokens_;
  const ReadOptions& options_;
  Heading heading_;
  bool runs_together_;  // whether a word may be several terms
  Line line_;
  uint64_t lines_ = 0;
  Place first_place_;
  bool in_column_;
  uint64_t plain_length_ = 0;
  bool all_like_decimals_ = true;
  bool one_letter_label_ = false;
};

}  // namespace binomseq::io
