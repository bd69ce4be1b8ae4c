// text, csv, hex, bfile and expr.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "host/core/message.hpp"
#include "host/io/files/spool.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

constexpr size_t widest_term = 11;  // with its separator

/// Writes the terms with a separator after each, or with none if that is 0.
char* print_terms(ConstView terms, size_t row, char separator, char* out) {
  return with_element_type(terms.type(), [&]<class T>(T) {
    const auto* in = static_cast<const T*>(terms.data(row));
    const size_t count = terms.length();
    if (separator == 0)
      return std::transform(in, in + count, out,
                            [](T term) { return static_cast<char>('0' + term); });
    for (size_t n = 0; n < count; ++n) {
      out = std::to_chars(out, out + widest_term, in[n]).ptr;
      *out++ = separator;
    }
    return out;
  });
}

char text_separator(const Field& field) { return has_digit_terms(field.prime()) ? 0 : ' '; }

/// A format of lines. `print` gets blocks of unpacked terms.
class LineWriter : public Writer {
 public:
  LineWriter(OutputFile& file, const WriteOptions& options) : file_(file), options_(options) {}

  void write(const Piece& piece) final {
    for_each_block(piece, options_.field.term_type(), [&](const Piece& block) { print(block); });
  }

 protected:
  virtual void print(const Piece& block) = 0;

  void flush() {
    file_.write(text_);
    text_.clear();
  }

  OutputFile& file_;
  WriteOptions options_;
  std::string text_;
};

class SeparatedWriter final : public LineWriter {
 public:
  using LineWriter::LineWriter;

 private:
  void print(const Piece& block) override {
    const char separator = options_.format == Format::csv ? ',' : text_separator(options_.field);
    const ConstView& terms = block.terms;
    text_.resize(std::max(
        text_.size(), terms.rows() * (terms.length() * (separator == 0 ? 1 : widest_term) + 1)));
    char* out = text_.data();
    for (size_t row = 0; row < terms.rows(); ++row) {
      out = print_terms(terms, row, separator, out);
      if (!block.ends_row()) continue;
      if (separator != 0 && terms.length() != 0) --out;
      *out++ = '\n';
    }
    file_.write({text_.data(), out});
  }
};

class BfileWriter final : public LineWriter {
 public:
  using LineWriter::LineWriter;

 private:
  void print(const Piece& block) override {
    if (ended_ || block.terms.rows() > 1 || options_.rows.value_or(1) > 1) {
      throw InputError("a b-file holds one sequence, and there are more");
    }
    for (size_t n = 0; n < block.terms.length(); ++n) {
      text_ += fmt::format("{} {}\n", block.offset + n, block.terms(0, n));
    }
    flush();
    ended_ = block.ends_row();
  }

  bool ended_ = false;
};

class ExprWriter final : public LineWriter {
 public:
  using LineWriter::LineWriter;

 private:
  void print(const Piece& block) override {
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      for (size_t k = 0; k < block.terms.length(); ++k) {
        const uint32_t coefficient = block.terms(row, k);
        if (coefficient == 0) continue;
        if (std::exchange(begun_, true)) text_ += " + ";
        if (coefficient != 1) text_ += fmt::format("{}*", coefficient);
        text_ += fmt::format("C(n,{})", block.offset + k);
      }
      if (block.ends_row()) text_ += std::exchange(begun_, false) ? "\n" : "0\n";
    }
    flush();
  }

  bool begun_ = false;
};

/// With the lowest bit first a line begins with the last terms, so its digits are spooled.
class HexWriter final : public LineWriter {
 public:
  HexWriter(OutputFile& file, const WriteOptions& options)
      : LineWriter(file, options), line_(TermType::u8, file.temporary_directory()) {}

 private:
  void print(const Piece& block) override {
    if (block.length % 4 != 0) {
      throw InputError(fmt::format("hex has four terms to a digit, so it cannot hold a row of {}",
                                   block.length));
    }
    const bool backwards = options_.bit_order == BitOrder::lsb;
    for (size_t row = 0; row < block.terms.rows(); ++row) {
      for (size_t n = 0; n < block.terms.length(); ++n) {
        const size_t place = (block.offset + n) % 4;
        digit_ |= block.terms(row, n) << (backwards ? place : 3 - place);
        if (place == 3) text_ += "0123456789abcdef"[std::exchange(digit_, 0)];
      }
      if (backwards) hold_back(block.ends_row());
      if (block.ends_row()) text_ += '\n';
      flush();
    }
  }

  void hold_back(bool ends_row) {
    line_.append(ConstView(text_.data(), TermType::u8, 1, text_.size()));
    text_.clear();
    if (!ends_row) return;
    for_each_part(
        line_,
        [&](uint64_t /*first*/, View part) {
          char* digits = static_cast<char*>(part.data());
          std::reverse(digits, digits + part.length());
          file_.write({digits, part.length()});
        },
        true);
    line_.clear();
  }

  Spool line_;
  unsigned digit_ = 0;
};

}  // namespace

std::unique_ptr<Writer> make_text_writer(OutputFile& file, const WriteOptions& options) {
  if (options.format == Format::hex) return std::make_unique<HexWriter>(file, options);
  if (options.format == Format::bfile) return std::make_unique<BfileWriter>(file, options);
  if (options.format == Format::expr) return std::make_unique<ExprWriter>(file, options);
  return std::make_unique<SeparatedWriter>(file, options);
}

void append_terms(const Field& field, ConstView row, std::string& text) {
  const char separator = text_separator(field);
  const size_t start = text.size();
  text.resize(start + row.length() * widest_term);
  const char* end = print_terms(row, 0, separator, &text[start]);
  text.resize(end - text.data() - (separator != 0 && row.length() != 0 ? 1 : 0));
}

}  // namespace binomseq::io
