// text and csv: a sequence per line. They differ in the separator that is written, and share a
// parser, which obeys a Layout: each line is a row of a table or begins a list.
#include <algorithm>
#include <charconv>

#include "host/io/text/list_reader.hpp"
#include "host/io/text/plain_text.hpp"
#include "host/io/text/row_reader.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

class TextParser final : public Parser {
 public:
  TextParser(Source& source, const ReadOptions& options)
      : options_(options), layout_(detect_layout(sample_of(source), options)), tokens_(source) {
    for (const std::string& note : layout_.notes) options.note(note);
    tokens_.skip_to_line(layout_.first_line);
  }

  bool step(Assembler& out) override {
    const uint64_t stop = tokens_.source().position() + Source::look_ahead;
    while (tokens_.source().position() < stop) {
      if (in_line_) {
        if (!(is_list_ ? lists_.advance(out) : rows_.advance(out))) end_line();
      } else if (tokens_.source().peek(1).empty()) {
        return finish(out);
      } else if (const size_t lines = plain_.read(out, layout_.one_column)) {
        if (!is_list_) rows_.count_plain_lines(lines);
      } else {
        begin_line(out);
      }
    }
    out.commit(0);
    return true;
  }

  bool selects() const override { return layout_.selected.has_value(); }

 private:
  void begin_line(Assembler& out) {
    const std::string_view line = plain_.look_at_line();
    if (const auto why = foreign_print(line)) tokens_.fail(tokens_.place(), "{}", *why);
    const LineStart start =
        selects() ? mark_of(line) : start_of(line, layout_.first == FirstColumn::terms);
    if (start.kind == LineStart::markup) return tokens_.skip_line();
    if (is_list_ && start.kind > LineStart::markup)
      tokens_.fail(tokens_.place(),
                   "this is a part of R's print of a list\nprint each vector by itself");
    in_line_ = true;
    is_list_ = start.kind == LineStart::list;
    if (!is_list_) return rows_.begin_line(line, start, out);
    if (layout_.one_column)
      tokens_.fail(tokens_.place(), "the lines above hold one term each, and this one a list");
    rows_.end_table(out);
    tokens_.skip(start.length);
    lists_.begin_line(line, start);
  }

  void end_line() {
    in_line_ = false;
    plain_.learn(is_list_ ? lists_.plain_line() : rows_.plain_line());
  }

  bool finish(Assembler& out) {
    terms_.finish();
    lists_.finish();
    rows_.end_table(out);
    std::string skipped = skipped_by(layout_);
    if (rows_.labelled_lines() > 1) skipped += skipped.empty() ? "the labels" : " and the labels";
    note_what_was_read(tokens_.source(), options_, out, skipped);
    return false;
  }

  const ReadOptions& options_;
  Layout layout_;
  Tokenizer tokens_;
  TermReader terms_{tokens_, options_};
  RowReader rows_{tokens_, terms_, options_, layout_};
  ListReader lists_{tokens_, terms_, options_};
  PlainLines plain_{tokens_, options_};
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

char text_separator(Alphabet alphabet) { return has_digit_terms(alphabet.size) ? 0 : ' '; }

class TextWriter final : public Writer {
 public:
  using Writer::Writer;

  bool encodes() const override { return !to_terminal_; }

 private:
  void print(const Piece& block, std::string& text) override {
    const ConstView& terms = block.terms;
    const size_t width =
        separator_ == 0 ? 1 : fmt::formatted_size("{},", options_.alphabet.size - 1);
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

  const char separator_ = options_.format == Format::csv ? ',' : text_separator(options_.alphabet);
};

}  // namespace

std::unique_ptr<Parser> make_text_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<TextParser>(source, options);
}

std::unique_ptr<Writer> make_text_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<TextWriter>(file, options);
}

void append_terms(const Field& field, ConstView row, std::string& text) {
  const char separator = text_separator(field);
  const size_t start = text.size();
  text.resize(start + row.length() * widest_term);
  const char* end = print_terms(row, 0, separator, &text[start]);
  text.resize(end - text.data() - (separator != 0 && row.length() != 0 ? 1 : 0));
}

}  // namespace binomseq::io
