#include "host/io/text/size_line.hpp"

#include "host/core/message.hpp"
#include "host/io/text/term_reader.hpp"

namespace binomseq::io {
namespace {

/// A size as far as the look-ahead shows it.
struct SeenSize {
  uint64_t seen;
  bool is_whole;

  bool may_be(uint64_t size) const { return is_whole ? size == seen : size >= seen; }
};

size_t lines_with_digits(std::string_view text) {
  constexpr std::string_view starts = "0123456789#";
  size_t lines = 0;
  for (size_t at = text.find_first_of(starts); at != npos; at = text.find_first_of(starts, at)) {
    lines += text[at] != '#' ? 1 : 0;
    at = text.find_first_of("\r\n", at);
  }
  return lines;
}

bool fits_what_follows(const SplitLine& line, const SplitLine& next, SeenSize width, SeenSize rows,
                       const ReadOptions& options) {
  const uint32_t prime = options.field.prime();
  const uint64_t first = std::stoull(line.cells.front());
  const uint64_t last = std::stoull(line.cells.back());
  if (last < 2) return false;
  if (line.cells.size() == 2) {
    // Rows and terms, terms and rows, or terms and p; unless the rows are pairs too.
    return next.cells.size() != 2 &&
           ((rows.may_be(first) && width.may_be(last)) ||
            (first == width.seen && (rows.may_be(last) || last == prime)));
  }
  // A single digit is too often just a short row, or the first term of a column.
  const bool is_a_term = is_term(line.cells[0], options);
  if (is_a_term && has_digit_terms(prime))
    return width.may_be(last) && next.delimiter == ' ' && next.cells.size() > 1;
  if (width.seen == 1) return last > 3 && (rows.is_whole || !is_a_term) && rows.may_be(last);
  const bool is_like_next = next.cells.size() == 1 && line.cells[0].size() == next.cells[0].size();
  return !is_like_next && (width.may_be(last) || rows.may_be(last));
}

}  // namespace

bool is_size_line(const SplitLine& line, const std::vector<SplitLine>& below, Tokenizer& tokens,
                  const ReadOptions& options) {
  const auto is_size = [](const std::string& cell) {
    return all_digits(cell) && cell[0] != '0' && cell.size() < 12;
  };
  if (options.header || below.empty() || line.cells.size() > 2 ||
      !std::ranges::all_of(line.cells, is_size))
    return false;
  const std::string_view rest = tokens.following_lines();
  const SeenSize rows{lines_with_digits(rest), rest.size() + line.line.size() < Source::look_ahead};
  const SeenSize width{terms_in_line(below[0], options), rows.is_whole || below.size() > 1};
  if (!fits_what_follows(line, below[0], width, rows, options)) return false;
  const auto may_be_terms = [&](const std::string& cell) {
    return options.reduce || is_term(cell, options) || is_digit_run(cell, options.field.prime());
  };
  if (!std::ranges::all_of(line.cells, may_be_terms)) return true;
  tokens.fail(
      tokens.place(),
      "this line may be terms, or the size of what follows\ngive `--header yes` to skip it, "
      "or `--header no`");
}

}  // namespace binomseq::io
