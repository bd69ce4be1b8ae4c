// An analysis of whole inputs, written as a table while they are read.
#include <utility>

#include "host/core/hints.hpp"
#include "host/io/writer.hpp"
#include "host/jobs/analysis.hpp"

namespace binomseq::jobs {

std::vector<io::Cell> cells_of(const Results& results) {
  const size_t rows = std::visit(
      []<class Column>(const Column& values) -> size_t {
        if constexpr (std::is_same_v<Column, std::monostate>) {
          return 0;
        } else {
          return values.size();
        }
      },
      results.front());
  std::vector<io::Cell> cells(rows * results.size());
  for (size_t column = 0; column < results.size(); ++column) {
    std::visit(
        [&]<class Column>(const Column& values) {
          if constexpr (!std::is_same_v<Column, std::monostate>) {
            for (size_t row = 0; row < rows; ++row)
              cells[row * results.size() + column] = values[row];
          }
        },
        results[column]);
  }
  return cells;
}

void analyze(Context& context, const AnalysisOptions& options, const Inputs& inputs,
             const io::TableTarget& target) {
  const Analysis analysis(context, options);
  const io::Table table(target.format, analysis.columns());
  io::OutputFile file(target.path);
  const auto write = [&](const std::string& text) {
    if (file.is_terminal()) context.listener.before_terminal_output();
    file.write(text);
  };

  io::ReadOptions reading = read_options(context, inputs, file.temporary_directory(), false);
  // A row of the table takes far more memory than a short sequence does.
  if (!analysis.is_histogram()) reading.assembly.most_rows = 1 << 13;
  io::Reader reader(inputs.list, reading);

  Histogram histogram;
  uint64_t length = 0;
  bool begun = false;
  for_each_chunk(context, reader, [&](io::Chunk& chunk) -> Threads::Deliver {
    analysis.require_length(chunk.rows.length(), chunk.place);
    if (analysis.is_histogram()) {
      return [&, counts = analysis.count(chunk)] {
        const uint64_t before = std::exchange(length, chunk.rows.length());
        if (analysis.needs_one_length() && before != 0 && before != length)
          throw HintedError(chunk.place +
                            ": the blocks differ in length\n`--length N` cuts equal ones, and "
                            "`--drop-rest` leaves out the rest");
        for (const auto& [value, count] : counts) histogram[value] += count;
      };
    }
    return
        [&, text = std::make_shared<std::string>(table.rows(cells_of(analysis.results(chunk))))] {
          io::require_readable(file, io::Format::text, 4 * static_cast<double>(chunk.first_row));
          write(table.continued(std::move(*text), begun));
        };
  });
  if (analysis.is_histogram())
    write(table.continued(table.rows(cells_of(analysis.results(histogram, length))), begun));
  write(table.end(begun));
  context.commit(file);
}

}  // namespace binomseq::jobs
