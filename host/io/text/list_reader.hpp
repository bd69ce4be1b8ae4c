// Lists in brackets, as computer algebra systems and JSON print them. Each innermost list is a row.
#pragma once

#include <vector>

#include "host/io/text/plain_text.hpp"
#include "host/io/text/term_reader.hpp"

namespace binomseq::io {

class ListReader {
 public:
  ListReader(Tokenizer& tokens, TermReader& terms, const ReadOptions& options, Assembler& out)
      : tokens_(tokens), terms_(terms), options_(options), out_(out) {}

  /// The tokenizer is at the start of the line.
  void begin_line(std::string_view line, const LineStart& start);

  /// Reads one token, one call, or one stretch of plain terms. Returns false at the end of a line
  /// outside all brackets.
  bool advance();

  /// The last line, if it was one plain row.
  PlainLine plain_line() const;

  /// Throws InputError if all rows had one term: a column may be one sequence or many.
  void finish() const;

 private:
  /// An open bracket.
  struct Level {
    char closer;
    Place place;
    bool is_call = false;
    uint64_t terms_before = 0;
    uint64_t rows_before = 0;
    std::vector<uint64_t> sizes = {};       // that a call, a key or a declaration gives
    std::vector<uint64_t> next_sizes = {};  // of the next list inside it
    bool has_terms = false;
    bool has_lists = false;
    bool filled = false;  // since the last comma
    char separator = 0;   // between terms: a comma or a space
    bool has_semicolon = false;
    std::optional<bool> lines_are_rows = {};
    uint64_t line_terms = 0;  // of each line, if they are rows
  };

  // Brackets and rows, in list_reader.cpp.
  bool read_numbers();
  void open(const Token& token, bool is_call);
  void close(const Token& token);
  void check_sizes(const Level& level) const;
  void separate(const Token& token);
  void break_line(Place end);
  bool lines_are_rows(const Level& level, Place end);
  void transpose(const Token& token) const;
  void word(Token token);
  void add_term(uint32_t term, Place place);
  void add_run(const Token& token);
  void end_row();

  // Names and what they claim, in list_calls.cpp.
  void call(const Token& name);
  void term_call(const Token& name, Call call);
  void field_call(const Token& name);
  void root_call(const Token& name, Call call);
  void keyword(const Token& name);
  void keyword_value(const Token& value);
  bool take_size(const Token& token);
  void word_outside(const Token& token);
  void check_modulus(const Token& token) const;
  Token next_inside();
  void expect(char mark);

  Tokenizer& tokens_;
  TermReader& terms_;
  const ReadOptions& options_;
  Assembler& out_;
  std::vector<Level> levels_;
  std::string name_;
  uint64_t all_terms_ = 0;
  uint64_t row_terms_ = 0;
  uint64_t rows_ = 0;
  size_t row_depth_ = 0;  // of the rows in the outermost list that is open
  bool all_single_ = true;
  Place first_place_;
  std::optional<Place> keyed_run_;  // the first string of digits that stood behind a name
  uint64_t run_rows_ = 0;
  std::optional<uint32_t> root_;

  /// The line on which the outermost bracket opened.
  struct Line {
    uint64_t number = 0;
    bool is_sentence = false;
    std::vector<uint64_t> declared_sizes = {};
    uint64_t terms_before = 0;
    uint64_t rows_before = 0;
    uint64_t last_list_rows = 0;
    bool has_run = false;
    PlainLine plain = {};  // where its terms are, if only brackets stand around them
  } line_;
  char last_separator_ = ',';
};

}  // namespace binomseq::io
