#include "host/io/pair_reader.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <utility>

#include "host/core/numbers/expression.hpp"
#include "host/io/input.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

/// Words above a header or above a pair are a title, unless they name the pair's columns.
bool is_title_above(Lines lines) {
  const Line& line = lines[0];
  const auto has_number = [](const Line& each) {
    return std::ranges::any_of(each.cells,
                               [](const std::string& cell) { return is_digit(cell[0]); });
  };
  if (line.start.kind != LineStart::cells || !is_title(line.text) ||
      std::ranges::count_if(line.values, is_number) > 1)
    return false;
  return !has_number(lines[1]) || line.width() < 2 ||
         (line.width() > lines[1].width() && line.separator == ' ');
}

/// n and k stand side by side. Before them may be an index, and behind them a column of words.
void find_pair_columns(const Sample& sample, const SampleTable& table, Layout& layout) {
  const Line& top = table.rows[0];
  const auto all_rows = [&](auto holds) { return std::ranges::all_of(table.rows, holds); };
  Cells names = table.header != nullptr ? table.header->cells : Cells();
  const bool has_corner =
      !names.empty() && (names[0].empty() || lacks_first_cell(*table.header, table.rows));
  const bool has_labels =
      all_rows([](const Line& row) { return row.is_named() && !row.has_label(); });
  const bool is_numbered = !names.empty() && top.width() > 2 && is_number(top.cells[2]) &&
                           table.rows.size() > 1 && counts_up(table.rows) &&
                           lower_case(names[0]) != "n";
  if (top.width() > 2 && (has_corner || has_labels || is_numbered))
    layout.first = FirstColumn::index;
  const size_t first = layout.first == FirstColumn::index ? 1 : 0;
  layout.last_is_label = std::ranges::any_of(table.rows, [&](const Line& row) {
    return row.cells.size() > first + 2 && is_name(row.cells[first + 2]);
  });
  layout.width = first + 2 + (layout.last_is_label ? 1 : 0);
  const size_t n = names.size() >= top.width() ? first : 0;
  if (names.size() >= n + 2 && (lower_case(names[n]) == "k" || lower_case(names[n + 1]) == "n"))
    sample.fail(*table.header, "expected a pair n k, or a header that names n and then k");
}

}  // namespace

PairReader::PairReader(const std::string& path, const std::string& temporary_directory,
                       std::optional<bool> header, std::function<void(const std::string&)> note)
    : opened_(as_utf8(open_file(path, false, temporary_directory).source)),
      source_(*opened_),
      tokens_(source_),
      note_(std::move(note)) {
  if (!source_.peek(npy_magic.size()).starts_with(npy_magic)) {
    open_text(header);
    return;
  }
  if (header) note_(source_.name() + ": `--header` changes nothing here: it is for tables of text");
  open_array(temporary_directory);
}

PairChunk PairReader::next(size_t most) {
  PairChunk pairs;
  pairs.n.reserve(most);
  pairs.k.reserve(most);
  if (array_) read_array(most, pairs);
  while (!array_ && pairs.n.size() < most && !source_.peek(1).empty()) {
    if (layout_.width != 2 || depth_ != 0 || !read_plain_line(pairs)) read_line(pairs);
  }
  if (!array_) done_ += pairs.n.size();
  if (!array_ && done_ != 0 && pairs.n.empty()) finish_text();
  if (done_ == 0) fail_at(source_.name(), "the input is empty: it holds no pairs");
  return pairs;
}

void PairReader::open_array(const std::string& temporary_directory) {
  const NpyHeader& header = array_.emplace(read_npy_header(source_));
  if (header.shape.size() != 2 || header.shape[1] != 2)
    fail_at(source_.name(), "the array has the shape ({}), and pairs need (pairs, 2)",
            fmt::join(header.shape, ", "));
  if (header.encoding.kind != 'u' && header.encoding.kind != 'i')
    fail_at(source_.name(), "pairs must be integers, as floats lose digits\nsave them as uint64");
  if (!header.fortran_order) return;

  all_n_.emplace(TermType::u8, temporary_directory);
  for (uint64_t left = header.shape[0] * header.encoding.bytes; left != 0;) {
    const std::string_view bytes = source_.peek(1).substr(0, left);
    if (bytes.empty()) fail_at(source_.name(), "the file is too short: it ends before any k");
    all_n_->append(ConstView(bytes.data(), TermType::u8, 1, bytes.size()));
    source_.skip(bytes.size());
    left -= bytes.size();
  }
}

