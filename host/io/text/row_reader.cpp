#include "host/io/text/row_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "host/core/message.hpp"
#include "host/io/text/number_syntax.hpp"
#include "kernels/cpu/convert/digit_text.hpp"

namespace binomseq::io {
namespace {

/// Up to this many lines of one term may stand above longer ones, as rows of their own.
constexpr uint64_t most_leading_singles = 2;

/// Below this width, a shorter last group is as likely a list of numbers: "12 0".
constexpr uint64_t narrowest_ragged_group = 4;

}  // namespace

RowReader::RowReader(Tokenizer& tokens, const ReadOptions& options, Heading heading)
    : tokens_(tokens),
      options_(options),
      heading_(heading),
      runs_together_(has_digit_terms(options.field.prime()) && !options.reduce),
      in_column_(!options.shape_is_given()) {}

size_t RowReader::read_plain_lines(Assembler& out) {
  if (plain_length_ == 0 || plain_length_ + 2 > Source::look_ahead) return 0;
  const std::string_view text = tokens_.source().peek(plain_length_ + 2);
  if (text.size() <= plain_length_) return 0;
  const cpu::DigitLines shape{options_.field.prime(), plain_length_, text[plain_length_] == '\r'};
  const size_t pitch = plain_length_ + (shape.crlf ? 2 : 1);
  const size_t most = text.size() / pitch;
  const size_t lines = cpu::read_digit_lines(shape, text.data(), most,
                                             static_cast<uint8_t*>(out.room(most * plain_length_)));
  if (lines == 0) return 0;
  if (!in_column_) out.begin_row(tokens_.place());
  out.commit(lines * plain_length_, in_column_ ? 0 : plain_length_);
  tokens_.skip_lines(lines, lines * pitch);
  lines_ += lines;
  return lines;
}

void RowReader::begin_line(char delimiter) {
  tokens_.set_delimiter(delimiter);
  line_ = {.delimiter = delimiter, .start = tokens_.place()};
  line_.labelled = heading_.first_column == FirstColumn::terms;
}

bool RowReader::advance(Assembler& out) {
  const bool may_run =
      runs_together_ && line_.labelled && (line_.delimiter == ' ' || line_.delimiter == '\t');
  if (may_run && (line_.in_run || line_.words == 0) && !line_.empty_cell && read_run(out))
    return true;
  const Token token = tokens_.next();
  if (token.ends_line()) {
    end_line(out);
    return false;
  }
  if (!line_.labelled) {
    skip_label(token);
  } else if (token.kind == line_.delimiter || (token.kind == Token::word && token.text.empty())) {
    if (!line_.filled && !line_.empty_cell) line_.empty_cell = token.place;
    line_.filled = false;
  } else if (token.kind == Token::word) {
    add_word(token, out);
  } else if (token.kind != ';' || tokens_.upcoming() > Token::line_end) {
    tokens_.fail_unexpected(token);  // a last semicolon only ends a statement
  }
  return true;
}

/// The vectorised path for a line's first word, where it is too long to be a token.
bool RowReader::read_run(Assembler& out) {
  if (!line_.in_run && line_.delimiter == ' ') tokens_.upcoming();
  Source& source = tokens_.source();
  const std::string_view text =
      source.peek(longest_word).substr(0, line_.in_run ? Source::look_ahead : longest_word);
  if (!line_.in_run && !(text.size() == longest_word && all_digits(text.substr(0, 64))))
    return false;
  const auto read = [&] {
    return cpu::read_digits(options_.field.prime(), text.data(), text.size(),
                            static_cast<uint8_t*>(out.room(text.size())));
  };
  size_t digits = read();
  if (!line_.in_run && digits < text.size()) return false;
  if (in_column_ && digits != 0) {
    leave_column(out, tokens_.place());
    digits = read();  // the room may have moved
  }
  count_terms(digits, tokens_.place(), out);
  out.commit(digits);
  source.skip(digits);
  line_.words = 1;
  line_.group = line_.terms;
  line_.filled = true;
  line_.in_run = digits != 0;
  return line_.in_run;
}

void RowReader::skip_label(Token token) {
  line_.labelled = true;
  if (token.kind == line_.delimiter) {
    line_.empty_cell =
        heading_.first_column == FirstColumn::index ? std::nullopt : std::optional(token.place);
    return;
  }
  if (heading_.first_column == FirstColumn::names && !is_name(token.text)) {
    tokens_.fail(token.place,
                 "the first row begins with a name, but this one with " + quote(token.text));
  }
  if (lines_ == 0)
    one_letter_label_ = heading_.first_column == FirstColumn::names && token.text.size() == 1;
  while (line_.delimiter != ' ' && token.kind != line_.delimiter) {
    token = tokens_.next();
    if (token.ends_line()) tokens_.fail_unexpected(token);
  }
}

void RowReader::add_word(const Token& token, Assembler& out) {
  const uint32_t prime = options_.field.prime();
  const std::string_view word = token.text;
  const bool spaced = line_.delimiter == ' ' || line_.delimiter == '\t';
  if (line_.empty_cell) tokens_.fail(*line_.empty_cell, "a cell is empty, so a term is missing");
  if (line_.filled && !spaced)
    tokens_.fail(token.place, fmt::format("expected '{}' before {}", line_.delimiter, quote(word)));
  const bool digits = spaced && has_digit_terms(prime) && word.size() > 1 && all_digits(word);
  line_.one_run =
      ++line_.words == 1 && digits && std::ranges::max(word) - '0' < static_cast<int>(prime);
  line_.ends_in_zero = word == "0" || (line_.words == 1 && all_digits(word));
  line_.filled = true;
  if (!digits || !runs_together_) {
    const uint32_t term = tokens_.term(token, options_);
    if (runs_together_ && spaced) check_group(token, 1);
    count_terms(1, token.place, out);
    out.push(term);
    return;
  }
  check_group(token, word.size());
  count_terms(word.size(), token.place, out);
  const size_t good = cpu::read_digits(prime, word.data(), word.size(),
                                       static_cast<uint8_t*>(out.room(word.size())));
  if (good < word.size()) {
    tokens_.fail({token.place.line, token.place.column + good},
                 fmt::format("the digit {} of {} is outside 0..{}\nif these are whole numbers, "
                             "--reduce takes them mod {}",
                             word[good], quote(word), prime - 1, prime));
  }
  out.commit(good);
}

void RowReader::check_group(const Token& token, size_t width) {
  if (line_.group == 0) line_.group = width;
  if (width == line_.group && !line_.closed) return;
  if (width < line_.group && line_.group >= narrowest_ragged_group && !line_.closed) {
    line_.closed = true;
    return;
  }
  tokens_.fail(token.place,
               fmt::format("{} is not as wide as the words before it, so these are neither terms "
                           "in 0..{} nor equal groups of them\n"
                           "if they are whole numbers, --reduce takes them mod {}",
                           quote(token.text), options_.field.prime() - 1, options_.field.prime()));
}

/// Must be called before the terms are written to the assembler.
void RowReader::count_terms(size_t terms, Place place, Assembler& out) {
  if (line_.terms == 0) {
    if (lines_ == 0) first_place_ = place;
    if (lines_ == 0 || !in_column_) out.begin_row(place);
    if (lines_ == 1 && heading_.may_be_numbers) {
      tokens_.fail(first_place_,
                   "this first row may be terms, or the numbers of the columns\ngive --header yes "
                   "or --header no");
    }
  }
  line_.terms += terms;
  if (line_.terms > 1) leave_column(out, line_.start);
}

void RowReader::leave_column(Assembler& out, Place place) {
  if (!std::exchange(in_column_, false) || lines_ == 0) return;
  if (lines_ > most_leading_singles) {
    tokens_.fail(
        place,
        "the lines above hold one term each, as one sequence does, but this one holds more\n"
        "give --length all to join all lines, or put each sequence in brackets");
  }
  out.split_off_singles(lines_);
  out.begin_row(place);
}

void RowReader::end_line(Assembler& out) {
  plain_length_ = 0;
  if (line_.terms == 0 && line_.empty_cell && line_.delimiter == ' ' && in_column_ && lines_ != 0) {
    tokens_.fail(*line_.empty_cell, "a cell is empty, so a term is missing");
  }
  if (line_.terms == 0) return;
  if (options_.reduce && line_.one_run) {
    tokens_.fail(line_.start,
                 "with --reduce this line is one number, but it looks like digits run "
                 "together\nleave out --reduce");
  }
  ++lines_;
  all_like_decimals_ &= line_.delimiter == ',' && line_.words == 2 && line_.ends_in_zero;
  if (!in_column_) out.end_row();
  const bool plain = runs_together_ && line_.words == 1 &&
                     heading_.first_column == FirstColumn::terms && line_.delimiter == ' ';
  if (plain) plain_length_ = line_.terms;
}

void RowReader::finish(Assembler& out) {
  if (lines_ == 1 && one_letter_label_)
    tokens_.fail({first_place_.line, 1}, "the first cell is not a number");
  if (lines_ > 1 && all_like_decimals_ && options_.format != Format::csv &&
      options_.assembly.cut != 2) {
    tokens_.fail(first_place_,
                 "every line reads like 1,0, which may be two terms or one with a decimal comma\n"
                 "give --length 2 or --input-format csv for two terms; for one, save it with "
                 "decimal points");
  }
  out.end_row();
}

}  // namespace binomseq::io
