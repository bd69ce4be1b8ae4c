// Finds whether the first and the last column of a table hold labels.

#include <map>

#include "host/io/text/layout.hpp"

namespace binomseq::io {
namespace {

/// Without a header, fewer rows than this count up by chance too often to say anything of them.
constexpr size_t fewest_suspicious_rows = 4;
constexpr size_t fewest_convincing_rows = 8;

/// More rows than this tell nothing more, and a later index may begin anew.
constexpr size_t most_rows = 17;

/// The number in "3", "3.", "3:" or "3)".
std::optional<uint64_t> row_number(std::string_view cell) {
  if (cell.ends_with('.') || cell.ends_with(':') || cell.ends_with(')')) cell.remove_suffix(1);
  return cell.size() > 1 && cell[0] == '0' ? std::nullopt : count_in(cell, 15);
}

Lines first_few(Lines rows) { return first_of(rows, fewest_suspicious_rows); }

/// Whether the first `inputs` digits of each row spell its number, in either direction.
bool spells_row_numbers(const std::vector<std::string>& rows, size_t inputs, uint32_t prime) {
  bool forwards = true;
  bool backwards = true;
  for (size_t row = 0; row < rows.size(); ++row) {
    size_t rest = row;
    for (size_t i = 0; i < inputs; ++i, rest /= prime) {
      forwards &= rows[row][inputs - 1 - i] - '0' == static_cast<int>(rest % prime);
      backwards &= rows[row][i] - '0' == static_cast<int>(rest % prime);
    }
    if (rest != 0) return false;
  }
  return forwards || backwards;
}

/// Whether a header's names are a series, as t0 t1 t2 or a b c are, but for some at its ends.
bool has_series(const Line& header, size_t first, size_t last) {
  if (header.cells.size() < first + last + 2) return false;
  return numbered_stem(header, first, last) ||
         std::all_of(
             header.cells.begin() + static_cast<ptrdiff_t>(first),
             header.cells.end() - static_cast<ptrdiff_t>(last),
             [](const std::string& name) { return name.size() == 1 && is_letter(name[0]); });
}

/// A row's name, and the word behind it: "run" and "2" in both "run 2,0,1" and "run 2 0 1".
std::pair<std::string, std::string> name_and_number(const Line& row) {
  const bool spaced = row.separator == ' ';
  const std::string_view text =
      std::string_view(row.text).substr(0, spaced ? npos : cell_length(row.text, row.separator));
  const size_t end = spaced ? name_length(text) : last_word_at(text);
  const std::string_view rest = text.substr(end);
  return {std::string(trimmed(text.substr(0, end))),
          std::string(rest.substr(0, cell_length(rest, ' ')))};
}

class ColumnFinder {
 public:
  ColumnFinder(const Sample& sample, const SampleTable& table, Layout& layout)
      : sample_(sample),
        header_(table.header != nullptr && !table.header->has_label() ? table.header : nullptr),
        rows_(first_of(table.rows, most_rows)),
        layout_(layout) {}

  void find() const {
    if (top_.has_label()) return;
    layout_.last_is_label = ends_in_labels();
    if (layout_.last_is_label) {
      layout_.separator = fits_header() ? header_->separator : top_.separator;
      layout_.width = top_.width();
    }
    if (header_ != nullptr && has_index_under(*header_)) {
      layout_.first = FirstColumn::index;
    } else if (top_.is_named()) {
      if (!std::ranges::all_of(top_.values, is_name)) find_names();
    } else if (top_.width() > 1 &&
               all_rows([&](const Line& row) { return row.width() == top_.width(); })) {
      if (counts_up(rows_) && has_bare_index()) layout_.first = FirstColumn::index;
      if (layout_.first == FirstColumn::terms && !are_all_terms()) check_for_inputs();
    }
  }

 private:
  template <class Holds>
  bool all_rows(Holds holds) const {
    return std::ranges::all_of(rows_,
                               [&](const Line& row) { return !row.cells.empty() && holds(row); });
  }

  bool fits_header() const { return header_ != nullptr && header_->width() == top_.width(); }

  /// Whether an option says that a column of valid terms is no label.
  bool are_all_terms() const { return options_.columns || options_.assembly.cut == top_.width(); }

  bool has_index_under(const Line& header) const {
    if (header.cells[0].empty() || lacks_first_cell(header, rows_)) return true;
    // A name of several words is more than the first cell between spaces.
    if (header.width() < 2 || top_.width() < 2 || (top_.is_named() && !fits_header())) return false;
    const size_t last = layout_.last_is_label ? 1 : 0;
    const bool in_series = has_series(header, 0, last);
    const bool stands_out = !in_series && has_series(header, 1, last);
    const auto holds_term = [&](const Line& row) { return may_be_term(row.cells[0], options_); };
    const auto holds_no_term = [&](const Line& row) { return !sample_.may_be_terms(row.cells[0]); };
    const bool is_beside_runs = reads_digit_runs(options_) && top_.width() == 2 + last &&
                                top_.cells[1].size() > 2 && sample_.may_be_terms(top_.cells[1]) &&
                                top_.cells[0].size() != top_.cells[1].size();
    if (!all_rows(holds_term)) {
      return stands_out || is_beside_runs || (rows_.size() > 1 && counts_up(first_few(rows_))) ||
             (!in_series && !top_.is_named() && all_rows(holds_no_term));
    }
    if (options_.columns) return stands_out && counts_up(rows_) && numbered_stem(header, 1, last);
    if (!counts_up(stands_out ? first_few(rows_) : rows_) || (!stands_out && are_all_terms()))
      return false;
    if (stands_out || is_beside_runs) return true;
    if (numbered_stem(header, 0, last)) return false;
    return rows_.size() >= (in_series && header.width() > 2 ? 3 : 2);
  }

