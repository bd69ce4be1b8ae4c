// All guessing about a text happens here, once:
//
//     a sample, and the options  ->  detect_layout  ->  Layout  ->  a parser that only obeys it
//                                                          '->  the note that says what was read
//
// Shape decides: which cells are numbers, which lines are alike, and what counts up. What a
// word means never does.
#pragma once

#include "host/io/text/sample.hpp"

namespace binomseq::io {

enum class FirstColumn : uint8_t {
  terms,
  names,           ///< a number behind a row's name is a term: "s 0,1,1"
  numbered_names,  ///< a number behind the name belongs to it: "run 2,0,1"
  index,           ///< whatever it holds, it holds no terms
};

/// Labels with a mark, as in "s = ", and brackets are syntax, which any line may use.
struct Layout {
  void skip(const Line& line);

  uint64_t first_line = 1;                   ///< of the rows
  std::vector<uint64_t> skipped_lines = {};  ///< titles and the header, by number

  FirstColumn first = FirstColumn::terms;
  bool some_unnamed = false;  ///< a row without a name is as long as those with one
  bool last_is_label = false;
  std::optional<size_t> selected = {};  ///< only this cell is read, counted from 0

  // Where cells are picked by their place, every row has these. Otherwise both are 0.
  char separator = 0;
  size_t width = 0;

  bool one_column = false;  ///< each line has one term, and together they are one row

  /// Where the text is valid, but may well be meant otherwise.
  std::vector<std::string> notes = {};
};

/// Throws InputError where two readings are plausible, and names the option that decides.
Layout detect_layout(const Sample& sample);

/// For a format that has only titles: skips lines while `is_above_rows` holds for those that are
/// left.
Layout skipping(const Sample& sample, const std::function<bool(Lines)>& is_above_rows);

/// As in "line 1 and column 1". It is empty for the plain layout.
std::string skipped_by(const Layout& layout);

/// At the end of the input, unless nothing was skipped.
void note_what_was_read(const Source& source, const ReadOptions& options, const std::string& read,
                        const std::string& skipped);

/// With --select, whether a line that begins with # is a row and no comment.
bool is_tagged_row(std::string_view line, const Layout& layout);

// The steps of detect_layout.

/// The lines from the first row on, and the header above them if there is one.
struct SampleTable {
  const Line* header;
  Lines rows;
};

/// heading.cpp. Fills in the lines that are skipped.
SampleTable find_table(const Sample& sample, Layout& layout);

/// Whether a line above `below` is a title, or gives the size of what follows.
bool stands_above_table(const Sample& sample, const Line& line, Lines below);

/// columns.cpp. Fills in the columns that hold labels.
void find_columns(const Sample& sample, const SampleTable& table, Layout& layout);

/// Whether the rows' first cells count up, as an index does.
bool counts_up(Lines rows);

/// Whether a header has no cell above the first column, as pandas prints and R writes a table.
bool lacks_first_cell(const Line& header, Lines rows);

/// If a line's cells from `first` up to the `last` from its end are one stem and consecutive
/// numbers from 0 or 1, the stem: "t" for t0 t1 t2, and "" for 0 1 2.
std::optional<std::string> numbered_stem(const Line& line, size_t first = 0, size_t last = 0);

}  // namespace binomseq::io
