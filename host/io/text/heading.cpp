// Finds what stands above the rows: titles, a line that gives their size, and a header.
#include <utility>

#include "host/io/text/layout.hpp"

namespace binomseq::io {
namespace {

/// Fewer terms than this stand side by side in a title by chance.
constexpr size_t shortest_row = 4;

/// A line is compared with the one so far below it, which is past any further titles.
constexpr size_t model_distance = 16;

enum class Role : uint8_t { title, header, row };

/// Whether each cell has a name or its column's number, and most have a name.
bool has_names(const Line& line) {
  const Cells& cells = line.cells;
  size_t names = 0;
  const size_t first = cells[0].empty() ? 1 : 0;
  for (size_t i = first; i < cells.size(); ++i) {
    const std::string& cell = cells[i];
    const bool named = is_name(cell) && (cells.size() > 1 || is_title(cell) || cell.size() <= 3);
    names += named ? 1 : 0;
    if (!named && cell != std::to_string(i) && cell != std::to_string(i + 1)) return false;
  }
  return 2 * names > cells.size() - first;
}

size_t lines_with_digits(std::string_view text) {
  constexpr std::string_view starts = "0123456789#";
  size_t lines = 0;
  for (size_t at = text.find_first_of(starts); at != npos; at = text.find_first_of(starts, at)) {
    lines += text[at] != '#' ? 1 : 0;
    at += line_length(text.substr(at));
  }
  return lines;
}

/// One line, and those below it.
class Candidate {
 public:
  Candidate(const Sample& sample, const Line& line, Lines below)
      : sample_(sample), line_(line), below_(first_of(below, model_distance)) {}

  /// `header` is the line above, if that was one.
  Role role(const Line* header) const {
    const auto kind = line_.start.kind;
    if (options_.signs && is_sign_run(trimmed(line_.text)) &&
        (below_.empty() || has_signs(model())))
      return Role::row;
    if (line_.cells.empty() || (is_rule(line_.text) && !below_.empty())) return Role::title;
    if (kind != LineStart::cells)
      return line_.start.is_sentence && is_remark() ? Role::title : Role::row;
    if (below_.empty())
      return has_names(line_) && line_.cells.size() > 1 && !line_.has_label() ? Role::header
                                                                              : Role::row;
    if (header == nullptr && is_size()) return Role::title;
    if (const auto role = as_header(header)) return *role;
    const bool fits_header = header != nullptr && line_.width() > 1 && line_.separator != ' ' &&
                             header->width() == line_.width() && line_.terms != 0;
    return fits_header || is_row() ? Role::row : Role::title;
  }

  /// Whether the line is 0,1,2,... above other rows, and is read as terms only because it can be.
  bool may_number_columns() const {
    return !below_.empty() && !options_.header && line_.separator != ' ' && !line_.has_label() &&
           numbered_stem(line_, line_.is_named() ? 1 : 0) == "" && line_.values[0] == "0";
  }

 private:
  const Line& model() const { return below_.back(); }

  static bool has_signs(const Line& line) {
    return !line.values.empty() && is_sign_run(line.values.back());
  }

  /// The terms that a line would have, whether they are valid or not.
  size_t length_of(const Line& line) const {
    const bool is_run =
        line.values.size() == 1 && has_digit_terms(prime_) && all_digits(line.values[0]);
    return is_run ? line.values[0].size() : std::max(line.values.size() + line.unseen, line.terms);
  }

  /// Whether the line holds as many terms as the rows do, or more than a title would.
  bool has_row_of_terms() const {
    return line_.terms > widest_setting ||
           (line_.terms >= shortest_row && line_.terms == model().terms);
  }

  bool is_row() const {
    if (has_row_of_terms()) return true;
    const Cells& values = line_.values;
    if (!line_.is_named()) return !is_title(line_.text);
    if (std::ranges::any_of(values, is_malformed_number) && !is_title(line_.text)) return true;
    if (options_.signs && has_signs(line_)) return true;
    const auto numbers = static_cast<size_t>(std::ranges::count_if(values, is_number));
    if (values.size() == 1 && !values[0].empty() && !is_date_or_time(values[0]) &&
        (numbers == 1 || is_digit(values[0][0]) || is_malformed_number(values[0])))
      return is_row_of_one_value(values[0]);
    const bool is_short =
        values.size() <= 2 &&
        (line_.has_label() || std::ranges::count_if(line_.cells[0], is_letter) >= 3);
    const bool reads_as_title = is_short || values.empty() || is_title(line_.text);
    const bool is_prose = line_.separator == ' ' && !line_.has_label() && numbers < values.size();
    if (2 * numbers <= values.size() || is_prose) return !reads_as_title;
    if (line_.has_label() && line_.text.find('=', line_.start.length) != npos) return false;
    if (length_of(line_) == length_of(model())) return true;
    const auto terms = std::ranges::count_if(values, [&](const std::string& value) {
      return sample_.may_be_terms(value) && (line_.separator == ' ' || !sample_.is_run(value));
    });
    if (line_.has_label() && values.size() == 2 && !model().is_named()) return false;
    if (line_.has_label()) return values.size() > widest_setting || 2 * terms > std::ssize(values);
    return model().is_named() || line_.width() == length_of(model()) || !reads_as_title;
  }