  void find_names() const {
    const auto [name, number] = name_and_number(top_);
    if (rows_.size() == 1 && top_.values.size() == 1 && top_.values[0].size() == 1 &&
        header_ == nullptr)
      sample_.fail(top_, "{} is not a number", quote(top_.cells[0]));
    if (rows_.size() == 1 && top_.cells[0].size() == 1 && header_ == nullptr)
      sample_.fail(top_, "the first cell is not a number");
    layout_.first = numbers_are_labels() ? FirstColumn::numbered_names : FirstColumn::names;
    const size_t terms = top_.terms + (top_.separator == ' ' ? 0 : 1);
    layout_.some_unnamed = layout_.first == FirstColumn::names && !all_rows([&](const Line& row) {
                             return row.is_named() || row.terms != terms;
                           });
  }

  /// Whether some name is repeated, and a number counts up behind each name.
  bool numbers_tell_rows_apart() const {
    std::map<std::string, uint64_t> last;
    for (const Line& row : rows_) {
      const auto [name, word] = name_and_number(row);
      const auto number = row_number(word);
      if (!number || (last.contains(name) && *number != last[name] + 1)) return false;
      last[name] = *number;
    }
    return last.size() == 1 ? rows_.size() > 1
                            : last.size() < rows_.size() && rows_.size() >= fewest_suspicious_rows;
  }

  bool numbers_are_labels() const {
    if (top_.separator == ' ') return top_.values.size() > 1 && numbers_tell_rows_apart();
    const auto ends_in_term = [&](const Line& row) {
      const std::string word = name_and_number(row).second;
      const bool like_next = row.cells.size() > 1 && word.size() == row.cells[1].size();
      return sample_.is_term(word) || (is_number(word) && (options_.reduce || word[0] == '-')) ||
             (like_next && sample_.is_run(word));
    };
    if (!all_rows(ends_in_term) || fits_header()) return true;
    const auto [name, number] = name_and_number(top_);
    if (rows_.size() == 1 && number == "1" && name.size() > 2 &&
        (options_.format == Format::csv || top_.separator != ','))
      sample_.fail(top_,
                   "the number behind {} may be a part of the label, or the first term\nput a "
                   "colon behind the label",
                   quote(name));
    return numbers_tell_rows_apart();
  }

  bool ends_in_labels() const {
    if (top_.width() < 2) return false;
    if (fits_header() && header_->width() > 2) {
      const std::string& name = header_->cells.back();
      const bool stands_out = name.size() > 1 && !is_digit(name.back()) &&
                              (has_series(*header_, 0, 1) || has_series(*header_, 1, 1));
      const auto holds_no_term = [&](const Line& row) {
        return !sample_.may_be_terms(row.cells.back());
      };
      const auto holds_term = [&](const Line& row) {
        return sample_.may_be_terms(row.cells.back());
      };
      if (stands_out && !(are_all_terms() && all_rows(holds_term)) && find_inputs().values != 1)
        return true;
      if (!is_digit(name.back()) && name.size() > 1 && rows_.size() > 1 &&
          all_rows(holds_no_term) && sample_.may_be_terms(top_.cells[top_.cells.size() - 2]))
        return true;
    }
    // A lone letter may be a slip for a term, unless every row of several has one.
    const auto is_labelled = [&](const Line& row) {
      const std::string& last = row.cells.back();
      return row.width() == top_.width() && is_name(last) &&
             (last.size() > 2 || rows_.size() > 1) &&
             all_digits(row.cells[row.cells.size() - 2].substr(0, 1)) &&
             !is_number(lower_case(last));
    };
    return std::ranges::all_of(
        rows_.first(rows_.size() - (rows_.size() > 2 ? 1 : 0)),
        [&](const Line& row) { return row.cells.size() > 1 && is_labelled(row); });
  }

