#include "host/io/pair_reader.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <utility>

#include "host/core/numbers/expression.hpp"
#include "host/io/formats/npy_header.hpp"
#include "host/io/input.hpp"
#include "host/io/text/layout.hpp"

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

/// Sets `count` if a line gives the number of pairs.
Layout pair_layout(const Sample& sample, std::optional<uint64_t>& count) {
  const std::optional<bool> header = sample.options.header;
  Layout layout{.width = 2};
  Lines rows = sample.lines;
  if (rows.empty()) return layout;
  for (; rows.size() > 1 && is_title_above(rows); rows = rows.subspan(1)) layout.skip(rows[0]);
  const Line& top = rows[0];
  const bool is_table = top.start.kind == LineStart::cells;
  const bool has_names = is_table && std::ranges::count_if(top.cells, is_name) >= 2 &&
                         !std::ranges::any_of(top.cells, is_number);
  if (is_table && !header && rows.size() > 1 && top.width() == 1) count = count_in(top.cells[0]);
  const bool has_header = header.value_or(has_names || count);
  if (has_header) layout.skip(top);
  rows = rows.subspan(has_header ? 1 : 0);
  if (!rows.empty() && rows[0].start.kind == LineStart::cells)
    find_pair_columns(sample, {has_header && top.width() > 1 ? &top : nullptr, rows}, layout);
  const std::string_view text = sample.text.substr(0, sample.text.find_last_not_of(" \r\n"));
  if (is_table && !header && layout.skipped_lines.empty() && sample.is_whole && rows.size() > 1 &&
      top.width() == 2 && top.cells[0] == std::to_string(line_ends_in(text)))
    layout.notes.push_back(sample.remark(top,
                                         "this line is read as a pair, but its first number counts "
                                         "the lines below; `--header yes` skips it"));
  return layout;
}

uint64_t number_in(const Token& token, const Tokenizer& tokens) {
  Index value;
  try {
    value = Index(token.text);
  } catch (const ExpressionError& error) {
    tokens.fail({token.place.line, token.place.column + error.position}, "{}: {}",
                quote(token.text), error.reason);
  }
  const auto small = value.to_uint64();
  if (!small)
    tokens.fail(token.place, "{} is outside 0..2^64-1\n'binomial N K' takes one pair of any size",
                abridged(value));
  if (token.text.find('.') != npos && *small >> 53 != 0)
    tokens.fail(token.place,
                "{} may have been rounded: a float holds 53 bits\nsave the pairs as integers",
                quote(token.text));
  if (read_number(token.text, 2).flaw == Flaw::rounded)
    tokens.fail(token.place, "{}", flaw_text(Flaw::rounded, quote(token.text), 2));
  return *small;
}

/// The usual line, two decimal numbers and one separator, without the tokenizer.
bool read_plain_pair(Tokenizer& tokens, PairChunk& pairs) {
  const std::string_view text = tokens.source().peek(64);
  uint64_t n = 0;
  uint64_t k = 0;
  const auto first = std::from_chars(text.begin(), text.end(), n);
  if (first.ec != std::errc() || first.ptr == text.end() ||
      std::string_view(" ,\t").find(*first.ptr) == npos)
    return false;
  const auto second = std::from_chars(first.ptr + 1, text.end(), k);
  const std::string_view rest(second.ptr, text.end());
  if (second.ec != std::errc() || !(rest.starts_with('\n') || rest.starts_with("\r\n")))
    return false;
  tokens.skip_lines(1, second.ptr - text.begin() + (rest[0] == '\n' ? 1 : 2));
  pairs.add(n, k);
  return true;
}

/// In brackets a pair ends at its closing bracket, and else at the end of its line. So `depth` of
/// brackets and the `numbers` of a pair may be left open for the next line.
void read_pair_line(Tokenizer& tokens, const Layout& layout, size_t& depth,
                    std::vector<uint64_t>& numbers, PairChunk& pairs) {
  const auto end_pair = [&](Place place) {
    if (numbers.size() == 1) tokens.fail(place, "the line ends after n, so k is missing");
    if (numbers.size() == 2) pairs.add(numbers[0], numbers[1]);
    numbers.clear();
  };
  if (mark_of(tokens.line()).kind == LineStart::markup) return tokens.skip_line();
  if (depth == 0) tokens.skip(label_length(tokens.line()));
  bool lacks_index = layout.first == FirstColumn::index;
  bool after_word = !numbers.empty() || depth != 0;
  std::optional<Place> empty_cell;
  for (Token token = tokens.next(); !token.ends_line() || depth == 0; token = tokens.next()) {
    if (token.ends_line()) return end_pair(token.place);
    if (token.kind == ',' || token.kind == ';') {
      if (!std::exchange(after_word, false) && !empty_cell) empty_cell = token.place;
      continue;
    }
    after_word = true;
    if (is_opener(token.kind) && numbers.empty()) {
      ++depth;
    } else if (is_closer(token.kind) && depth != 0) {
      --depth;
      end_pair(token.place);
    } else if (token.kind != Token::word) {
      tokens.fail_unexpected(token);
    } else if (empty_cell) {
      tokens.fail(*empty_cell, "a cell is empty, so a number is missing");
    } else if (numbers.size() == 2 && layout.last_is_label && !is_number(token.text)) {
      tokens.skip_line();
      return end_pair(token.place);
    } else if (numbers.size() == 2) {
      tokens.fail(token.place, "a line holds one pair n k, and this is a third cell");
    } else if (!std::exchange(lacks_index, false)) {
      numbers.push_back(number_in(token, tokens));
    }
  }
}