  /// "s: 0110" may be a row, and "Length: 100" is a setting.
  bool is_row_of_one_value(const std::string& value) const {
    if (value.size() > widest_setting || is_malformed_number(value)) return true;
    const bool as_long = model().values.size() == 1 ? length_of(line_) == length_of(model()) ||
                                                          value.size() == model().values[0].size()
                                                    : line_.terms == length_of(model());
    if (!model().is_named()) return as_long && value.size() >= prime_ && sample_.is_run(value);
    if (as_long || (value.size() > 1 && value[0] == '0')) return true;
    const bool gives_size =
        value == std::to_string(model().terms) || value == std::to_string(rows_below());
    return value.size() >= 3 && sample_.is_run(value) && !gives_size;
  }

  /// Whether a sentence with a list is about the rows below, as "A register with taps (4, 3)" is.
  bool is_remark() const {
    if (below_.empty() || !is_title(line_.text) || has_row_of_terms()) return false;
    const std::string_view list = std::string_view(line_.text).substr(line_.start.length);
    if (line_.terms == words_of(list).size()) return list[0] != '[' && !model().start.is_sentence;
    return !model().start.is_sentence || 2 * line_.terms <= words_of(list).size();
  }

  size_t rows_below() const {
    return lines_with_digits(
        sample_.text.substr(below_[0].whole.data() - sample_.text.data(), Source::look_ahead));
  }

  /// Whether the line's one or two numbers are the terms in a row, the rows, or both.
  bool fits_what_follows() const {
    const Line& next = below_[0];
    const uint64_t first = std::stoull(line_.cells.front());
    const uint64_t last = std::stoull(line_.cells.back());
    const uint64_t width = next.terms;
    const uint64_t rows = rows_below();
    const bool sees_rows = sample_.is_whole && sample_.text.size() <= Source::look_ahead;
    const bool sees_width = sample_.is_whole || below_.size() > 1;
    const auto may_be_rows = [&](uint64_t count) {
      return sees_rows ? count == rows : count >= rows;
    };
    const bool may_be_width = sees_width ? last == width : last >= width;
    if (last < 2) return false;
    if (line_.cells.size() == 2) {
      return next.width() != 2 && ((may_be_rows(first) && may_be_width) ||
                                   (first == width && (may_be_rows(last) || last == prime_)));
    }
    // A single digit is too often just a short row, or the first term of a column.
    const bool is_a_term = is_term(line_.cells[0], options_);
    if (is_a_term && has_digit_terms(prime_))
      return may_be_width && next.separator == ' ' && next.width() > 1;
    if (width == 1) return last > 3 && (sees_rows || !is_a_term) && may_be_rows(last);
    const bool is_like_next = next.width() == 1 && line_.cells[0].size() == next.cells[0].size();
    return !is_like_next && (may_be_width || (may_be_rows(last) && (!is_a_term || are_even())));
  }

  bool are_even() const {
    return std::ranges::all_of(below_,
                               [&](const Line& row) { return row.width() == model().width(); });
  }

  /// Programming contests and some libraries write the size first.
  bool is_size() const {
    const auto is_count = [](const std::string& cell) {
      return all_digits(cell) && cell[0] != '0' && cell.size() < widest_setting;
    };
    if (options_.header || options_.assembly.cut == 1 || line_.has_label() || line_.width() > 2 ||
        !std::ranges::all_of(line_.cells, is_count) || !fits_what_follows())
      return false;
    if (!std::ranges::all_of(line_.cells,
                             [&](const auto& cell) { return sample_.may_be_terms(cell); }))
      return true;
    // This program writes such a line too, with one digit to a term or with commas.
    if (line_.separator == ',' ||
        (line_.cells[0].size() > 1 && reads_digit_runs(options_) && !are_even()))
      return false;
    sample_.fail(line_,
                 "this line may be terms, or the size of what follows\ngive `--header yes` to skip "
                 "it, or `--header no`");
  }

