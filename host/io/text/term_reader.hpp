// Turns words into terms. It also watches for what --reduce would destroy: signs, and digits that
// run together.
#pragma once

#include "host/io/text/number_syntax.hpp"
#include "host/io/text/tokenizer.hpp"

namespace binomseq::io {

/// Whether a word is one term as it stands, without --reduce.
bool is_term(std::string_view word, const ReadOptions& options);

inline bool may_be_term(std::string_view word, const ReadOptions& options) {
  return is_term(word, options) || (options.reduce && is_number(word));
}

/// Whether a word of several digits is taken as a term for each.
bool reads_digit_runs(const ReadOptions& options);

/// What is wrong with a word, which is given in quotes.
std::string flaw_text(Flaw flaw, const std::string& word, uint32_t prime);

/// Says so if the input names another modulus than p. An S-box may be over any field.
std::optional<std::string> other_modulus(std::string_view modulus, const ReadOptions& options);

class TermReader {
 public:
  TermReader(Tokenizer& tokens, const ReadOptions& options) : tokens_(tokens), options_(options) {}

  /// Throws InputError unless the word is a term, or with `reduce` any integer.
  uint32_t term(const Token& token);

  /// Adds a term for each digit of the word. Throws InputError for one that is p or more.
  void add_run(const Token& token, Assembler& out) const;

  /// Whether plain numbers may be read without this, as nothing is left to watch for.
  bool allows_plain_numbers() const { return !options_.signs && !only_runs_ && !only_signs_; }

  /// After the last word. Throws InputError if all were likelier runs of digits than numbers.
  void finish() const;

 private:
  void watch(const Token& token);
  [[noreturn]] void refuse(const Token& token, const Number& number) const;

  Tokenizer& tokens_;
  const ReadOptions& options_;
  Place first_place_;
  bool only_runs_ = options_.reduce;
  bool any_quoted_ = false;
  size_t run_width_ = 0;
  size_t run_digits_ = 0;
  bool only_signs_ = options_.reduce && options_.field.prime() == 2;
  bool any_minus_ = false;
};

}  // namespace binomseq::io
