// hex, for p = 2: a line is one integer, with four terms to a digit. The first term is its highest
// bit, so 43 is 01000011; with BitOrder::lsb it is the lowest, and 43 is 11000010. With
// --sbox a line is a table, and each entry has the same number of digits.

#include <algorithm>
#include <utility>

#include "host/io/text/layout.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

/// Names and settings look like hexadecimal digits, so a label counts only before 0x or a quote.
size_t hex_label_length(std::string_view line) {
  const std::string_view rest = line.substr(label_length(line));
  return lower_case(rest.substr(0, 2)) == "0x" || rest.find_first_of("'\"") == 0
             ? line.size() - rest.size()
             : 0;
}

/// Whether a word of the first line may be a row: it is as wide as one below, or very wide.
bool has_hex_row(Lines lines) {
  const std::string& line = lines[0].text;
  const size_t width =
      lines.size() < 2 || lines.back().values.empty() ? 0 : lines.back().values[0].size();
  return std::ranges::any_of(words_of(line), [&](std::string_view word) {
    word.remove_prefix(word.find_last_of(":=") + 1);
    const bool is_setting =
        all_digits(word) &&
        (word.size() <= 2 || (word[0] != '0' && word.size() != width && word.size() <= 12));
    return all_hex_digits(word) && word.size() > 1 && !is_setting &&
           (word.size() == width || word.size() >= 8);
  });
}

/// Whether each line begins with its number or its offset, as in a hex dump.
bool is_numbered(Lines lines, size_t entry_digits) {
  if (lines.size() < 2 || lines[0].cells.size() < 2) return false;
  const Cells& first = lines[0].cells;
  size_t digits = 0;
  for (size_t i = 1; i < first.size(); ++i) digits += first[i].size();
  const auto steps_by = [&](int base, uint64_t step) {
    uint64_t next = 0;
    for (size_t i = 0; i < lines.size() && lines[i].cells.size() > 1; ++i) {
      const auto number = count_in(lines[i].cells[0], 20, base);
      if (!number || (i == 0 ? number > 1U : number != next)) return false;
      next = *number + step;
    }
    return lines[1].cells.size() > 1 && (lines.size() > 2 || first[0].size() > 2);
  };
  return steps_by(10, 1) || steps_by(16, 1) || steps_by(16, digits / entry_digits) ||
         steps_by(10, digits / entry_digits) || steps_by(8, digits / entry_digits);
}

