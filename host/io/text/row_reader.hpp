// The lines of a table, read as a Layout says. A line that does not fit it is an error.
#pragma once

#include "host/io/text/layout.hpp"
#include "host/io/text/plain_text.hpp"
#include "host/io/text/term_reader.hpp"

namespace binomseq::io {

class RowReader {
 public:
  RowReader(Tokenizer& tokens, TermReader& terms, const ReadOptions& options, const Layout& layout,
            Assembler& out)
      : tokens_(tokens), terms_(terms), options_(options), layout_(layout), out_(out) {}

  /// The tokenizer is at the start of the line.
  void begin_line(std::string_view line, const LineStart& start);

  /// Reads one token, or one stretch of plain terms. Returns false at the line's end.
  bool advance();

  /// The last line, if others like it need no look from here.
  PlainLine plain_line() const;
  void count_plain_lines(size_t lines);

  /// Before a list, and at the end.
  void end_table();

  uint64_t labelled_lines() const { return labelled_lines_; }

 private:
  struct Row {
    char separator = ' ';
    Place start = {};
    uint64_t position = 0;  // of the line in the input
    size_t first_byte = 0;  // of its terms
    size_t end_byte = 0;
    bool has_label = false;
    bool has_name = false;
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
    std::optional<Place> empty_cell = {};
  };

  bool picks_cells() const { return !row_.marked && layout_.width != 0; }
  bool is_spaced() const { return row_.separator == ' ' || row_.separator == '\t'; }
  size_t bytes_read() const { return tokens_.source().position() - row_.position; }

  void check_subscript(std::string_view label);
  void skip_name(std::string_view line);
  bool keeps_cell() const;
  bool skip_cell();
  bool read_numbers();
  bool read_run();
  bool read_signs();
  bool is_run(const Token& token) const;
  void add_word(Token token);
  void check_group(const Token& token, size_t width);
  void count_terms(size_t terms, Place place);
  void check_cells() const;
  void check_wrapping();
  void end_line();

  Tokenizer& tokens_;
  TermReader& terms_;
  const ReadOptions& options_;
  const Layout& layout_;
  Assembler& out_;
  bool runs_together_ = reads_digit_runs(options_);  // whether a word may be several terms
  Row row_;
  uint64_t lines_ = 0;
  uint64_t labelled_lines_ = 0;
  uint64_t last_terms_ = 0;
  uint64_t marked_terms_ = 0;  // of the open row, if its lines are marked
  std::string next_label_;     // "s[4" after "s[3] = 1"

  /// The lines just above, if each ended in one comma.
  struct CommaLines {
    Place first = {};
    uint64_t count = 0;
  } comma_lines_;
};

}  // namespace binomseq::io
