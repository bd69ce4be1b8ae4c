// hex, for p = 2: a line is one integer, with four terms to a digit. The first term is its highest
// bit, so 43 is 01000011; with BitOrder::lsb it is the lowest, and 43 is 11000010. With
// --sbox a line is a table, and each entry has the same number of digits.

#include <algorithm>
#include <charconv>
#include <utility>

#include "host/io/files/spool.hpp"
#include "host/io/text/layout.hpp"
#include "host/io/text/number_syntax.hpp"
#include "host/io/text/tokenizer.hpp"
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
      const std::string& cell = lines[i].cells[0];
      uint64_t number = 0;
      const bool whole =
          std::from_chars(cell.data(), cell.data() + cell.size(), number, base).ptr ==
          cell.data() + cell.size();
      if (!whole || (i == 0 ? number > 1 : number != next)) return false;
      next = number + step;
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
  uint64_t next = 0;
  return std::ranges::all_of(lines[0].cells, [&](const std::string& cell) {
    return all_hex_digits(cell) && cell.size() < 8 && std::stoull(cell, nullptr, 16) == next++;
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

/// The first term may be in the last digit, so a line's digits are spooled before they are used.
class HexParser final : public Parser {
 public:
  HexParser(Source& source, const ReadOptions& options)
      : tokens_(source),
        options_(options),
        backwards_(options.bit_order == BitOrder::lsb && !options.sbox),
        entry_digits_(divide_up(options.sbox.value_or(0), 4U)),
        digits_(TermType::u8, options.assembly.temporary_directory) {
    const Sample sample = sample_of(source);
    const Layout layout = skipping(
        sample, [](Lines lines) { return is_hex_title(lines[0].text) && !has_hex_row(lines); });
    Lines rows = sample.lines;
    while (!rows.empty() && rows[0].number < layout.first_line) rows = rows.subspan(1);
    if (is_numbered(rows, options.sbox ? entry_digits_ : 2)) fail_numbered({rows[0].number, 1});
    if (has_border(rows)) fail_numbered({rows[1].number, 1});
    if (backwards_ && !rows.empty() && rows[0].width() > 1) {
      options.note(sample.remark(
          rows[0],
          "the line is one integer, so its last group holds the first terms; "
          "for the lowest bit of each byte first, give the bytes to `--input-format bits`"));
    }
    skipped_ = skipped_by(layout);
    tokens_.skip_to_line(layout.first_line);
  }

  bool step(Assembler& out) override {
    if (delivered_ == digits_.size() && !read_line(out)) {
      note_what_was_read(tokens_.source(), options_, out, skipped_);
      return false;
    }
    part_.resize(
        std::min<uint64_t>(digits_.size() - delivered_, std::max(entry_digits_, 1U) << 16));
    digits_.read(backwards_ ? digits_.size() - delivered_ - part_.size() : delivered_, part_);
    options_.sbox ? add_entries(out) : add_bits(out);
    delivered_ += part_.size();
    if (delivered_ == digits_.size()) out.end_row();
    return true;
  }

 private:
  void add_bits(Assembler& out) const {
    auto* terms = static_cast<uint8_t*>(out.room(4 * part_.size()));
    for (size_t i = 0; i < 4 * part_.size(); ++i) terms[i] = part_[i / 4] >> (3 - i % 4) & 1;
    if (backwards_) std::reverse(terms, terms + 4 * part_.size());
    out.commit(4 * part_.size());
  }

  void add_entries(Assembler& out) const {
    for (size_t at = 0; at < part_.size(); at += entry_digits_) {
      uint64_t entry = 0;
      for (size_t i = 0; i < entry_digits_; ++i) entry = 16 * entry + part_[at + i];
      out.push(options_.entries->term_for(entry));
    }
    out.commit(0);
  }

  bool read_line(Assembler& out) {
    if (!tokens_.skip_blank_lines()) return false;
    tokens_.skip(hex_label_length(tokens_.line()));
    out.begin_row(tokens_.place());
    digits_.clear();
    delivered_ = 0;
    const char mark = tokens_.upcoming();
    const bool quoted = mark == '"' || mark == '\'';
    if (quoted) tokens_.skip(1);
    if (lower_case(tokens_.source().peek(2).substr(0, 2)) == "0x") tokens_.skip(2);
    read_groups();
    if (quoted && tokens_.upcoming() == mark) tokens_.skip(1);
    if (tokens_.upcoming() > Token::line_end || tokens_.upcoming() < 0 || digits_.size() == 0) {
      const Place place = tokens_.place();
      tokens_.fail(place, "expected a hexadecimal digit, not {}", quote(tokens_.line()));
    }
    return true;
  }

  /// Groups are equally wide, and only the last may be shorter.
  void read_groups() {
    const Place start = tokens_.place();
    for (uint64_t width = 0, last = 0; hex_value(tokens_.upcoming()) >= 0;) {
      if (last != width && !options_.sbox) fail_numbered(start);
      const Place place = tokens_.place();
      last = read_group();
      if (options_.sbox && last % entry_digits_ != 0)
        tokens_.fail(place, "an entry has {}, and this group has {}",
                     counted(entry_digits_, "digit"), last);
      if (width == 0) width = last;
      if (last > width) fail_numbered(start);
    }
  }

  uint64_t read_group() {
    const uint64_t before = digits_.size();
    do {
      part_.clear();
      for (const char c : tokens_.source().peek(1)) {
        if (hex_value(c) < 0) break;
        part_.push_back(hex_value(c));
      }
      tokens_.source().skip(part_.size());
      if (!part_.empty()) digits_.append(part_);
    } while (!part_.empty());
    return digits_.size() - before;
  }

  [[noreturn]] void fail_numbered(Place place) const {
    tokens_.fail(place,
                 "this line seems to begin with its number or an offset, which are no terms\ncut "
                 "that column off, or else remove the spaces");
  }

  Tokenizer tokens_;
  const ReadOptions& options_;
  std::string skipped_;
  bool backwards_;
  unsigned entry_digits_;  // 0 without --sbox
  Spool digits_;
  std::vector<uint8_t> part_;
  uint64_t delivered_ = 0;
};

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

std::unique_ptr<Parser> make_hex_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<HexParser>(source, options);
}

std::unique_ptr<Writer> make_hex_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<HexWriter>(file, options);
}

}  // namespace binomseq::io
