// --select, for arrays and lists. A table of text picks its column itself, since the others need
// not hold terms.

#include "host/io/parser.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

class Selected final : public Parser {
 public:
  Selected(std::unique_ptr<Parser> table, const std::string& name, uint64_t number,
           const ReadOptions& options)
      : table_(std::move(table)),
        number_(number),
        rows_(options.field.term_type(), options.assembly.uncut()) {
    rows_.begin_file(name);
  }

  bool step(Assembler& out) override {
    const bool more = table_->step(rows_);
    if (!more) rows_.finish();
    while (const auto chunk = rows_.take()) add(*chunk, out);
    more ? out.commit(0) : out.end_row();
    return more;
  }

 private:
  void add(const Chunk& chunk, Assembler& out) const {
    if (number_ > chunk.rows.length())
      fail_at(chunk.place, "{}", no_column_text(std::to_string(number_), chunk.rows.length()));
    if (chunk.stored) {
      Batch term(out.type(), 1, 1);
      chunk.stored->read(number_ - 1, term);
      return out.push(term(0, 0));
    }
    for (size_t row = 0; row < chunk.rows.rows(); ++row) out.push(chunk.rows(row, number_ - 1));
  }

  std::unique_ptr<Parser> table_;
  uint64_t number_;
  Assembler rows_;
};

}  // namespace

std::unique_ptr<Parser> selected(std::unique_ptr<Parser> table, const std::string& name,
                                 const ReadOptions& options) {
  const auto number = column_number(options.select.value_or(""));
  if (!number) fail_at(name, "these columns have no names\ngive `--select` a number, from 1");
  return std::make_unique<Selected>(std::move(table), name, *number, options);
}

std::optional<uint64_t> column_number(const std::string& column) {
  if (!all_digits(column) || column.size() > 18) return std::nullopt;
  if (std::stoull(column) == 0) throw HintedError("`--select` counts the columns from 1");
  return std::stoull(column);
}

std::string no_column_text(const std::string& column, uint64_t columns) {
  return fmt::format("there is no column {}: this row has {}", column, counted(columns, "cell"));
}

}  // namespace binomseq::io
