// hex, bfile and expr: formats with one fixed form of line.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include <binomseq/combination.hpp>

#include "host/core/digits.hpp"
#include "host/core/expression.hpp"
#include "host/core/message.hpp"
#include "host/io/text/heading.hpp"
#include "host/io/text/line_classifier.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

/// Returns false at the end of the input.
bool skip_blank_lines(Tokenizer& tokens) {
  while (tokens.upcoming() == Token::line_end) tokens.skip_line();
  return tokens.upcoming() != Token::end;
}

int hex_value(char c) {
  if (is_digit(c)) return c - '0';
  return (c | 32) >= 'a' && (c | 32) <= 'f' ? (c | 32) - 'a' + 10 : -1;
}

/// Names and settings look like hexadecimal digits, so a label counts only before 0x or a quote.
size_t hex_label_length(std::string_view line) {
  const std::string_view rest = line.substr(label_length(line));
  return lower_case(rest.substr(0, 2)) == "0x" || rest.find_first_of("'\"") == 0
             ? line.size() - rest.size()
             : 0;
}

bool is_hex_title(std::string_view line) {
  if (hex_label_length(line) != 0 || line.find("0x") != npos) return false;
  const auto is_other = [](char c) { return is_letter(c) && hex_value(c) < 0; };
  const auto others = std::ranges::count_if(line, is_other);
  const std::string_view value = trimmed(line.substr(label_length(line)));
  if (value.size() < trimmed(line).size() && value.size() <= 4)
    return others > 0 && (value.empty() || all_digits(value));
  return 3 * others > std::ssize(line) && others > 1 && is_title(line);
}

/// The first term may be in the last digit, so a line's digits are spooled before they are used.
class HexParser final : public Parser {
 public:
  HexParser(Source& source, const ReadOptions& options)
      : tokens_(source),
        backwards_(options.bit_order == BitOrder::lsb),
        digits_(TermType::u8, options.assembly.temporary_directory) {
    skip_titles(tokens_, options, is_hex_title);
  }

  bool step(Assembler& out) override {
    if (served_ == digits_.size() && !read_line(out)) return false;
    part_.resize(std::min<uint64_t>(digits_.size() - served_, Source::look_ahead));
    digits_.read(backwards_ ? digits_.size() - served_ - part_.size() : served_, part_);
    auto* terms = static_cast<uint8_t*>(out.room(4 * part_.size()));
    for (size_t i = 0; i < 4 * part_.size(); ++i) terms[i] = part_[i / 4] >> (3 - i % 4) & 1;
    if (backwards_) std::reverse(terms, terms + 4 * part_.size());
    out.commit(4 * part_.size());
    served_ += part_.size();
    if (served_ == digits_.size()) out.end_row();
    return true;
  }

 private:
  bool read_line(Assembler& out) {
    if (!skip_blank_lines(tokens_)) return false;
    tokens_.skip(hex_label_length(tokens_.line()));
    out.begin_row(tokens_.place());
    digits_.clear();
    served_ = 0;
    const char mark = tokens_.upcoming();
    const bool quoted = mark == '"' || mark == '\'';
    if (quoted) tokens_.skip(1);
    if (lower_case(tokens_.source().peek(2).substr(0, 2)) == "0x") tokens_.skip(2);
    while (hex_value(tokens_.upcoming()) >= 0) read_digits();
    if (quoted && tokens_.upcoming() == mark) tokens_.skip(1);
    if (tokens_.upcoming() > Token::line_end || tokens_.upcoming() < 0 || digits_.size() == 0) {
      const Place place = tokens_.place();
      tokens_.fail(place, "expected a hexadecimal digit, not " + quote(tokens_.line()));
    }
    return true;
  }

  void read_digits() {
    part_.clear();
    for (const char c : tokens_.source().peek(1)) {
      if (hex_value(c) < 0) break;
      part_.push_back(hex_value(c));
    }
    tokens_.source().skip(part_.size());
    digits_.append(part_);
  }

  Tokenizer tokens_;
  bool backwards_;
  Spool digits_;
  std::vector<uint8_t> part_;
  uint64_t served_ = 0;
};