Generator<PairChunk> text_pairs(Source& source, const ReadOptions& options, size_t most) {
  std::optional<uint64_t> count;
  const Layout layout = pair_layout(sample_of(source, options), count);
  std::ranges::for_each(layout.notes, options.note);
  Tokenizer tokens(source, layout.first_line);
  size_t depth = 0;
  std::vector<uint64_t> numbers;
  uint64_t done = 0;
  while (!source.peek(1).empty()) {
    PairChunk pairs(most);
    while (pairs.n.size() < most && !source.peek(1).empty()) {
      if (layout.width != 2 || depth != 0 || !read_plain_pair(tokens, pairs))
        read_pair_line(tokens, layout, depth, numbers, pairs);
    }
    done += pairs.n.size();
    if (!pairs.n.empty()) co_yield std::move(pairs);
  }
  if (done == 0) co_return;
  if (depth != 0) tokens.fail(tokens.place(), "a bracket is never closed");
  if (count.value_or(done) != done)
    tokens.fail({layout.skipped_lines.back(), 1},
                "this line is no pair, and it does not count the {} below\n`--header yes` skips it",
                counted(done, "pair"));
  note_what_was_read(source, options, counted(done, "pair"), skipped_by(layout));
}

uint64_t array_value(const Source& source, const Encoding& encoding, const uint8_t* bytes,
                     uint64_t pair, char name) {
  uint64_t value = 0;
  encoding.bytes == 8 ? std::memcpy(&value, bytes, 8) : std::memcpy(&value, bytes, encoding.bytes);
  if (encoding.big_endian) value = __builtin_bswap64(value) >> (64 - 8 * encoding.bytes);
  if (encoding.kind == 'u' || value >> (8 * encoding.bytes - 1) == 0) return value;
  fail_at(source.name(), "pair {}: {} is negative", pair, name);
}

/// In Fortran order all n come before all k, so they are spooled.
Generator<PairChunk> array_pairs(Source& source, const ReadOptions& options, size_t most) {
  if (options.header)
    options.note(source.name() + ": `--header` changes nothing here: it is for tables of text");
  const NpyHeader header = read_npy_header(source);
  if (header.shape.size() != 2 || header.shape[1] != 2)
    fail_at(source.name(), "the array has the shape ({}), and pairs need (pairs, 2)",
            fmt::join(header.shape, ", "));
  if (header.encoding.kind != 'u' && header.encoding.kind != 'i')
    fail_at(source.name(), "pairs must be integers, as floats lose digits\nsave them as uint64");
  const uint64_t all = header.shape[0];
  const size_t size = header.encoding.bytes;
  std::vector<uint8_t> bytes(2 * most * size);
  const auto read_values = [&](size_t count) {
    if (source.read(bytes.data(), count * size) == count * size)
      return View(bytes.data(), 1, count * size);
    fail_at(source.name(), "the file is too short for its {}: it ends after {} bytes",
            counted(all, "pair"), source.position());
  };
  const bool apart = header.fortran_order;
  Spool all_n(TermType::u8, options.assembly.temporary_directory);
  for (uint64_t first = 0; apart && first < all; first += most)
    all_n.append(read_values(std::min<uint64_t>(most, all - first)));
  for (uint64_t first = 0; first < all; first += most) {
    const size_t count = std::min<uint64_t>(most, all - first);
    read_values(apart ? count : 2 * count);
    if (apart) all_n.read(first * size, View(&bytes[count * size], 1, count * size));
    PairChunk pairs(count);
    for (size_t i = 0; i < count; ++i) {
      const uint64_t n = array_value(source, header.encoding,
                                     &bytes[(apart ? count + i : 2 * i) * size], first + i, 'n');
      pairs.add(n, array_value(source, header.encoding, &bytes[(apart ? i : 2 * i + 1) * size],
                               first + i, 'k'));
    }
    co_yield std::move(pairs);
  }
  if (!source.peek(1).empty())
    fail_at(source.name(), "there is more after the array's {}", counted(all, "pair"));
}

}  // namespace

Generator<PairChunk> read_pairs(std::string path, ReadOptions options, size_t most) {
  const auto source = as_utf8(open_file(path, false, options.assembly.temporary_directory).source);
  const bool is_array = source->peek(npy_magic.size()).starts_with(npy_magic);
  Generator<PairChunk> chunks = (is_array ? array_pairs : text_pairs)(*source, options, most);
  auto pairs = chunks.next();
  if (!pairs) fail_at(source->name(), "the input is empty: it holds no pairs");
  for (; pairs; pairs = chunks.next()) co_yield std::move(*pairs);
}

}  // namespace binomseq::io