void PairReader::read_array(size_t most, PairChunk& pairs) {
  const size_t size = array_->encoding.bytes;
  const size_t count = std::min<uint64_t>(most, array_->shape[0] - done_);
  if (count == 0 && !source_.peek(1).empty())
    fail_at(source_.name(), "there is more after the array's {}", counted(done_, "pair"));

  std::vector<uint8_t> bytes(2 * count * size);
  const size_t spooled = all_n_ ? count * size : 0;
  if (spooled != 0) all_n_->read(done_ * size, View(bytes.data(), 1, spooled));
  const size_t got = source_.read(bytes.data() + spooled, bytes.size() - spooled);
  if (spooled + got < bytes.size())
    fail_at(source_.name(), "the file is too short: it ends in pair {}",
            done_ + got / (all_n_ ? size : 2 * size));
  for (size_t i = 0; i < count; ++i, ++done_) {
    pairs.n.push_back(array_value(&bytes[(all_n_ ? i : 2 * i) * size], done_, "n"));
    pairs.k.push_back(array_value(&bytes[(all_n_ ? count + i : 2 * i + 1) * size], done_, "k"));
  }
}

uint64_t PairReader::array_value(const uint8_t* bytes, uint64_t pair, const char* name) const {
  const auto [kind, size, big_endian] = array_->encoding;
  uint64_t value = 0;
  size == 8 ? std::memcpy(&value, bytes, 8) : std::memcpy(&value, bytes, size);
  if (big_endian) value = __builtin_bswap64(value) >> (64 - 8 * size);
  if (kind == 'u' || value >> (8 * size - 1) == 0) return value;
  fail_at(source_.name(), "pair {}: {} is negative", pair, name);
}

void PairReader::open_text(std::optional<bool> header) {
  const Sample sample = sample_of(source_);
  Lines rows = sample.lines;
  layout_.width = 2;
  if (rows.empty()) return;
  for (; rows.size() > 1 && is_title_above(rows); rows = rows.subspan(1)) layout_.skip(rows[0]);
  const size_t titles = layout_.skipped_lines.size();
  const Line& top = rows[0];
  const bool is_table = top.start.kind == LineStart::cells;
  const bool has_names = is_table && std::ranges::count_if(top.cells, is_name) >= 2 &&
                         !std::ranges::any_of(top.cells, is_number);
  const bool is_count = is_table && rows.size() > 1 && top.width() == 1 &&
                        all_digits(top.cells[0]) && top.cells[0].size() < 19;
  if (header.value_or(has_names || is_count)) {
    if (is_count && !header) count_ = std::stoull(top.cells[0]);
    layout_.skip(top);
    rows = rows.subspan(1);
  }
  if (!rows.empty() && rows[0].start.kind == LineStart::cells) {
    const Line* names = layout_.skipped_lines.size() == titles || top.width() < 2 ? nullptr : &top;
    find_pair_columns(sample, {names, rows}, layout_);
  }
  const bool may_count = is_table && !header && layout_.skipped_lines.empty() && sample.is_whole &&
                         rows.size() > 1 && top.width() == 2 &&
                         top.cells[0] == std::to_string(line_ends_in(sample.text.substr(
                                             0, sample.text.find_last_not_of(" \r\n"))));
  if (may_count)
    note_(sample.remark(top,
                        "this line is read as a pair, but its first number counts the lines below; "
                        "`--header yes` skips it"));
  tokens_.skip_to_line(layout_.first_line);
}

void PairReader::finish_text() {
  if (depth_ != 0) tokens_.fail(tokens_.place(), "a bracket is never closed");
  if (count_.value_or(done_) != done_)
    tokens_.fail(
        {layout_.skipped_lines.back(), 1},
        "this line is no pair, and it does not count the {} below\n`--header yes` skips it",
        counted(done_, "pair"));
  const std::string skipped = skipped_by(std::exchange(layout_, {}));
  if (!skipped.empty())
    note_(fmt::format("{}: read {}; skipped {}", source_.name(), counted(done_, "pair"), skipped));
}