  /// For a first column that counts up under no header. It is an index if it alone leaves the
  /// field.
  bool has_bare_index() const {
    const auto last = static_cast<ptrdiff_t>(layout_.last_is_label ? 1 : 0);
    const auto fits = [&](const std::string& cell) {
      return sample_.is_term(cell) || sample_.is_run(cell);
    };
    const bool leaves_field =
        !sample_.is_term(rows_.back().cells[0]) && rows_.size() > (options_.reduce ? 3 : 2);
    const bool others_fit = all_rows([&](const Line& row) {
      return std::all_of(row.cells.begin() + 1, row.cells.end() - last, fits);
    });
    const bool is_run = top_.cells[1].size() > 3 && sample_.is_run(top_.cells[1]);
    // "1. 0 1 1" is an item of a numbered list.
    if (!all_digits(top_.cells[0]) && all_digits(top_.cells[1])) return true;
    if (others_fit && !options_.columns && row_number(top_.cells[0]) <= 1U &&
        (leaves_field || (is_run && rows_.size() > 1)))
      return true;
    if (are_all_terms() || options_.header == false || rows_.size() < fewest_suspicious_rows)
      return false;
    const bool convincing = leaves_field || rows_.size() >= fewest_convincing_rows;
    if (convincing && top_.width() - last == 2 &&
        (leaves_field || header_ != nullptr || options_.reduce))
      sample_.fail(top_,
                   "the first column counts up, so the second seems to be one sequence\n`--select "
                   "2` reads that; `--length 2` takes each line as a sequence");
    if (leaves_field && !options_.reduce)
      sample_.fail(top_,
                   "the first column counts up, so it seems to hold no terms\n`--select` reads one "
                   "column; under a header, the first is skipped");
    note("the first column counts up, and is read as terms; `--select` reads one column");
    return false;
  }

  /// The first digits of the rows, if they count as the inputs of a truth table do.
  struct Inputs {
    size_t count = 0;
    size_t values = 0;
    bool count_down = false;
  };

  Inputs find_inputs() const {
    const uint32_t prime = options_.field.prime();
    if (rows_.size() < fewest_suspicious_rows || !has_digit_terms(prime)) return {};
    std::vector<std::string> digits;
    for (const Line& row : rows_) {
      std::string& joined = digits.emplace_back();
      for (const std::string& cell : row.cells)
        joined += sample_.is_term(cell) ? std::to_string(read_number(cell, prime).residue) : cell;
      if (joined.size() != digits[0].size() || joined.size() > 64) return {};
    }
    // Logic texts and Mathematica begin with all inputs true. Such a table is mirrored here.
    const bool count_down = prime == 2 && header_ != nullptr && digits[0].starts_with("11");
    for (std::string& row : digits)
      std::ranges::transform(row, row.begin(),
                             [&](char c) { return static_cast<char>(count_down ? c ^ 1 : c); });
    size_t count = digits[0].size();
    while (count > 1 && !spells_row_numbers(digits, count, prime)) --count;
    return count < 2 || count == digits[0].size()
               ? Inputs()
               : Inputs{count, digits[0].size() - count, count_down};
  }

  void check_for_inputs() const {
    const Inputs inputs = find_inputs();
    if (inputs.count == 0) return;
    // Without a header these may be all words of a code, and this program writes such with commas.
    const bool is_table = header_ != nullptr ? !numbered_stem(*header_) || inputs.values == 1
                                             : top_.separator != ',' && inputs.values <= 2;
    const std::string seen =
        fmt::format("the first {} terms of each line count {}, as the inputs of a truth table do",
                    inputs.count, inputs.count_down ? "down" : "up");
    if (!is_table) return note(seen + "; `--select` reads one column");
    if (inputs.count_down)
      sample_.fail(top_, "{}\nput its rows in ascending order, and `--select` the column of values",
                   seen);
    const std::string last = fits_header() ? header_->cells.back() : std::to_string(top_.width());
    sample_.fail(top_,
                 "{}\n`--select {}` reads that column; `--length {}` takes each line as a sequence",
                 seen, printable(last, 40), top_.width());
  }

  void note(const std::string& text) const { layout_.notes.push_back(sample_.remark(top_, text)); }

  const Sample& sample_;
  const Line* header_;
  Lines rows_;
  const Line& top_ = rows_[0];
  const ReadOptions& options_ = sample_.options;
  Layout& layout_;
};

}  // namespace

bool counts_up(Lines rows) {
  const auto number = [](const Line& row) {
    return row.cells.empty() ? std::nullopt : row_number(row.cells[0]);
  };
  const auto first = number(rows[0]);
  for (size_t i = 0; first && i < rows.size(); ++i) {
    if (number(rows[i]) != *first + i) return false;
  }
  return first.has_value();
}

bool lacks_first_cell(const Line& header, Lines rows) {
  const bool deliberate = header.separator != ' ' || header.text[0] == ' ' ||
                          header.text[0] == '"' || !numbered_stem(header).value_or("").empty();
  if (!deliberate || rows.size() < 2 || rows[0].width() != header.width() + 1) return false;
  return counts_up(first_few(rows)) ||
         (header.is_named() && std::ranges::all_of(first_few(rows), [&](const Line& row) {
            return row.is_named() && !row.has_label() && row.width() == header.width() + 1 &&
                   row.values.size() + 1 == row.cells.size();
          }));
}

void find_columns(const Sample& sample, const SampleTable& table, Layout& layout) {
  ColumnFinder(sample, table, layout).find();
}

}  // namespace binomseq::io
