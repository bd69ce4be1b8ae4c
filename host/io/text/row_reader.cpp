#include "host/io/text/row_reader.hpp"

#include <algorithm>
#include <utility>

#include "kernels/cpu/convert/digit_text.hpp"

namespace binomseq::io {
namespace {

/// Below this width, a shorter last group is as likely a list of numbers: "12 0".
constexpr uint64_t narrowest_ragged_group = 4;

}  // namespace

void RowReader::begin_line(std::string_view line, const LineStart& start) {
  const std::string_view rest = line.substr(start.length);
  const bool marked = start.kind != LineStart::cells;
  row_ = {.separator = layout_.separator != 0 && !marked ? layout_.separator : separator_of(rest),
          .start = tokens_.place(),
          .position = tokens_.source().position(),
          .has_label = start.length != 0 && !marked,
          .marked = marked,
          .continues = start.kind == LineStart::continues_row};
  if (row_.continues &&
      (marked_terms_ == 0 || marked_terms_ != start.terms_before.value_or(marked_terms_)))
    tokens_.fail(row_.start, "this line does not follow on from the {} above it",
                 counted(marked_terms_, "term"));
  tokens_.begin_cells(row_.separator);
  if (row_.has_label && layout_.one_column && !trimmed(rest).empty())
    check_subscript(trimmed(line.substr(0, start.length)));
  tokens_.skip(start.length);
  if (is_tagged_row(rest, layout_)) return tokens_.skip(rest.find('#') + 1);
  if (trimmed(rest).empty() || starts_comment(trimmed(rest))) {
    row_.filled = row_.marked = true;  // nothing is picked from it
    return;
  }
  if (!row_.continues && std::exchange(marked_terms_, 0) != 0) out_.end_row();
  if (row_.separator == '|' && trimmed(rest)[0] == '|') tokens_.skip(rest.find('|') + 1);
  if (!marked &&
      (layout_.first == FirstColumn::names || layout_.first == FirstColumn::numbered_names))
    skip_name(tokens_.source().peek(longest_word).substr(0, longest_word));
}

/// The terms of "s[0] = 1" above "s[4] = 1" would be taken for neighbours.
void RowReader::check_subscript(std::string_view label) {
  const size_t open = label.find_first_of("[(");
  const size_t close = label.find_first_of("])");
  if (open >= close || close - open > 12 || !all_digits(label.substr(open + 1, close - open - 1)))
    return;
  if (!next_label_.empty() && label.substr(0, close) != next_label_)
    tokens_.fail(row_.start, "the subscripts must count up under one name, but this is {}",
                 quote(label.substr(0, close + 1)));
  next_label_ = std::string(label.substr(0, open + 1)) +
                std::to_string(std::stoull(std::string(label.substr(open + 1))) + 1);
}

/// `text` goes on past the line, as a name in quotes may.
void RowReader::skip_name(std::string_view text) {
  const bool spaced = row_.separator == ' ';
  const bool numbered = layout_.first == FirstColumn::numbered_names;
  text = text.substr(0, spaced ? line_length(text) : cell_length(text, row_.separator));
  if (trimmed(text).empty()) return;
  size_t length = name_length(text);
  if (length == 0 && layout_.some_unnamed) return;
  const std::string_view first = trimmed(text).substr(0, cell_length(trimmed(text), ' '));
  const auto words = words_of(text.substr(0, 256));
  if (length == 0 &&
      (spaced || words.empty() || !is_name(words[0]) || !is_letter(trimmed(text)[0])))
    tokens_.fail(row_.start, "the first row begins with a name, but this one with {}",
                 quote(first));
  // A line of words alone is no row, so all but its first are left to be refused.
  if (spaced && length == text.size()) length = first.end() - text.begin();
  if (spaced && numbered) length += cell_length(text.substr(length), ' ');
  if (!spaced) {
    row_.filled = numbered || !is_number(trimmed(text.substr(last_word_at(text))));
    length = row_.filled ? text.size() : last_word_at(text);
  }
  row_.has_name = true;
  row_.cell = spaced ? cells_of(text.substr(0, length), ' ').size() : 0;
  tokens_.skip(length);
}

bool RowReader::keeps_cell() const {
  if (row_.marked) return true;
  if (layout_.selected) return row_.cell == *layout_.selected;
  return !(row_.cell == 0 && layout_.first == FirstColumn::index) &&
         !(row_.cell + 1 == layout_.width && layout_.last_is_label);
}

/// Passes over a cell that may hold anything. Returns false if the line has ended.
bool RowReader::skip_cell() {
  if (row_.separator == ' ' &&
      (tokens_.upcoming() == Token::line_end || tokens_.upcoming() == Token::end))
    return false;
  const std::string_view text = tokens_.source().peek(longest_word);
  const std::string_view cell = text.substr(0, cell_length(text, row_.separator));
  if (!trimmed(cell).empty()) row_.used_cells = row_.cell + 1;
  row_.filled = row_.separator != ' ';
  if (!row_.filled && cell != "|") ++row_.cell;
  tokens_.skip(cell.size());
  return true;
}

bool RowReader::advance() {
  if (!row_.filled && !keeps_cell() && skip_cell()) return true;
  if (row_.words == 0) row_.first_byte = bytes_read();
  if (!row_.empty_cell && (read_signs() || read_run() || read_numbers())) return true;
  const Token token = tokens_.next();
  if (token.ends_line()) {
    end_line();
    return false;
  }
  if (token.kind == row_.separator || (token.kind == Token::word && token.text.empty())) {
    if (!row_.filled && !row_.empty_cell) row_.empty_cell = token.place;
    row_.filled = false;
    if (token.kind == row_.separator) ++row_.cell;
  } else if (token.kind == Token::word) {
    add_word(token);
  } else if (token.kind == '|' && layout_.selected && row_.separator == ' ') {
    return true;
  } else if (token.kind != ';' || tokens_.upcoming() > Token::line_end) {
    tokens_.fail_unexpected(token);  // a last semicolon only ends a statement
  }
  return true;
}

bool RowReader::read_numbers() {
  if (row_.words < 3 || picks_cells() || row_.filled || row_.group > 1 || row_.closed ||
      !terms_.allows_plain_numbers())
    return false;
  const size_t count = read_plain_numbers(tokens_, options_.field.prime(), row_.separator, out_);
  row_.terms += count;
  row_.words += count;
  row_.cell += count;
  return count != 0;
}

/// The vectorised path for a line's first word, where it is too long to be a token.
bool RowReader::read_run() {
  if (!runs_together_ || row_.marked || !(row_.in_run || row_.words == 0)) return false;
  if (row_.filled && !row_.in_run) return false;
  if (!row_.in_run && row_.separator == ' ') tokens_.upcoming();
  Source& source = tokens_.source();
  const std::string_view text =
      source.peek(longest_word).substr(0, row_.in_run ? Source::look_ahead : longest_word);
  if (!row_.in_run && !(text.size() == longest_word && all_digits(text.substr(0, 64))))
    return false;
  const size_t digits = cpu::read_digits(options_.field.prime(), text.data(), text.size(),
                                         static_cast<uint8_t*>(out_.room(text.size())));
  if (!row_.in_run && digits < text.size()) return false;
  count_terms(digits, tokens_.place());
  out_.commit(digits);
  source.skip(digits);
  row_.words = 1;
  row_.group = row_.terms;
  row_.closed = !is_spaced();
  row_.filled = row_.separator != ' ';
  row_.used_cells = row_.cell + 1;
  row_.in_run = digits != 0;
  if (!row_.in_run && !row_.filled) ++row_.cell;
  return row_.in_run;
}

/// With --signs, a + or a - without a number behind it is a term.
bool RowReader::read_signs() {
  if (!options_.signs || (row_.filled && !row_.in_run)) return false;
  if (row_.separator != '\t') tokens_.upcoming();
  const std::string_view text = tokens_.source().peek(8).substr(0, 8);
  const auto sign = bare_sign_at(text);
  if (!sign) return row_.in_run = false;
  count_terms(1, tokens_.place());
  out_.push(sign->term);
  row_.in_run = bare_sign_at(text.substr(sign->length)).has_value();
  tokens_.skip(sign->length);
  row_.words = 1;
  row_.used_cells = row_.cell + 1;
  row_.filled = row_.separator != ' ';
  if (!row_.in_run && !row_.filled) ++row_.cell;
  return true;
}

/// Digits run together between spaces or tabs, or else where they are all that the line holds.
bool RowReader::is_run(const Token& token) const {
  const std::string_view word = token.text;
  if (!has_digit_terms(options_.field.prime()) || word.size() < 2 || !all_digits(word))
    return false;
  if (row_.marked) return token.quoted && row_.words == 0;
  if (is_spaced()) return true;
  // The word is in the source's buffer, so what follows it can be seen without reading on.
  const std::string_view rest = tokens_.source().peek(0);
  const size_t next = rest.find_first_not_of(" \t,;|");
  const bool is_last =
      next == npos || rest[next] == '\r' || rest[next] == '\n' || rest[next] == '#';
  return row_.words == 0 && (is_last || picks_cells());
}

void RowReader::add_word(Token token) {
  const bool spaced = is_spaced();
  row_.end_byte = bytes_read();
  if (row_.empty_cell) tokens_.fail(*row_.empty_cell, "a cell is empty, so a term is missing");
  if (row_.filled && !spaced)
    tokens_.fail(token.place, "expected '{}' before {}", row_.separator, quote(token.text));
  // A sentence's full stop.
  if (token.text.size() > narrowest_ragged_group && token.text.ends_with('.') && runs_together_)
    token.text.remove_suffix(1);
  const bool digits = is_run(token);
  row_.one_run =
      ++row_.words == 1 && digits && spaced && is_digit_run(token.text, options_.field.prime());
  row_.used_cells = row_.cell + 1;
  row_.filled = row_.separator != ' ';
  if (!row_.filled) ++row_.cell;
  if (row_.closed && (!spaced || row_.marked))
    tokens_.fail(
        token.place,
        "this line has digits run together, and more beside them\n`--select` reads one column");
  if (digits && runs_together_) {
    check_group(token, token.text.size());
    row_.closed |= !spaced || row_.marked;
    count_terms(token.text.size(), token.place);
    return terms_.add_run(token, out_);
  }
  const uint32_t term = terms_.term(token);
  if (runs_together_ && spaced) check_group(token, 1);
  count_terms(1, token.place);
  out_.push(term);
}

void RowReader::check_group(const Token& token, size_t width) {
  if (row_.group == 0) row_.group = width;
  if (width == row_.group && !row_.closed) return;
  if (width < row_.group && row_.group >= narrowest_ragged_group && !row_.closed) {
    row_.closed = true;
    return;
  }
  if (row_.words == 2 && row_.group == 1 && width >= narrowest_ragged_group &&
      is_digit_run(token.text, options_.field.prime()))
    tokens_.fail(token.place,
                 "a number stands before digits run together\n`--select 2` reads the digits alone");
  tokens_.fail(token.place,
               "{} is not as wide as the words before it, so these are neither terms in 0..{} nor "
               "equal groups of them\nif they are whole numbers, `--reduce` takes them mod {}",
               quote(token.text), options_.field.prime() - 1, options_.field.prime());
}

/// Must be called before the terms are written to the assembler.
void RowReader::count_terms(size_t terms, Place place) {
  if (row_.terms == 0 && (lines_ == 0 || !layout_.one_column) && !row_.continues)
    out_.begin_row(place);
  row_.terms += terms;
  if (!layout_.one_column || (row_.terms <= 1 && !row_.marked)) return;
  tokens_.fail(row_.start,
               "the lines above hold one term each, as one sequence does, but this one holds "
               "more\ngive `--length all` to join all lines, or put each sequence in brackets");
}

void RowReader::end_table() {
  if (std::exchange(marked_terms_, 0) != 0 || layout_.one_column) out_.end_row();
}

/// Where cells are picked by their place, one too many or too few would pick the wrong ones.
void RowReader::check_cells() const {
  if (row_.used_cells == 0) return;
  const size_t cells = row_.separator == ' ' ? row_.cell : std::max(row_.used_cells, layout_.width);
  if (cells == layout_.width) return;
  tokens_.fail(row_.start, "this row has {} and the first has {}", counted(cells, "cell"),
               layout_.width);
}

/// A spreadsheet pads its short rows with commas to the width of the longest. Other lines that end
/// in a comma, above one that does not, are a list that was wrapped.
void RowReader::check_wrapping() {
  if (row_.separator == ',' && !row_.filled && !row_.empty_cell) {
    if (comma_lines_.count++ == 0) comma_lines_.first = row_.start;
    return;
  }
  const CommaLines above = std::exchange(comma_lines_, {});
  if (above.count == 0 || options_.assembly.cut || layout_.one_column) return;
  const bool all_above = above.count > 1 && above.count + 1 == lines_;
  if (row_.empty_cell ||
      (row_.terms == last_terms_ + 1 && (!all_above || options_.format == Format::csv)))
    return;
  tokens_.fail(above.first,
               "this line ends in a comma and a later one does not, so they may be one "
               "list\n`--length all` joins the lines, and `--length N` cuts them into sequences");
}

void RowReader::end_line() {
  const bool lacks_terms =
      row_.has_name || row_.used_cells != 0 ||
      (row_.empty_cell && row_.separator == ' ' && layout_.one_column && lines_ != 0);
  if (row_.terms == 0 && lacks_terms)
    tokens_.fail(row_.empty_cell.value_or(row_.start), "a cell is empty, so a term is missing");
  if (row_.terms == 0) return;
  if (picks_cells()) check_cells();
  if (options_.reduce && row_.one_run && !layout_.selected)
    tokens_.fail(row_.start,
                 "with `--reduce` this line is one number, but it looks like digits run "
                 "together\nleave out `--reduce`");
  const bool is_odd =
      row_.terms <= 3 && row_.words == 1 && (layout_.one_column || row_.terms != last_terms_);
  if (row_.has_label && labelled_lines_ == 0 && lines_ != 0 && is_odd)
    tokens_.fail(
        row_.start,
        "only this line has a label, so it seems to sum up those above\nput a # before it");
  ++lines_;
  labelled_lines_ += row_.has_label ? 1 : 0;
  if (row_.marked) {
    marked_terms_ += row_.terms;
    return;
  }
  if (!picks_cells()) check_wrapping();
  last_terms_ = row_.terms;
  if (!layout_.one_column) out_.end_row();
}

PlainLine RowReader::plain_line() const {
  if (row_.marked || !terms_.allows_plain_numbers() || (row_.has_label && layout_.one_column))
    return {};
  const bool is_run = runs_together_ && row_.words == 1;
  if (!is_run && row_.words != row_.terms) return {};
  return {row_.terms, is_run ? '\0' : row_.separator, row_.first_byte, row_.end_byte};
}

void RowReader::count_plain_lines(size_t lines) {
  lines_ += lines;
  labelled_lines_ += row_.has_label ? lines : 0;
  if (comma_lines_.count != 0) comma_lines_.count += lines;
}

}  // namespace binomseq::io
