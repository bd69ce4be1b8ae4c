// Lists in brackets, as computer algebra systems and JSON print them. Each innermost list is a row.
#pragma once

#include <vector>

#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {

/// Whether a line begins with a list, bare or inside a call such as array(...).
bool starts_list(std::string_view line);

class ListReader {
 public:
  ListReader(Tokenizer& tokens, const ReadOptions& options) : tokens_(tokens), options_(options) {}

  /// Reads one token or one call. Returns false at the end of a line outside all brackets.
  bool advance(Assembler& out);

  /// Throws InputError if all rows had one term: a column may be one sequence or many.
  void finish() const;

 private:
  struct Level {
    char closer;
    Place place;
    bool has_terms = false;
    bool has_lists = false;
    bool filled = false;  // since the last comma
    char separator = 0;   // between terms: a comma or a space
  };

  void open(const Token& token);
  void close(const Token& token, Assembler& out);
  void separate(const Token& token, Assembler& out);
  void word(Token token, Assembler& out);
  void call(const Token& name, Assembler& out);
  void field_call(const Token& name, Assembler& out);
  void keyword(const Token& name);
  void add_term(uint32_t term, Place place, Assembler& out);
  void end_row(Assembler& out);
  void check_modulus(const Token& token) const;
  Token next_inside();
  void expect(char mark);

  Tokenizer& tokens_;
  const ReadOptions& options_;
  std::vector<Level> levels_;
  std::string name_;
  uint64_t row_terms_ = 0;
  uint64_t rows_ = 0;
  size_t row_depth_ = 0;  // of the rows in the outermost list that is open
  bool all_single_ = true;
  Place first_place_;
};

}  // namespace binomseq::io
