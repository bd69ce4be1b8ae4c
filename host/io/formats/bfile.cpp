// bfile, as the OEIS has it: one sequence, with a line "n a(n)" for each term.

#include <charconv>

#include "host/io/text/layout.hpp"
#include "host/io/text/term_reader.hpp"
#include "host/io/writer.hpp"

namespace binomseq::io {
namespace {

class BfileParser final : public Parser {
 public:
  BfileParser(Source& source, const ReadOptions& options)
      : tokens_(source), options_(options), terms_(tokens_, options) {
    const Sample sample = sample_of(source);
    const Layout layout = skipping(sample, [](Lines lines) { return is_title(lines[0].text); });
    skipped_ = skipped_by(layout);
    tokens_.skip_to_line(layout.first_line);
  }

  bool step(Assembler& out) override {
    for (int lines = 0; lines < 1 << 14; ++lines) {
      if (!tokens_.skip_blank_lines()) {
        terms_.finish();
        out.end_row();
        note_what_was_read(tokens_.source(), options_, out, skipped_);
        return false;
      }
      read_index(out);
      out.push(terms_.term(tokens_.next()));
      if (const Token end = tokens_.next(); !end.ends_line()) tokens_.fail_unexpected(end);
    }
    out.commit(0);
    return true;
  }

 private:
  void read_index(Assembler& out) {
    const Token token = tokens_.next();
    const char* end = token.text.data() + token.text.size();
    int64_t index = 0;
    const auto read = std::from_chars(token.text.data(), end, index);
    if (read.ec != std::errc() || read.ptr != end || index == INT64_MAX)
      tokens_.fail(token.place, "expected an index, not {}", quote(token.text));
    if (!next_) {
      out.begin_row(token.place);
      if (index != 0)
        options_.note(fmt::format("{}: the first index is {}, and is taken as term 0",
                                  token.place.in(tokens_.source().name()), index));
    } else if (index != *next_) {
      tokens_.fail(token.place, "the indices must be consecutive: expected {}, not {}", *next_,
                   index);
    }
    next_ = index + 1;
  }

  Tokenizer tokens_;
  const ReadOptions& options_;
  TermReader terms_;
  std::string skipped_;
  std::optional<int64_t> next_;
};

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

std::unique_ptr<Parser> make_bfile_parser(Source& source, const ReadOptions& options) {
  return std::make_unique<BfileParser>(source, options);
}

std::unique_ptr<Writer> make_bfile_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<BfileWriter>(file, options);
}

}  // namespace binomseq::io
