// An analysis of whole inputs, written as a table while they are read.
#include <utility>

#include "host/core/messages/hints.hpp"
#include "host/io/writer.hpp"
#include "host/jobs/analysis.hpp"

namespace binomseq::jobs {

std::vector<io::Cell> cells_of(const Results& results) {
  std::vector<io::Cell> cells;
  for (size_t column = 0; column < results.size(); ++column) {
    std::visit(
        [&]<class Column>(const Column& values) {
          if constexpr (!std::is_same_v<Column, std::monostate>) {
            cells.resize(values.size() * results.size());
            for (size_t row = 0; row < values.size(); ++row)
              cells[row * results.size() + column] = values[row];
          }
        },
        results[column]);
  }
  return cells;
}

namespace {

void add_counts(const Histogram& counts, Histogram& all) {
  for (const auto& [value, count] : counts) all[value] += count;
}

/// The cells of a chunk's lines of the table. Where it has groups, each row has one line.
std::vector<io::Cell> cells_for(const Analysis& analysis, io::Chunk& chunk) {
  if (chunk.groups.empty()) return cells_of(analysis.results(chunk));
  std::vector<std::vector<io::Cell>> by_group;
  for (io::Chunk& group : chunk.groups) by_group.push_back(cells_of(analysis.results(group)));
  const size_t columns = analysis.columns().size();
  std::vector<io::Cell> cells;
  chunk.in_order([&](size_t group, size_t row) {
    cells.emplace_back(chunk.first_row + cells.size() / columns);
    for (size_t column = 1; column < columns; ++column)
      cells.push_back(std::move(by_group[group][row * columns + column]));
  });
  return cells;
}

}  // namespace

void analyze(Context& context, const AnalysisOptions& options, const Inputs& inputs,
             const io::TableTarget& target) {
  const Analysis analysis(context, options);
  const io::Table table(target.format, analysis.columns());
  io::OutputFile file(target.path);
  const auto write = [&](const std::string& text) {
    if (file.is_terminal()) context.listener.before_terminal_output();
    file.write(text);
  };

  io::ReadOptions reading = read_options(context, inputs, file, false, analysis.work());
  reading.assembly.mixes_lengths =
      !options.spectrum && !options.profile && !options.nist && options.joint == 0;
  io::Reader reader = io::read(inputs.list, reading);

  Histogram histogram;
  uint64_t length = 0;
  bool begun = false;
  Support open_table(analysis.measures());
  for_each_chunk(
      context, reader,
      [&](io::Chunk& chunk) -> Threads::Deliver {
        for (const io::Chunk& part : chunk.parts())
          analysis.require_length(part.rows.length(), part.place);
        if (options.joint != 0) {
          return [&, values = analysis.values(chunk)] {
            auto tables = analysis.join(values, chunk.first_row, open_table);
            if (analysis.is_histogram()) return add_counts(analysis.count(tables), histogram);
            const Results lines = analysis.results(chunk.first_row / options.joint,
                                                   chunk.rows.length(), std::move(tables));
            write(table.continued(table.rows(cells_of(lines)), begun));
          };
        }
        if (analysis.is_histogram()) {
          Histogram all;
          for (io::Chunk& part : chunk.parts()) add_counts(analysis.count(part), all);
          return [&, counts = std::move(all)] {
            const uint64_t before = std::exchange(length, chunk.rows.length());
            if (analysis.needs_one_length() && before != 0 && before != length)
              throw HintedError(chunk.place +
                                ": the blocks differ in length\n`--length N` cuts equal ones, and "
                                "`--drop-rest` leaves out the rest");
            add_counts(counts, histogram);
          };
        }
        return [&, text = std::make_shared<std::string>(table.rows(cells_for(analysis, chunk)))] {
          io::require_readable(file, io::Format::text, 4 * static_cast<double>(chunk.first_row));
          write(table.continued(std::move(*text), begun));
        };
      },
      analysis.work());
  if (analysis.is_histogram())
    write(table.continued(table.rows(cells_of(analysis.results(histogram, length))), begun));
  write(table.end(begun));
  context.commit(file);
}

}  // namespace binomseq::jobs
