// bfile, as the OEIS has it: one sequence, with a line "n a(n)" for each term.

#include <charconv>

#include "host/io/text/layout.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

int64_t index_in(const Token& token, const Tokenizer& tokens) {
  int64_t index = 0;
  const auto [end, error] = std::from_chars(token.text.begin(), token.text.end(), index);
  if (error == std::errc() && end == token.text.end() && index != INT64_MAX) return index;
  tokens.fail(token.place, "expected an index, not {}", quote(token.text));
}

class BfileWriter final : public Writer {
 public:
  using Writer::Writer;

 private:
  void print(const Piece& block, std::string& text) override {
    if (rows_ != 0 || block.terms.rows() > 1 || options_.rows.value_or(1) > 1)
      throw InputError("a b-file holds one sequence, and there are more");
    for (size_t n = 0; n < block.terms.length(); ++n) {
      const Index index = options_.first_index + (block.offset + n);
      text += fmt::format("{} {}\n", index.to_string(), block.terms(0, n));
    }
  }
};

}  // namespace

Parser parse_bfile(Source& source, const ReadOptions& options, Assembler& out) {
  const Layout layout =
      skipping(sample_of(source, options), [](Lines lines) { return is_title(lines[0].text); });
  Tokenizer tokens(source, layout.first_line);
  TermReader terms(tokens, options);
  for (std::optional<int64_t> next; tokens.skip_blank_lines();) {
    const Token token = tokens.next();
    const int64_t index = index_in(token, tokens);
    if (!next) out.begin_row(token.place);
    if (!next && index != 0)
      options.note(fmt::format("{}: the first index is {}, and is taken as term 0",
                               token.place.in(source.name()), index));
    if (next.value_or(index) != index)
      tokens.fail(token.place, "the indices must be consecutive: expected {}, not {}", *next,
                  index);
    next = index + 1;
    out.push(terms.term(tokens.next()));
    if (const Token end = tokens.next(); !end.ends_line()) tokens.fail_unexpected(end);
    if (index % (1 << 14) != 0) continue;
    out.commit(0);
    co_yield Pause();
  }
  terms.finish();
  out.end_row();
  note_what_was_read(source, options, out.tally(), skipped_by(layout));
}

std::unique_ptr<Writer> make_bfile_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<BfileWriter>(file, options);
}

}  // namespace binomseq::io
