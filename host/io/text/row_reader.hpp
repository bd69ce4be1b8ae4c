// The lines of a table: each is a row, unless all hold one term and so are one row together.
#pragma once

#include "host/io/text/heading.hpp"
#include "host/io/text/plain_text.hpp"
#include "host/io/text/term_reader.hpp"

namespace binomseq::io {

class RowReader {
 public:
  RowReader(Tokenizer& tokens, TermReader& terms, const ReadOptions& options,
            const Heading& heading);

  /// `line` is what follows its label, or its mark.
  void begin_line(std::string_view line, char delimiter, const LineMark& mark, Assembler& out);

  /// Reads one token, or one stretch of plain terms. Returns false at the line's end.
  bool advance(Assembler& out);

  /// The last line, if others like it need no look from here.
  PlainLine plain_line() const;
  void count_plain_lines(size_t lines);

  /// Whether all lines so far held one term, so that they are one open row.
  bool in_column() const { return in_column_; }

  /// Before a list: ends the open row. Throws InputError if a column of single terms is in doubt.
  void leave_table(Assembler& out, Place place);

  void finish(Assembler& out);

 private:
  struct Line {
    char delimiter = ' ';
    Place start = {};
    bool marked = false;     // as R and the OEIS mark theirs, so the row may go on below
    bool continues = false;  // the row above
    size_t cell = 0;
    size_t used_cells = 0;  // up to the last that is not empty
    uint64_t terms = 0;
    uint64_t words = 0;
    uint64_t group = 0;   // the width of its words, if they are digits run together
    bool filled = false;  // the cell has a word
    bool in_run = false;
    bool closed = false;  // no further word may follow
    bool one_run = false;
    bool ends_in_zero = false;
    std::optional<Place> empty_cell = {};
  };

  bool is_filtered() const {
    return !line_.marked && (columns_.selected || columns_.last_is_label);
  }
  bool keeps_cell() const;
  bool skip_cell();
  void skip_name(std::string_view line);
  bool read_run(Assembler& out);
  bool read_numbers(Assembler& out);
  bool is_run(const Token& token) const;
  void add_word(Token token, Assembler& out);
  void check_group(const Token& token, size_t width);
  void count_terms(size_t terms, Place place, Assembler& out);
  void leave_column(Assembler& out, Place place);
  void end_marked_row(Assembler& out);
  void check_cells() const;
  void check_wrapping();
  void end_line(Assembler& out);

  Tokenizer& tokens_;
  TermReader& terms_;
  const ReadOptions& options_;
  TableColumns columns_;
  bool may_be_numbers_;
  bool runs_together_;  // whether a word may be several terms
  Line line_;
  uint64_t lines_ = 0;
  Place first_place_;
  bool in_column_;
  uint64_t marked_terms_ = 0;  // of the open row, if its lines are marked
  bool all_like_decimals_ = true;
  bool one_letter_label_ = false;

  /// The lines just above, if each ended in one comma.
  struct CommaLines {
    Place first = {};
    uint64_t count = 0;
    uint64_t terms = 0;  // of the last
  } comma_lines_;
};

}  // namespace binomseq::io
