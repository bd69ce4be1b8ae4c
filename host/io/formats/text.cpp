// text and csv: below a heading, each line is a row of a table or begins a list.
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

}  // namespace

std::unique_ptr<Parser> make_text_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<TextParser>(source, options);
}

}  // namespace binomseq::io