/// The usual line, two decimal numbers and one separator, without the tokenizer.
bool PairReader::read_plain_line(PairChunk& pairs) {
  const std::string_view text = source_.peek(64);
  const char* end = text.data() + text.size();
  uint64_t n = 0;
  uint64_t k = 0;
  const auto first = std::from_chars(text.data(), end, n);
  if (first.ec != std::errc() || first.ptr == end ||
      std::string_view(" ,\t").find(*first.ptr) == npos)
    return false;
  const auto second = std::from_chars(first.ptr + 1, end, k);
  const std::string_view rest(second.ptr, end);
  if (second.ec != std::errc() || !(rest.starts_with('\n') || rest.starts_with("\r\n")))
    return false;
  tokens_.skip_lines(1, second.ptr - text.data() + (rest[0] == '\n' ? 1 : 2));
  pairs.n.push_back(n);
  pairs.k.push_back(k);
  return true;
}

/// In brackets a pair ends at its closing bracket, and else at the end of its line.
void PairReader::read_line(PairChunk& pairs) {
  if (mark_of(tokens_.line()).kind == LineStart::markup) return tokens_.skip_line();
  if (depth_ == 0) tokens_.skip(label_length(tokens_.line()));
  bool lacks_index = layout_.first == FirstColumn::index;
  bool after_word = !numbers_.empty() || depth_ != 0;
  std::optional<Place> empty_cell;
  for (Token token = tokens_.next(); !token.ends_line() || depth_ == 0; token = tokens_.next()) {
    if (token.ends_line()) return end_pair(token.place, pairs);
    if (token.kind == ',' || token.kind == ';') {
      if (!std::exchange(after_word, false) && !empty_cell) empty_cell = token.place;
      continue;
    }
    after_word = true;
    if (is_opener(token.kind) && numbers_.empty()) {
      ++depth_;
    } else if (is_closer(token.kind) && depth_ != 0) {
      --depth_;
      end_pair(token.place, pairs);
    } else if (token.kind != Token::word) {
      tokens_.fail_unexpected(token);
    } else if (empty_cell) {
      tokens_.fail(*empty_cell, "a cell is empty, so a number is missing");
    } else if (numbers_.size() == 2 && layout_.last_is_label && !is_number(token.text)) {
      tokens_.skip_line();
      return end_pair(token.place, pairs);
    } else if (numbers_.size() == 2) {
      tokens_.fail(token.place, "a line holds one pair n k, and this is a third cell");
    } else if (!std::exchange(lacks_index, false)) {
      numbers_.push_back(number(token));
    }
  }
}

void PairReader::end_pair(Place place, PairChunk& pairs) {
  if (numbers_.size() == 1) tokens_.fail(place, "the line ends after n, so k is missing");
  if (numbers_.empty()) return;
  pairs.n.push_back(numbers_[0]);
  pairs.k.push_back(numbers_[1]);
  numbers_.clear();
}

uint64_t PairReader::number(const Token& token) const {
  Index value;
  try {
    value = Index(token.text);
  } catch (const ExpressionError& error) {
    tokens_.fail({token.place.line, token.place.column + error.position}, "{}: {}",
                 quote(token.text), error.reason);
  }
  const auto small = value.to_uint64();
  if (!small)
    tokens_.fail(token.place, "{} is outside 0..2^64-1\n'binomial N K' takes one pair of any size",
                 abridged(value));
  if (token.text.find('.') != npos && *small >> 53 != 0)
    tokens_.fail(token.place,
                 "{} may have been rounded: a float holds 53 bits\nsave the pairs as integers",
                 quote(token.text));
  if (read_number(token.text, 2).flaw == Flaw::rounded)
    tokens_.fail(token.place,
                 "{} may have been rounded: it has fewer digits than its exponent needs",
                 quote(token.text));
  return *small;
}

}  // namespace binomseq::io
