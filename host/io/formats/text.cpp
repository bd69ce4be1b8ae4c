// text and csv: a sequence per line. They differ in the separator that is written, and share a
// parser, which obeys a Layout: each line is a row of a table or begins a list.
#include <algorithm>
#include <charconv>

#include "host/io/text/list_reader.hpp"
#include "host/io/text/row_reader.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

/// What kind of line comes next, unless it cannot follow those above.
LineStart checked_start(std::string_view line, const Layout& layout, bool follows_list,
                        const Tokenizer& tokens) {
  if (const auto why = foreign_print(line)) tokens.fail(tokens.place(), "{}", *why);
  const LineStart start =
      layout.selected ? mark_of(line) : start_of(line, layout.first == FirstColumn::terms);
  if (follows_list && start.kind > LineStart::markup)
    tokens.fail(tokens.place(),
                "this is a part of R's print of a list\nprint each vector by itself");
  if (layout.one_column && start.kind == LineStart::list)
    tokens.fail(tokens.place(), "the lines above hold one term each, and this one a list");
  return start;
}

Parser parse_lines(Layout layout, Source& source, const ReadOptions& options, Assembler& out) {
  Tokenizer tokens(source, layout.first_line);
  TermReader terms(tokens, options);
  RowReader rows(tokens, terms, options, layout, out);
  ListReader lists(tokens, terms, options, out);
  PlainLines plain(tokens, options, out);
  bool in_line = false;
  bool is_list = false;  // the line that is being read, or else the last
  for (uint64_t paused_at = 0; in_line || !source.peek(1).empty();) {
    if (source.position() >= paused_at + Source::look_ahead) {
      paused_at = source.position();
      out.commit(0);
      co_yield Pause();
    } else if (in_line) {
      in_line = is_list ? lists.advance() : rows.advance();
      if (!in_line) plain.learn(is_list ? lists.plain_line() : rows.plain_line());
    } else if (const size_t lines = plain.read(layout.one_column)) {
      if (!is_list) rows.count_plain_lines(lines);
    } else {
      const std::string_view line = plain.look_at_line();
      const LineStart start = checked_start(line, layout, is_list, tokens);
      in_line = start.kind != LineStart::markup;
      if (!in_line) {
        tokens.skip_line();
        continue;
      }
      is_list = start.kind == LineStart::list;
      if (is_list) rows.end_table();
      is_list ? lists.begin_line(line, start) : rows.begin_line(line, start);
    }
  }
  terms.finish();
  lists.finish();
  rows.end_table();
  std::string skipped = skipped_by(layout);
  if (rows.labelled_lines() > 1) skipped += skipped.empty() ? "the labels" : " and the labels";
  note_what_was_read(source, options, out.tally(), skipped);
}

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

Parser parse_text(Source& source, const ReadOptions& options, Assembler& out) {
  const Layout layout = detect_layout(sample_of(source, options));
  std::ranges::for_each(layout.notes, options.note);
  if (!options.select || layout.selected) return parse_lines(layout, source, options, out);
  return selected(std::bind_front(parse_lines, layout), source, options, out);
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