  /// Whether the line has a cell for each column, or for each but the first.
  bool fits_below() const {
    return below_[0].separator == line_.separator &&
           (line_.width() == below_[0].width() || lacks_first_cell(line_, below_));
  }

  std::optional<Role> as_header(const Line* above) const {
    const bool is_asked_for = options_.header == true && above == nullptr;
    if (line_.has_label())
      return is_asked_for && is_row() ? std::optional(Role::header) : std::nullopt;
    const bool named = has_names(line_) && !has_row_of_terms();
    if (options_.header == false)
      return named && line_.separator != ' ' ? std::optional(Role::row) : std::nullopt;
    if (named || is_asked_for)
      return fits_below() || !is_title(line_.text) ? Role::header : Role::title;
    return above == nullptr && numbers_columns() ? std::optional(Role::header) : std::nullopt;
  }

  /// A row 0,1,2,... is a header where it cannot be terms, or where an index column shows it.
  bool numbers_columns() const {
    const Cells& cells = line_.cells;
    const size_t first = cells[0].empty() || line_.is_named() ? 1 : 0;
    const bool no_terms = !options_.reduce && !is_term(cells.back(), options_);
    const bool above_index =
        lacks_first_cell(line_, below_) && (no_terms || line_.separator != ',');
    if (cells == Cells{"", "0"} || (cells == Cells{"0"} && above_index)) return true;
    if (numbered_stem(line_, first) != "") return false;
    if (cells[0].empty() || above_index || (line_.is_named() && !below_[0].is_named())) return true;
    return no_terms && (cells[first] == "0" || line_.separator != ' ');
  }

  const Sample& sample_;
  const Line& line_;
  Lines below_;
  const ReadOptions& options_ = sample_.options;
  uint32_t prime_ = options_.field.prime();
};

/// A title may name the field, as "GF(3)" or "p = 3".
void check_modulus(const Sample& sample, const Line& title) {
  const std::string& text = title.text;
  const size_t field = text.find("GF(");
  const bool names_p = text.starts_with("p =") || text.starts_with("p=");
  if (field == npos && !names_p) return;
  const size_t at = field != npos ? field + 3 : title.start.length;
  const std::string modulus = text.substr(at, text.find_first_not_of("0123456789", at) - at);
  if (const auto why = modulus.empty() ? std::nullopt : other_modulus(modulus, sample.options))
    sample.fail(title, "{}", *why);
}

}  // namespace

SampleTable find_table(const Sample& sample, Layout& layout) {
  SampleTable table{nullptr, sample.lines};
  bool has_header = false;
  for (; !table.rows.empty(); table.rows = table.rows.subspan(1)) {
    const Line& line = table.rows[0];
    const Candidate candidate(sample, line, table.rows.subspan(1));
    const Role role = candidate.role(table.header);
    if (role == Role::row && candidate.may_number_columns() && table.header == nullptr) {
      layout.notes.push_back(
          sample.remark(line, "this row counts up, and is read as terms; `--header yes` skips it"));
    }
    if (role == Role::row) break;
    layout.skip(line);
    has_header |= role == Role::header;
    if (role == Role::header) table.header = &line;
    if (role == Role::header || is_rule(line.text)) continue;
    table.header = nullptr;
    check_modulus(sample, line);
    if (line.terms >= shortest_row)
      layout.notes.push_back(
          sample.remark(line, "skipped as a title, as it is not as long as the rows"));
  }
  if (sample.options.header == true && !has_header && layout.skipped_lines.empty())
    layout.notes.push_back(sample.name +
                           ": `--header yes` changes nothing here: no line is a header");
  return table;
}

bool stands_above_table(const Sample& sample, const Line& line, Lines below) {
  return Candidate(sample, line, below).role(nullptr) != Role::row;
}

std::optional<std::string> numbered_stem(const Line& line, size_t first, size_t last) {
  if (line.cells.size() < first + last + 2) return std::nullopt;
  const auto cells = std::span(line.cells).subspan(first, line.cells.size() - first - last);
  if (!cells[0].ends_with('0') && !cells[0].ends_with('1')) return std::nullopt;
  const std::string stem = cells[0].substr(0, cells[0].size() - 1);
  size_t number = cells[0].back() - '0';
  size_t gap = line.unseen;
  for (const std::string& cell : cells) {
    if (cell != stem + std::to_string(number)) number += std::exchange(gap, 0);
    if (cell != stem + std::to_string(number++)) return std::nullopt;
  }
  return stem.empty() || is_letter(stem[0]) ? std::optional(stem) : std::nullopt;
}

}  // namespace binomseq::io