/// Whether the first line is 00 01 02 ..., as the top of a table's border is.
bool has_border(Lines lines) {
  if (lines.size() < 2 || lines[0].width() < 4 || lines[1].width() != lines[0].width() + 1)
    return false;
  return std::ranges::all_of(lines[0].cells, [next = 0U](const std::string& cell) mutable {
    return count_in(cell, 7, 16) == next++;
  });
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

[[noreturn]] void fail_numbered(const std::string& where) {
  fail_at(where,
          "this line seems to begin with its number or an offset, which are no terms\ncut that "
          "column off, or else remove the spaces");
}

Layout hex_layout(const Sample& sample, size_t entry_digits, bool backwards) {
  Layout layout = skipping(
      sample, [](Lines lines) { return is_hex_title(lines[0].text) && !has_hex_row(lines); });
  Lines rows = sample.lines;
  while (!rows.empty() && rows[0].number < layout.first_line) rows = rows.subspan(1);
  if (is_numbered(rows, entry_digits)) fail_numbered(Place{rows[0].number, 1}.in(sample.name));
  if (has_border(rows)) fail_numbered(Place{rows[1].number, 1}.in(sample.name));
  if (backwards && !rows.empty() && rows[0].width() > 1)
    layout.notes.push_back(
        sample.remark(rows[0],
                      "the line is one integer, so its last group holds the first terms; for the "
                      "lowest bit of each byte first, give the bytes to `--input-format bits`"));
  return layout;
}

/// Appends the values of the digits that come next, and returns how many.
uint64_t read_group(Source& source, Spool& digits, std::vector<uint8_t>& buffer) {
  for (const uint64_t before = digits.size();;) {
    const std::string_view text = source.peek(1);
    buffer.clear();
    for (size_t i = 0; i < text.size() && hex_value(text[i]) >= 0; ++i)
      buffer.push_back(hex_value(text[i]));
    if (buffer.empty()) return digits.size() - before;
    source.skip(buffer.size());
    digits.append(buffer);
  }
}

/// Groups are equally wide, and only the last may be shorter. `entry_digits` is 0 without --sbox.
void read_hex_line(Tokenizer& tokens, unsigned entry_digits, Spool& digits,
                   std::vector<uint8_t>& buffer) {
  const char mark = tokens.upcoming();
  const bool quoted = mark == '"' || mark == '\'';
  if (quoted) tokens.skip(1);
  if (lower_case(tokens.source().peek(2).substr(0, 2)) == "0x") tokens.skip(2);
  const Place start = tokens.place();
  for (uint64_t width = 0, last = 0; hex_value(tokens.upcoming()) >= 0;) {
    const bool follows_shorter = last != width && entry_digits == 0;
    const Place place = tokens.place();
    last = read_group(tokens.source(), digits, buffer);
    if (entry_digits != 0 && last % entry_digits != 0)
      tokens.fail(place, "an entry has {}, and this group has {}", counted(entry_digits, "digit"),
                  last);
    if (width == 0) width = last;
    if (follows_shorter || last > width) fail_numbered(start.in(tokens.source().name()));
  }
  if (quoted && tokens.upcoming() == mark) tokens.skip(1);
  if (tokens.upcoming() > Token::line_end || tokens.upcoming() < 0 || digits.size() == 0)
    tokens.fail(tokens.place(), "expected a hexadecimal digit, not {}", quote(tokens.line()));
}

void add_bits(std::span<const uint8_t> digits, bool backwards, Assembler& out) {
  auto* terms = static_cast<uint8_t*>(out.room(4 * digits.size()));
  for (size_t i = 0; i < 4 * digits.size(); ++i) terms[i] = digits[i / 4] >> (3 - i % 4) & 1;
  if (backwards) std::reverse(terms, terms + 4 * digits.size());
  out.commit(4 * digits.size());
}

void add_entries(std::span<const uint8_t> digits, size_t entry_digits, TableEntries& entries,
                 Assembler& out) {
  for (size_t at = 0; at < digits.size(); at += entry_digits) {
    uint64_t entry = 0;
    for (const uint8_t digit : digits.subspan(at, entry_digits)) entry = 16 * entry + digit;
    out.push(entries.term_for(entry));
  }
  out.commit(0);
}

/// With the lowest bit first a line begins with the last terms, so its digits are spooled.
class HexWriter final : public Writer {
 public:
  using Writer::Writer;

 private:
  void print(const Piece& block, std::string& text) override {
    if (block.length % 4 != 0)
      throw InputError(fmt::format("hex has four terms to a digit, so it cannot hold a row of {}",
                                   block.length));
    const bool backwards = options_.bit_order == BitOrder::lsb;
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      for (size_t n = 0; n < block.terms.length(); ++n) {
        const size_t place = (block.offset + n) % 4;
        digit_ |= block.terms(row, n) << (backwards ? place : 3 - place);
        if (place == 3) text += "0123456789abcdef"[std::exchange(digit_, 0)];
      }
      if (backwards) {
        line_.append(ConstView(text.data(), TermType::u8, 1, text.size()));
        text.clear();
      }
      if (block.ends_row()) backwards ? write_reversed() : text.push_back('\n');
    }
  }

  void write_reversed() {
    const auto write_part = [&](uint64_t /*first*/, View part) {
      char* digits = static_cast<char*>(part.data());
      std::reverse(digits, digits + part.length());
      file_.write({digits, part.length()});
    };
    for_each_part(line_, write_part, true);
    file_.write("\n");
    line_.clear();
  }

  Spool line_{TermType::u8, file_.temporary_directory()};
  unsigned digit_ = 0;
};

}  // namespace

/// The first term may be in the last digit, so a line's digits are spooled before they are used.
Parser parse_hex(Source& source, const ReadOptions& options, Assembler& out) {
  const bool backwards = options.bit_order == BitOrder::lsb && !options.sbox;
  const unsigned entry_digits = divide_up(options.sbox.value_or(0), 4U);
  const Layout layout =
      hex_layout(sample_of(source, options), options.sbox ? entry_digits : 2, backwards);
  std::ranges::for_each(layout.notes, options.note);
  Spool digits(TermType::u8, options.assembly.temporary_directory);
  std::vector<uint8_t> part;
  for (Tokenizer tokens(source, layout.first_line); tokens.skip_blank_lines(); digits.clear()) {
    tokens.skip(hex_label_length(tokens.line()));
    out.begin_row(tokens.place());
    read_hex_line(tokens, entry_digits, digits, part);
    for (uint64_t left = digits.size(); left != 0; left -= part.size()) {
      part.resize(std::min<uint64_t>(left, std::max(entry_digits, 1U) << 16));
      digits.read(backwards ? left - part.size() : digits.size() - left, part);
      options.sbox ? add_entries(part, entry_digits, *options.entries, out)
                   : add_bits(part, backwards, out);
      if (left == part.size()) out.end_row();
      co_yield Pause();
    }
  }
  note_what_was_read(source, options, out.tally(), skipped_by(layout));
}

std::unique_ptr<Writer> make_hex_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<HexWriter>(file, options);
}

}  // namespace binomseq::io
