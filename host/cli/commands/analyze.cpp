#include "host/jobs/analysis.hpp"

#include "host/jobs/chunk_pipeline.hpp"

namespace binomseq::cli {
namespace {

void run_analyze(const Arguments& arguments) {
  Job job(arguments);
  const Analysis analysis(job);
  const io::Table table = analysis.table();
  io::OutputFile file(output_path_of(arguments));
  const auto write = [&](const std::string& text) {
    if (file.is_terminal()) job.progress.stop();
    file.write(text);
  };
  io::ReadOptions options = read_options_of(job, file.temporary_directory(), false);
  // A row of the table takes far more memory than a short sequence does.
  if (!analysis.is_histogram()) options.assembly.most_rows = 1 << 13;
  io::Reader reader(inputs_of(arguments), options);
  Histogram histogram;
  for_each_chunk(job, reader, [&](io::Chunk& chunk) -> Threads::Deliver {
    analysis.require_length(chunk.rows.length(), chunk.place);
    if (analysis.is_histogram()) {
      return [&, counts = analysis.count(chunk)] {
        for (const auto& [complexity, count] : counts) histogram[complexity] += count;
      };
    }
    return [&, text = std::make_shared<std::string>(
                   table.rows(analysis.cells(chunk), chunk.first_row == 0))] {
      io::require_readable(file, io::Format::text, 4 * static_cast<double>(chunk.first_row));
      write(*text);
    };
  });
  if (analysis.is_histogram()) write(table.rows(Analysis::cells(histogram), true));
  write(table.end());
  job.finish(file);
}

}  // namespace

Command analyze_command() {
  const Options own = {
      {"--histogram", "", "count the sequences of each linear complexity"},
      {"--weight", "", "add the number of coefficients that are not zero"},
      {"--polynomial", "", "add the minimal polynomial"},
      {"--errors", "K", "add the lowest complexity that changing K terms reaches; for p <= 7"},
      {"--spectrum", "", "list that complexity at 0 errors and wherever it drops"},
      {"--any-period", "", "take a row of any length as one period"},
      {"--finite", "", "take a row as a finite string, as NIST SP 800-22 does"}};
  return {"analyze",
          "Give the period and linear complexity of each sequence",
          prime_option() + own + input_options() + bit_order_option() + table_output_options() +
              engine_options() + verify_option() + report_options(),
          true,
          {"binomseq analyze -p 3 -s 012122202 --weight --polynomial",
           "binomseq analyze -p 2 random.bits --length 1000 --finite --histogram"},
          run_analyze};
}

}  // namespace binomseq::cli
