#include <array>

#include "host/algebra/products.hpp"
#include "host/jobs/operations.hpp"

namespace binomseq::cli {
namespace {

void run_expand(const Arguments& arguments) {
  const auto times = static_cast<unsigned>(arguments.count_or("--times", 1, 60));
  Operation operation(arguments);
  Job& job = operation.job;
  const auto apply = [&](const Engine& engine, std::span<const ConstView> rows, Domain domain) {
    return expand(engine, job.field, rows[0], times, domain);
  };
  io::Reader reader =
      open_inputs(job, operation.output.file(), operation.domain == Domain::coefficients);
  for_each_chunk(job, reader, [&](io::Chunk& chunk) {
    operation.require_operand(chunk, 2);
    return [&, factor = algebra::expansion_factor(job.field, chunk.rows.length(), times)] {
      const uint64_t length = chunk.rows.length() * factor;
      operation.output.expect_like(reader, chunk, length);
      operation.write_parts(std::array{ConstView(chunk.rows)}, chunk.first_row, apply, length,
                            [&](uint64_t row, uint64_t first, View out) {
                              algebra::write_expansion(job.field, chunk.rows.slice(row, out.rows()),
                                                       factor, operation.domain, first, out);
                            });
    };
  });
  operation.output.finish();
}

}  // namespace

Command expand_command() {
  return {
      "expand",
      "Repeat each term p^T times",
      operation_options({{"--times", "T", "by default 1"}}),
      true,
      {"binomseq expand -p 3 -s 012", "binomseq expand -p 3 --coefficients -s 010 --format expr"},
      run_expand};
}

}  // namespace binomseq::cli
