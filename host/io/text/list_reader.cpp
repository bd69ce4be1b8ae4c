#include "host/io/text/list_reader.hpp"

#include <utility>

namespace binomseq::io {
namespace {

constexpr size_t deepest_list = 64;

/// The sizes in a declaration of C, as in "uint8_t f[2][8] =". In "s[2] =" the 2 is a subscript.
std::vector<uint64_t> declared_sizes(std::string_view label) {
  const size_t bracket = label.find('[');
  const auto types = words_of(label.substr(0, bracket));
  const auto is_type = [](std::string_view word) {
    return word.ends_with("_t") ||
           is_one_of(word, {"const", "static", "int", "char", "bool", "unsigned"});
  };
  std::vector<uint64_t> sizes;
  if (bracket == npos || label.find("[]") != npos || std::ranges::none_of(types, is_type))
    return sizes;
  for (const std::string_view word : words_of(label.substr(bracket, label.rfind(']') - bracket))) {
    const auto size = count_in(word, 9);
    if (!size) return {};
    sizes.push_back(*size);
  }
  return sizes.size() <= 2 ? sizes : std::vector<uint64_t>();
}

/// Whether each line of the text has so many words, up to a bracket or a semicolon.
bool has_even_lines(std::string_view text, uint64_t words) {
  for (size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end = text.find_first_of("\r\n];%#", at);
    if (end == npos) return true;  // the look-ahead ends here
    const size_t count = words_of(text.substr(at, end - at)).size();
    if (count != 0 && count != words) return false;
    if (text[end] == ']' || text[end] == ';') return true;
    end = std::min(text.find_first_of("\r\n", end), text.size());
  }
  return true;
}

}  // namespace

void ListReader::begin_line(std::string_view line, const LineStart& start) {
  tokens_.skip(start.length);
  tokens_.begin_list();
  line_ = {.number = tokens_.place().line,
           .is_sentence = start.is_sentence,
           .declared_sizes = declared_sizes(line.substr(0, start.length)),
           .terms_before = all_terms_,
           .rows_before = rows_};
  const size_t first = line.find_first_not_of(" [({", start.length);
  const size_t end = line.find_last_not_of(" \t])},;") + 1;
  if (first < end && line_.declared_sizes.empty() &&
      line.substr(first, end - first).find_first_of("#[({])}") == npos)
    line_.plain = {0, 0, first, end};
}

bool ListReader::advance() {
  if (read_numbers()) return true;
  const Token token = tokens_.next();
  if (token.ends_line() && levels_.empty()) return false;
  if (token.kind == Token::end) tokens_.fail(levels_.back().place, "this bracket is never closed");
  if (token.kind == Token::word) {
    word(token);
  } else if (is_opener(token.kind)) {
    open(token, false);
  } else if (is_closer(token.kind)) {
    close(token);
  } else if (token.kind == ',' || token.kind == ';') {
    separate(token);
  } else if (token.kind == Token::line_end) {
    break_line(token.place);
  } else {
    transpose(token);
  }
  return true;
}

bool ListReader::read_numbers() {
  if (row_terms_ < 2 || !terms_.allows_plain_numbers()) return false;
  const Level& level = levels_.back();
  const bool is_cut = level.sizes.size() == 2;
  if (is_cut || level.filled != (level.separator == ' ')) return false;
  const size_t count = read_plain_numbers(tokens_, options_.field.prime(), level.separator, out_);
  row_terms_ += count;
  all_terms_ += count;
  return count != 0;
}

PlainLine ListReader::plain_line() const {
  const bool is_plain = rows_ == line_.rows_before + 1 &&
                        tokens_.place().line == line_.number + 1 && !line_.has_run &&
                        !all_single_ && terms_.allows_plain_numbers();
  return {is_plain ? all_terms_ - line_.terms_before : 0, last_separator_, line_.plain.first_byte,
          line_.plain.end_byte};
}

void ListReader::finish() const {
  if (keyed_run_ && run_rows_ != rows_)
    tokens_.fail(*keyed_run_,
                 "this string of digits stands beside lists, and either may be the sequences\nkeep "
                 "only one kind, or call its field 'id' or 'name'");
  if (rows_ < 2 || !all_single_ || options_.shape_is_given() || options_.select) return;
  tokens_.fail(first_place_, "{}", single_column_text(rows_));
}

void ListReader::open(const Token& token, bool is_call) {
  if (levels_.size() == deepest_list)
    tokens_.fail(token.place, "brackets are nested deeper than {}", deepest_list);
  Level level{static_cast<char>(token.kind == '(' ? ')' : token.kind + 2), token.place, is_call,
              all_terms_, rows_};
  if (levels_.empty()) {
    row_depth_ = 0;
    level.sizes = std::exchange(line_.declared_sizes, {});
  } else {
    Level& outer = levels_.back();
    if (outer.has_terms) tokens_.fail(token.place, "this list holds both numbers and lists");
    outer.has_lists = outer.filled = true;
    level.sizes = std::exchange(outer.next_sizes, {});
  }
  levels_.push_back(std::move(level));
}

void ListReader::close(const Token& token) {
  if (levels_.empty() || levels_.back().closer != token.kind) tokens_.fail_unexpected(token);
  const Level& level = levels_.back();
  if (!level.has_terms && !level.has_lists) tokens_.fail(level.place, "this list is empty");
  end_row();
  check_sizes(level);
  if (level.separator != 0) last_separator_ = level.separator;
  line_.last_list_rows = rows_ - level.rows_before;
  levels_.pop_back();
}

/// C and Maple fill up with zeros, and Sage works out a missing size. Neither is done here.
void ListReader::check_sizes(const Level& level) const {
  if (level.sizes.empty()) return;
  const uint64_t terms = all_terms_ - level.terms_before;
  const uint64_t rows = rows_ - level.rows_before;
  const uint64_t first = level.sizes[0];
  if (level.sizes.size() == 2 ? rows == first && terms == first * level.sizes[1]
                              : (level.has_lists ? rows : terms) == first)
    return;
  tokens_.fail(level.place, "this list has {} in {}, which is not the size that is given for it",
               counted(terms, "term"), counted(rows, "row"));
}

void ListReader::separate(const Token& token) {
  if (levels_.empty()) return;
  Level& level = levels_.back();
  if (!level.filled) tokens_.fail(token.place, "a term is missing before {}", quote(token.text));
  level.filled = false;
  level.has_semicolon |= token.kind == ';';
  if (token.kind == ';') end_row();
}

/// In MATLAB's and Julia's [...] a line break ends a row. Everywhere else it means nothing.
void ListReader::break_line(Place end) {
  Level& level = levels_.back();
  const auto is_square = [](const Level& each) { return each.closer == ']'; };
  if (row_terms_ == 0 || !level.filled || !is_square(level) ||
      std::ranges::count_if(levels_, is_square) > 1)
    return;
  tokens_.skip_blank_lines();
  if (const char next = tokens_.upcoming(); next == ',' || next == ';' || next == ']') return;
  if (!level.lines_are_rows) level.lines_are_rows = lines_are_rows(level, end);
  if (level.lines_are_rows == false) return;
  if (level.line_terms == 0) level.line_terms = row_terms_;
  level.filled = false;
  end_row();
}

/// NumPy wraps one long row at 75 columns, and indents the further lines by one.
bool ListReader::lines_are_rows(const Level& level, Place end) {
  constexpr uint64_t numpy_width = 74;  // without the closing bracket
  if (level.separator == ',') return true;
  if (row_terms_ == 1 || (options_.assembly.cut && !options_.columns)) return false;
  const bool numpy_indent = tokens_.place().column == 2 && end.line == level.place.line;
  const std::string_view rest =
      tokens_.source().peek(Source::look_ahead).substr(0, Source::look_ahead);
  if (!has_even_lines(rest, row_terms_)) return false;
  if (!numpy_indent || level.has_semicolon) return true;
  const uint64_t width = end.column - level.place.column;
  if (width <= numpy_width && width + width / row_terms_ > numpy_width) return false;
  if (level.place.column > 1 ||
      rest.substr(std::min(rest.find_first_of("];"), rest.size())).substr(0, 2).find(';') != npos)
    return true;
  tokens_.fail(level.place,
               "these lines may be the rows of a matrix, or one list that was wrapped\n`--length "
               "N` cuts them into sequences, and `--length all` joins them");
}

/// PARI's ~ and MATLAB's quote.
void ListReader::transpose(const Token& token) const {
  if ((token.kind != '~' && token.kind != '\'') || !levels_.empty()) tokens_.fail_unexpected(token);
  if (line_.last_list_rows < 2 || options_.columns || all_single_) return;
  tokens_.fail(token.place,
               "this mark transposes the matrix\n`--columns` reads its columns as the sequences");
}

void ListReader::word(Token token) {
  token.text = name_ = token.text;
  // Mathematica's mark on a wrapped line, and Magma's [* *].
  if (!token.quoted && (name_ == ">" || name_ == "*")) return;
  const char after = tokens_.upcoming();
  // MATLAB goes on in the next line. NumPy's print has these dots after three terms, for a gap.
  if (name_ == "..." && after == Token::line_end && row_terms_ > 3) return tokens_.skip_line();
  if (levels_.empty() && after != '=' && call_named(name_) == Call::unknown)
    return word_outside(token);
  if (is_opener(after) && (is_name(name_) || call_named(name_) == Call::zero)) return call(token);
  if (after == ':' ? !levels_.empty() && levels_.back().closer == '}'
                   : after == '=' && is_name(name_))
    return keyword(token);
  if (levels_.empty()) return word_outside(token);
  if (after == ',' && take_size(token)) return;
  const bool stands_alone = token.quoted || (is_closer(after) && !levels_.back().has_terms);
  if (stands_alone && name_.size() > 1 && all_digits(name_) && reads_digit_runs(options_))
    return add_run(token);
  add_term(terms_.term(token), token.place);
}

void ListReader::add_term(uint32_t term, Place place) {
  if (levels_.empty()) tokens_.fail(place, "this number stands outside the brackets");
  Level& level = levels_.back();
  if (level.has_lists) tokens_.fail(place, "this list holds both numbers and lists");
  if (level.sizes.size() == 2 && row_terms_ == level.sizes[1]) end_row();
  if (row_terms_++ == 0) {
    out_.begin_row(level.has_terms ? place : level.place);
    if (rows_ == 0) first_place_ = level.place;
    if (row_depth_ == 0) row_depth_ = levels_.size();
    if (row_depth_ != levels_.size())
      tokens_.fail(level.place,
                   "this list is not as deep as the one before, so one of them holds no terms");
  } else {
    const char separator = level.filled ? ' ' : ',';
    if (level.separator == 0) level.separator = separator;
    if (separator != level.separator)
      tokens_.fail(place, "some terms of this list have commas between them, and some have not");
  }
  level.has_terms = level.filled = true;
  ++all_terms_;
  out_.push(term);
}

/// A run of digits is a row, as a list of them would be.
void ListReader::add_run(const Token& token) {
  Level& level = levels_.back();
  if (level.has_terms)
    tokens_.fail(token.place, "this list holds both numbers and digits run together");
  level.has_lists = level.filled = line_.has_run = true;
  out_.begin_row(token.place);
  terms_.add_run(token, out_);
  row_terms_ = token.text.size();
  all_terms_ += row_terms_;
  ++run_rows_;
  end_row();
}

void ListReader::end_row() {
  if (row_terms_ == 0) return;
  if (const Level& level = levels_.back();
      level.line_terms != 0 && level.line_terms != row_terms_) {
    tokens_.fail(tokens_.place(), "the row before this place has {}, and the first line has {}",
                 counted(row_terms_, "term"), level.line_terms);
  }
  all_single_ &= std::exchange(row_terms_, 0) == 1;
  ++rows_;
  out_.end_row();
}

}  // namespace binomseq::io
