// text and csv: a sequence per line. They differ in the separator that is written, and share a
// parser: below a heading, each line is a row of a table or begins a list.
#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "host/core/message.hpp"
#include "host/io/formats/line_writer.hpp"
#include "host/io/text/list_reader.hpp"
#include "host/io/text/number_syntax.hpp"
#include "host/io/text/row_reader.hpp"

namespace binomseq::io {
namespace {

class TextParser final : public Parser {
 public:
  TextParser(Source& source, const ReadOptions& options)
      : tokens_(source),
        rows_(tokens_, options, skip_heading(tokens_, options)),
        lists_(tokens_, options) {}

  bool step(Assembler& out) override {
    const uint64_t stop = tokens_.source().position() + Source::look_ahead;
    while (tokens_.source().position() < stop) {
      if (state_ == State::between_lines) {
        if (tokens_.source().peek(1).empty()) return finish(out);
        if (rows_.read_plain_lines(out) == 0) begin_line(out);
      } else if (!(state_ == State::in_row ? rows_.advance(out) : lists_.advance(out))) {
        state_ = State::between_lines;
      }
    }
    out.commit(0);
    return true;
  }

 private:
  enum class State : uint8_t { between_lines, in_row, in_list };

  void begin_line(Assembler& out) {
    std::string_view line = tokens_.line();
    const size_t label = label_length(line);
    tokens_.skip(label);
    line.remove_prefix(label);
    if (starts_list(line)) {
      rows_.leave_column(out, tokens_.place());
      tokens_.set_delimiter(',');
      state_ = State::in_list;
    } else {
      rows_.begin_line(delimiter_of(line));
      state_ = State::in_row;
    }
  }

  bool finish(Assembler& out) {
    lists_.finish();
    rows_.finish(out);
    return false;
  }

  Tokenizer tokens_;
  RowReader rows_;
  ListReader lists_;
  State state_ = State::between_lines;
};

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

class SeparatedWriter final : public LineWriter {
 public:
  SeparatedWriter(OutputFile& file, const WriteOptions& options, char separator)
      : LineWriter(file, options), separator_(separator) {}

  bool encodes() const override { return true; }

  void encode(const Piece& piece, std::string& bytes) const override {
    for_each_block(piece, options_.field.term_type(),
                   [&](const Piece& block) { append(block, bytes); });
  }

 private:
  void print(const Piece& block) override {
    append(block, text_);
    flush();
  }

  void append(const Piece& block, std::string& text) const {
    const ConstView& terms = block.terms;
    const size_t width =
        separator_ == 0 ? 1 : fmt::formatted_size("{},", options_.field.prime() - 1);
    const size_t start = text.size();
    text.resize(start + terms.rows() * (terms.length() * width + 1) + widest_term);
    char* out = text.data() + start;
    for (size_t row = 0; row < terms.rows(); ++row) {
      out = print_terms(terms, row, separator_, out);
      if (!block.ends_row()) continue;
      if (separator_ != 0 && terms.length() != 0) --out;
      *out++ = '\n';
    }
    text.resize(out - text.data());
  }

  char separator_;
};

}  // namespace

std::unique_ptr<Parser> make_text_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<TextParser>(source, options);
}

std::unique_ptr<Writer> make_text_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<SeparatedWriter>(file, options, text_separator(options.field));
}

std::unique_ptr<Writer> make_csv_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<SeparatedWriter>(file, options, ',');
}

void append_terms(const Field& field, ConstView row, std::string& text) {
  const char separator = text_separator(field);
  const size_t start = text.size();
  text.resize(start + row.length() * widest_term);
  const char* end = print_terms(row, 0, separator, &text[start]);
  text.resize(end - text.data() - (separator != 0 && row.length() != 0 ? 1 : 0));
}

}  // namespace binomseq::io
