#include "host/io/text/row_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/core/message.hpp"
#include "host/io/text/line_start.hpp"
#include "kernels/cpu/convert/digit_text.hpp"

namespace binomseq::io {
namespace {

/// Up to this many lines of one term may stand above longer ones, as rows of their own.
constexpr uint64_t most_leading_singles = 2;

/// Below this width, a shorter last group is as likely a list of numbers: "12 0".
constexpr uint64_t narrowest_ragged_group = 4;

}  // namespace

RowReader::RowReader(Tokenizer& tokens, TermReader& terms, const ReadOptions& options,
                     const Heading& heading)
    : tokens_(tokens),
      terms_(terms),
      options_(options),
      columns_(heading.columns),
      may_be_numbers_(heading.may_be_numbers),
      runs_together_(reads_digit_runs(options)),
      in_column_(!options.shape_is_given()) {}

void RowReader::begin_line(std::string_view line, char delimiter, const LineMark& mark,
                           Assembler& out) {
  tokens_.begin_cells(delimiter);
  line_ = {.delimiter = delimiter,
           .start = tokens_.place(),
           .marked = mark.kind != LineMark::Kind::none,
           .continues = mark.kind == LineMark::Kind::continues_row};
  if (line_.continues &&
      (marked_terms_ == 0 || marked_terms_ != mark.terms_before.value_or(marked_terms_))) {
    tokens_.fail({line_.start.line, 1},
                 fmt::format("this line does not follow on from the {} above it",
                             counted(marked_terms_, "term")));
  }
  if (trimmed(line).empty() || starts_comment(trimmed(line))) return;
  if (!line_.continues) end_marked_row(out);
  if (line_.marked) return leave_column(out, line_.start);
  if (columns_.first == FirstColumn::names || columns_.first == FirstColumn::numbered_names)
    skip_name(line);
}

void RowReader::skip_name(std::string_view line) {
  const bool spaced = line_.delimiter == ' ';
  const bool numbered = columns_.first == FirstColumn::numbered_names;
  const std::string_view cell = line.substr(0, cell_length(line, line_.delimiter));
  const std::string_view text = spaced ? line : cell;
  if (trimmed(text).empty()) return;
  size_t length = name_length(text);
  if (length == 0 && columns_.some_unnamed) return;
  // A line of words alone is no row, so all but its first are left to be refused.
  if (spaced && length == text.size())
    length = text.find_first_not_of(" \t") + cell_length(trimmed(text), ' ');
  const auto words = words_of(text.substr(0, 256));
  if (length == 0 &&
      (spaced || words.empty() || !is_name(words[0]) || !is_letter(trimmed(text)[0]))) {
    const std::string_view first = trimmed(text).substr(0, cell_length(trimmed(text), ' '));
    tokens_.fail(line_.start,
                 "the first row begins with a name, but this one with " + quote(first));
  }
  if (lines_ == 0)
    one_letter_label_ =
        trimmed(text.substr(0, length)).size() == 1 && (spaced || length == cell.size());
  if (spaced && numbered) length += cell_length(line.substr(length), ' ');
  if (!spaced) {
    const size_t last_word = last_word_at(cell);
    line_.filled = numbered || !is_number(trimmed(cell.substr(last_word)));
    length = line_.filled ? cell.size() : last_word;
  }
  line_.cell = spaced ? words_of(line.substr(0, length)).size() : 0;
  tokens_.skip(length);
}

bool RowReader::keeps_cell() const {
  if (line_.marked) return true;
  if (columns_.selected) return line_.cell == *columns_.selected;
  return !(line_.cell == 0 && columns_.first == FirstColumn::index) &&
         !(line_.cell + 1 == columns_.width && columns_.last_is_label);
}

/// Passes over a cell that may hold anything. Returns false if the line has ended.
bool RowReader::skip_cell() {
  if (line_.delimiter == ' ' &&
      (tokens_.upcoming() == Token::line_end || tokens_.upcoming() == Token::end))
    return false;
  const std::string_view text = tokens_.source().peek(longest_word);
  const std::string_view cell = text.substr(0, cell_length(text, line_.delimiter));
  if (!trimmed(cell).empty()) line_.used_cells = line_.cell + 1;
  line_.filled = line_.delimiter != ' ';
  if (!line_.filled && cell != "|") ++line_.cell;
  tokens_.skip(cell.size());
  return true;
}

bool RowReader::advance(Assembler& out) {
  if (!line_.filled && !keeps_cell() && skip_cell()) return true;
  if (!line_.empty_cell && !is_filtered() && (read_run(out) || read_numbers(out))) return true;
  const Token token = tokens_.next();
  if (token.ends_line()) {
    end_line(out);
    return false;
  }
  if (token.kind == line_.delimiter || (token.kind == Token::word && token.text.empty())) {
    if (!line_.filled && !line_.empty_cell) line_.empty_cell = token.place;
    line_.filled = false;
    if (token.kind == line_.delimiter) ++line_.cell;
  } else if (token.kind == Token::word) {
    add_word(token, out);
  } else if (token.kind == '|' && columns_.selected) {
    return true;
  } else if (token.kind != ';' || tokens_.upcoming() > Token::line_end) {
    tokens_.fail_unexpected(token);  // a last semicolon only ends a statement
  }
  return true;
}

bool RowReader::read_numbers(Assembler& out) {
  if (line_.words < 3 || line_.filled || line_.group > 1 || line_.closed ||
      !terms_.allows_plain_numbers())
    return false;
  const size_t count = read_plain_numbers(tokens_, options_.field.prime(), line_.delimiter, out);
  line_.terms += count;
  line_.words += count;
  line_.cell += count;
  return count != 0;
}

/// The vectorised path for a line's first word, where it is too long to be a token.
bool RowReader::read_run(Assembler& out) {
  const bool spaced = line_.delimiter == ' ' || line_.delimiter == '\t';
  if (!runs_together_ || line_.marked || !(line_.in_run || line_.words == 0)) return false;
  if (line_.filled && !line_.in_run) return false;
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
  line_.closed = !spaced;
  line_.filled = line_.delimiter != ' ';
  line_.in_run = digits != 0;
  return line_.in_run;
}

/// Digits run together between spaces or tabs, or else where they are all that the line holds.
bool RowReader::is_run(const Token& token) const {
  const std::string_view word = token.text;
  if (!has_digit_terms(options_.field.prime()) || word.size() < 2 || !all_digits(word))
    return false;
  if (line_.marked) return token.quoted && line_.words == 0;
  if (line_.delimiter == ' ' || line_.delimiter == '\t') return true;
  // The word is in the source's buffer, so what follows it can be seen without reading on.
  const std::string_view rest = tokens_.source().peek(0);
  const size_t next = rest.find_first_not_of(" \t,;");
  const bool is_last =
      next == npos || rest[next] == '\r' || rest[next] == '\n' || rest[next] == '#';
  return line_.words == 0 && (is_last || is_filtered());
}

void RowReader::add_word(Token token, Assembler& out) {
  const bool spaced = line_.delimiter == ' ' || line_.delimiter == '\t';
  if (line_.empty_cell) tokens_.fail(*line_.empty_cell, "a cell is empty, so a term is missing");
  if (line_.filled && !spaced)
    tokens_.fail(token.place,
                 fmt::format("expected '{}' before {}", line_.delimiter, quote(token.text)));
  // A sentence's full stop.
  if (token.text.size() > narrowest_ragged_group && token.text.ends_with('.') && runs_together_)
    token.text.remove_suffix(1);
  const bool digits = is_run(token);
  line_.one_run =
      ++line_.words == 1 && digits && spaced && is_digit_run(token.text, options_.field.prime());
  line_.ends_in_zero = token.text == "0" || (line_.words == 1 && all_digits(token.text));
  line_.used_cells = line_.cell + 1;
  line_.filled = line_.delimiter != ' ';
  if (!line_.filled) ++line_.cell;
  if (line_.closed && (!spaced || line_.marked)) {
    tokens_.fail(
        token.place,
        "this line has digits run together, and more beside them\n`--select` reads one column");
  }
  if (digits && runs_together_) {
    check_group(token, token.text.size());
    line_.closed |= !spaced || line_.marked;
    count_terms(token.text.size(), token.place, out);
    return terms_.add_run(token, out);
  }
  const uint32_t term = terms_.term(token);
  if (runs_together_ && spaced) check_group(token, 1);
  count_terms(1, token.place, out);
  out.push(term);
}

void RowReader::check_group(const Token& token, size_t width) {
  if (line_.group == 0) line_.group = width;
  if (width == line_.group && !line_.closed) return;
  if (width < line_.group && line_.group >= narrowest_ragged_group && !line_.closed) {
    line_.closed = true;
    return;
  }
  if (line_.words == 2 && line_.group == 1 && width >= narrowest_ragged_group &&
      is_digit_run(token.text, options_.field.prime()))
    tokens_.fail(token.place,
                 "a number stands before digits run together\n`--select 2` reads the digits alone");
  tokens_.fail(token.place,
               fmt::format("{} is not as wide as the words before it, so these are neither terms "
                           "in 0..{} nor equal groups of them\n"
                           "if they are whole numbers, `--reduce` takes them mod {}",
                           quote(token.text), options_.field.prime() - 1, options_.field.prime()));
}

/// Must be called before the terms are written to the assembler.
void RowReader::count_terms(size_t terms, Place place, Assembler& out) {
  if (line_.terms == 0) {
    if (lines_ == 0) first_place_ = place;
    if ((lines_ == 0 || !in_column_) && !line_.continues) out.begin_row(place);
    if (lines_ == 1 && may_be_numbers_) {
      tokens_.fail(
          first_place_,
          "this first row may be terms, or the numbers of the columns\ngive `--header yes` "
          "or `--header no`");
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
        "give `--length all` to join all lines, or put each sequence in brackets");
  }
  out.split_off_singles(lines_);
  out.begin_row(place);
}

void RowReader::leave_table(Assembler& out, Place place) {
  end_marked_row(out);
  leave_column(out, place);
}

void RowReader::end_marked_row(Assembler& out) {
  if (std::exchange(marked_terms_, 0) != 0) out.end_row();
}

/// Where cells are picked by their place, one too many or too few would pick the wrong ones.
void RowReader::check_cells() const {
  if (line_.used_cells == 0) return;
  if (line_.terms == 0)
    tokens_.fail(line_.empty_cell.value_or(line_.start), "a cell is empty, so a term is missing");
  const size_t cells =
      line_.delimiter == ' ' ? line_.cell : std::max(line_.used_cells, columns_.width);
  if (cells == columns_.width) return;
  tokens_.fail(line_.start, fmt::format("this row has {} and the first has {}",
                                        counted(cells, "cell"), columns_.width));
}

/// A spreadsheet pads its short rows with commas to the width of the longest. Other lines that end
/// in a comma, above one that does not, are a list that was wrapped.
void RowReader::check_wrapping() {
  if (line_.delimiter == ',' && !line_.filled && !line_.empty_cell) {
    if (comma_lines_.count++ == 0) comma_lines_.first = line_.start;
    comma_lines_.terms = line_.terms;
    return;
  }
  const CommaLines above = std::exchange(comma_lines_, {});
  if (above.count == 0 || options_.assembly.cut || in_column_) return;
  const bool all_above = above.count > 1 && above.count + 1 == lines_;
  if (line_.empty_cell ||
      (line_.terms == above.terms + 1 && (!all_above || options_.format == Format::csv)))
    return;
  tokens_.fail(above.first,
               "this line ends in a comma and a later one does not, so they may be one list\n"
               "`--length all` joins the lines, and `--length N` cuts them into sequences");
}

void RowReader::end_line(Assembler& out) {
  if (is_filtered()) check_cells();
  if (line_.terms == 0 && line_.empty_cell && line_.delimiter == ' ' && in_column_ && lines_ != 0) {
    tokens_.fail(*line_.empty_cell, "a cell is empty, so a term is missing");
  }
  if (line_.terms == 0) return;
  if (options_.reduce && line_.one_run && !columns_.selected) {
    tokens_.fail(line_.start,
                 "with `--reduce` this line is one number, but it looks like digits run "
                 "together\nleave out `--reduce`");
  }
  ++lines_;
  all_like_decimals_ &=
      line_.delimiter == ',' && line_.words == 2 && line_.ends_in_zero && !line_.marked;
  if (line_.marked) {
    marked_terms_ += line_.terms;
    return;
  }
  if (!is_filtered()) check_wrapping();
  if (!in_column_) out.end_row();
}

PlainLine RowReader::plain_line() const {
  const bool is_plain = columns_.first == FirstColumn::terms && !is_filtered() && !line_.marked &&
                        !may_be_numbers_ && !all_like_decimals_ && terms_.allows_plain_numbers();
  if (is_plain && runs_together_ && line_.words == 1 && line_.delimiter == ' ')
    return {line_.terms, 0};
  return {is_plain && line_.words == line_.terms ? line_.terms : 0, line_.delimiter};
}

void RowReader::count_plain_lines(size_t lines) {
  lines_ += lines;
  if (comma_lines_.count != 0) comma_lines_.count += lines;
}

void RowReader::finish(Assembler& out) {
  if (lines_ == 1 && one_letter_label_)
    tokens_.fail({first_place_.line, 1}, "the first cell is not a number");
  if (lines_ > 1 && all_like_decimals_ && options_.format != Format::csv &&
      options_.assembly.cut != 2) {
    tokens_.fail(first_place_,
                 "every line reads like 1,0, which may be two terms or one with a decimal comma\n"
                 "give `--length 2` or `--input-format csv` for two terms; for one, save it with "
                 "decimal points");
  }
  out.end_row();
}

}  // namespace binomseq::io
