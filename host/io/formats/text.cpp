// text and csv: a sequence per line. They differ in the separator that is written, and share a
// parser: below a heading, each line is a row of a table or begins a list.
#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "host/core/message.hpp"
#include "host/io/formats/line_writer.hpp"
#include "host/io/text/label_checks.hpp"
#include "host/io/text/line_start.hpp"
#include "host/io/text/list_reader.hpp"
#include "host/io/text/plain_text.hpp"
#include "host/io/text/row_reader.hpp"

namespace binomseq::io {
namespace {

class TextParser final : public Parser {
 public:
  TextParser(Source& source, const ReadOptions& options)
      : tokens_(source),
        terms_(tokens_, options),
        heading_(skip_heading(tokens_, options)),
        rows_(tokens_, terms_, options, heading_),
        lists_(tokens_, terms_, options),
        plain_(tokens_, options),
        labels_(options.field.prime()) {}

  bool step(Assembler& out) override {
    const uint64_t stop = tokens_.source().position() + Source::look_ahead;
    while (tokens_.source().position() < stop) {
      if (in_line_) {
        if (!(is_list_ ? lists_.advance(out) : rows_.advance(out))) end_line();
      } else if (tokens_.source().peek(1).empty()) {
        return finish(out);
      } else if (const size_t lines = plain_.read(out, !is_list_ && rows_.in_column())) {
        if (!is_list_) rows_.count_plain_lines(lines);
      } else {
        begin_line(out);
      }
    }
    out.commit(0);
    return true;
  }

  bool selects() const override { return heading_.columns.selected.has_value(); }

 private:
  void begin_line(Assembler& out) {
    plain_.look_at(tokens_.line());
    std::string_view line = tokens_.line();
    if (const auto why = foreign_print(line)) tokens_.fail(tokens_.place(), *why);
    const LineMark mark = mark_of(line);
    if (mark.kind == LineMark::Kind::markup) return tokens_.skip_line();
    const bool is_marked = mark.kind != LineMark::Kind::none;
    size_t start = is_marked ? mark.length : label_length(line);
    const bool bare_list = !is_marked && starts_list(line.substr(start));
    const bool may_be_sentence =
        !is_marked && !bare_list && heading_.columns.first == FirstColumn::terms;
    const size_t sentence = may_be_sentence ? sentence_length(line.substr(start)) : 0;
    start += sentence;
    if (is_marked && is_list_)
      tokens_.fail(tokens_.place(),
                   "this is a part of R's print of a list\nprint each vector by itself");
    in_line_ = true;
    is_list_ = (bare_list || sentence != 0) && !selects();
    if (!is_list_)
      labels_.check(line.substr(0, is_marked ? 0 : start), line.substr(start), rows_.in_column(),
                    tokens_);
    tokens_.skip(start);
    if (is_list_) {
      rows_.leave_table(out, tokens_.place());
      lists_.begin_line(line.substr(0, start), sentence != 0);
    } else {
      line.remove_prefix(start);
      rows_.begin_line(line, delimiter_of(line), mark, out);
    }
  }

  void end_line() {
    in_line_ = false;
    plain_.learn(is_list_ ? lists_.plain_line() : rows_.plain_line());
  }

  bool finish(Assembler& out) {
    terms_.finish();
    lists_.finish();
    rows_.finish(out);
    return false;
  }

  Tokenizer tokens_;
  TermReader terms_;
  Heading heading_;
  RowReader rows_;
  ListReader lists_;
  PlainLines plain_;
  LabelChecks labels_;
  bool in_line_ = false;
  bool is_list_ = false;  // the line that is being read, or else the last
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
