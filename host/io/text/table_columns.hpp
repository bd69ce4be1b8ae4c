// Which columns of a table hold terms, judged by its header and its first rows.
#pragma once

#include "host/io/text/line_classifier.hpp"

namespace binomseq::io {

enum class FirstColumn : uint8_t {
  terms,
  names,           ///< each row begins with a name, and a number behind that is a term: "s 0,1,1"
  numbered_names,  ///< a number behind the name belongs to it: "run 2,0,1"
  index,           ///< whatever it holds, it holds no terms
};

/// Cells are counted from 0.
struct TableColumns {
  FirstColumn first = FirstColumn::terms;
  bool some_unnamed = false;            ///< a row without a name is as long as those with one
  std::optional<size_t> selected = {};  ///< only this cell is read
  bool last_is_label = false;
  size_t width = 0;  ///< the cells of a row, if either of those two applies
};

/// The top of a table. It has one row at least.
struct TableTop {
  std::optional<SplitLine> header;
  std::vector<SplitLine> rows;
  Place place;  ///< of the first row
};

/// Whether a header has no cell above the index column, as pandas prints and R writes a table.
bool lacks_index_cell(const SplitLine& header, std::span<const SplitLine> rows);

/// Throws InputError where the rows are likelier the lines of one sequence, which stands in one of
/// the columns.
TableColumns columns_of_table(const TableTop& top, Tokenizer& tokens, const ReadOptions& options);

}  // namespace binomseq::io