class BfileParser final : public Parser {
 public:
  BfileParser(Source& source, const ReadOptions& options) : tokens_(source), options_(options) {
    skip_titles(tokens_, options, is_title);
  }

  bool step(Assembler& out) override {
    for (int lines = 0; lines < 1 << 14; ++lines) {
      if (!skip_blank_lines(tokens_)) {
        out.end_row();
        return false;
      }
      read_index(out);
      out.push(tokens_.term(tokens_.next(), options_));
      if (const Token end = tokens_.next(); !end.ends_line()) tokens_.fail_unexpected(end);
    }
    out.commit(0);
    return true;
  }

 private:
  void read_index(Assembler& out) {
    const Token token = tokens_.next();
    const char* end = token.text.data() + token.text.size();
    int64_t index = 0;
    const auto read = std::from_chars(token.text.data(), end, index);
    if (read.ec != std::errc() || read.ptr != end || index == INT64_MAX) {
      tokens_.fail(token.place, "expected an index, not " + quote(token.text));
    }
    if (!next_) {
      out.begin_row(token.place);
      if (index != 0)
        options_.note(fmt::format("{}: the first index is {}, and is taken as term 0",
                                  token.place.in(tokens_.source().name()), index));
    } else if (index != *next_) {
      tokens_.fail(token.place, fmt::format("the indices must be consecutive: expected {}, not {}",
                                            *next_, index));
    }
    next_ = index + 1;
  }

  Tokenizer tokens_;
  const ReadOptions& options_;
  std::optional<int64_t> next_;
};

/// Each formula becomes one period of coefficients.
class ExprParser final : public Parser {
 public:
  ExprParser(Source& source, const ReadOptions& options) : tokens_(source), field_(options.field) {}

  bool step(Assembler& out) override {
    if (done_ == length_ && !read_formula(out)) return false;
    const size_t count = std::min<uint64_t>(length_ - done_, Source::look_ahead);
    const View part(out.room(count), out.type(), 1, count);
    zero_terms(row_of(part), count);
    for (const auto& summands = formula_.summands(); next_ < summands.size(); ++next_) {
      const uint64_t k = summands[next_].k.to_uint64().value_or(0);
      if (k >= done_ + count) break;
      part.set(0, k - done_, summands[next_].coefficient);
    }
    out.commit(count, length_);
    done_ += count;
    return true;
  }

 private:
  bool read_formula(Assembler& out) {
    if (!skip_blank_lines(tokens_)) return false;
    tokens_.skip(label_length(tokens_.line()));
    const Place start = tokens_.place();
    try {
      formula_ = Combination(field_, whole_line(start));
    } catch (const ExpressionError& error) {
      tokens_.fail({start.line, start.column + error.position}, error.reason);
    }
    const auto& summands = formula_.summands();
    const Index period =
        period_of_binomial(summands.empty() ? 0 : summands.back().k, field_.prime());
    if (period > longest_whole_period) {
      tokens_.fail(start,
                   fmt::format("one period has {} terms\n'generate --expr' gives a part of it",
                               abridged(period)));
    }
    length_ = period.to_uint64().value_or(0);
    done_ = next_ = 0;
    out.begin_row(start);
    out.expect_row(length_);
    return true;
  }

  std::string whole_line(Place start) {
    constexpr size_t longest_formula = 64 << 20;
    std::string text;
    for (std::string_view part = tokens_.line(); !part.empty(); part = tokens_.line()) {
      text += part;
      tokens_.source().skip(part.size());
      if (text.size() > longest_formula)
        tokens_.fail(start, "the formula is longer than the limit of 64 MiB");
    }
    return text.substr(0, text.find('#'));
  }

  Tokenizer tokens_;
  Field field_;
  Combination formula_;
  size_t next_ = 0;
  uint64_t length_ = 0;
  uint64_t done_ = 0;
};

}  // namespace

std::unique_ptr<Parser> make_hex_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<HexParser>(source, options);
}

std::unique_ptr<Parser> make_bfile_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<BfileParser>(source, options);
}

std::unique_ptr<Parser> make_expr_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<ExprParser>(source, options);
}

}  // namespace binomseq::io
