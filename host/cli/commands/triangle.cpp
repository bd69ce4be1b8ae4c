#include <algorithm>

#include "host/algebra/matrices.hpp"
#include "host/io/formats/png.hpp"
#include "host/jobs/chunk_pipeline.hpp"

namespace binomseq::cli {
namespace {

/// Entries are squares, and each row begins half of one to the left of the row above.
void draw(const Field& field, uint64_t rows, io::OutputFile& file) {
  constexpr uint64_t sensible_side = 1024;
  constexpr uint64_t largest_entry = 64;
  const uint64_t side = rows > 4 * sensible_side
                            ? 1
                            : std::clamp<uint64_t>(sensible_side / rows / 2 * 2, 2, largest_entry);
  io::Picture picture(field.prime(), rows * side, rows * side);
  for (uint64_t n = 0; n < rows; ++n) {
    const Batch row = algebra::triangle_row(field, n, n + 1);
    const uint64_t left = (rows - 1 - n) * side / 2;
    for (uint64_t y = n * side; y < (n + 1) * side; ++y) {
      for (uint64_t k = 0; k <= n; ++k) picture.paint(left + k * side, y, side, row(0, k));
    }
  }
  picture.write(file);
}

void run_triangle(const Arguments& arguments) {
  Job job(arguments);
  const uint64_t rows = arguments.count("--rows", 1 << 24);
  if (rows == 0) throw InputError("--rows must be at least 1");
  RowOutput output(job, false);
  const uint64_t entries = rows * (rows + 1) / 2;
  job.terms = entries;
  if (output.format() == io::Format::png) {
    draw(job.field, rows, output.file());
    return job.finish(output.file());
  }
  // A format without rows of their own lengths gets the entries as one sequence, as the OEIS does.
  const bool by_rows = output.format() == io::Format::text || output.format() == io::Format::csv;
  if (!by_rows && output.format() != io::Format::bfile)
    throw InputError("the triangle is written as text, csv, bfile or png");
  output.expect(by_rows ? std::nullopt : std::optional<uint64_t>(1), entries, false);
  for (uint64_t n = 0; n < rows; ++n) {
    const Batch row = algebra::triangle_row(job.field, n, n + 1);
    const uint64_t done = n * (n + 1) / 2;
    output.write(by_rows ? io::Piece::whole(row) : io::Piece{row, done, entries});
    job.progress.report("writing", static_cast<double>(done), static_cast<double>(entries),
                        "terms");
  }
  output.finish();
}

}  // namespace

Command triangle_command() {
  const Options own = {{"--rows", "N", "the number of rows"}};
  return {"triangle",
          "Write Pascal's triangle mod p as text, a b-file or a picture",
          prime_option() + own + row_output_options() + engine_options() + report_options(),
          false,
          {"binomseq triangle -p 3 --rows 9", "binomseq triangle -p 5 --rows 125 -o triangle.png"},
          run_triangle};
}

}  // namespace binomseq::cli
