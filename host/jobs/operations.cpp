#include "host/jobs/operations.hpp"

#include <array>

#include "host/algebra/rows.hpp"
#include "host/core/message.hpp"
#include "host/core/parts.hpp"
#include "host/io/files/resources.hpp"

namespace binomseq::cli {
namespace {

std::vector<ConstView> rows_at(std::span<const ConstView> operands, size_t first, size_t count) {
  std::vector<ConstView> rows;
  for (const ConstView& operand : operands)
    rows.push_back(algebra::operand_rows(operand, first, count));
  return rows;
}

}  // namespace

Options operation_options(const Options& own) {
  return prime_option() + own +
         Options{{"--coefficients", "", "the input and the output are coefficients"}} +
         input_options() + row_output_options() + engine_options() + verify_option() +
         report_options();
}

Operation::Operation(const Arguments& arguments)
    : job(arguments),
      domain(arguments.has("--coefficients") ? Domain::coefficients : Domain::terms),
      output(job, domain == Domain::coefficients) {}

void Operation::require_operand(const io::Chunk& chunk, double copies) const {
  require_period(job.field, chunk.rows.length(), chunk.place, "");
  io::require_memory(job.memory(), copies * static_cast<double>(chunk.rows.row_bytes()),
                     "a sequence of " + counted(chunk.rows.length(), "term"));
}

void Operation::verify(std::span<const ConstView> operands, const Apply& apply, ConstView result,
                       uint64_t first_row) {
  if (!job.verifier) return;
  const Engine reference({.backend = Backend::reference});
  const bool on_terms = domain == Domain::terms;
  const auto cross = [&](ConstView row, bool composes) {
    return composes ? reference.compose(job.field, row) : reference.decompose(job.field, row);
  };
  std::vector<Expected> expected;
  for (const size_t row : job.verifier->pick_rows(
           result.rows(), result.length(), 4 * job.verifier->transform_steps(result.length()))) {
    std::vector<Batch> crossed;
    for (const ConstView& operand : rows_at(operands, row, 1))
      crossed.push_back(cross(operand, !on_terms));
    const Batch other = apply(reference, std::vector<ConstView>(crossed.begin(), crossed.end()),
                              on_terms ? Domain::coefficients : Domain::terms);
    expected.push_back({row, 0, reference::row_terms(cross(other, on_terms), 0)});
  }
  job.verifier->confirm(expected, result, first_row);
}

void Operation::map_rows(const Apply& apply) {
  io::Reader reader = open_inputs(job, output.file(), domain == Domain::coefficients);
  for_each_chunk(job, reader, [&](io::Chunk& chunk) {
    require_operand(chunk, 3);
    const std::array operands = {ConstView(chunk.rows)};
    const auto result = std::make_shared<Batch>(apply(job.engine, operands, domain));
    verify(operands, apply, *result, chunk.first_row);
    return [&, result] {
      output.expect_like(reader, chunk, result->length());
      output.write(io::Piece::whole(*result));
    };
  });
  output.finish();
}

void Operation::write_parts(std::span<const ConstView> operands, uint64_t first_row,
                            const Apply& apply, uint64_t length, const FillRows& fill) {
  const size_t rows = std::max(operands.front().rows(), operands.back().rows());
  const Parts parts(rows, length, operands.front().type(), job.chunk_bytes(1 << 20));
  Batch buffer(operands.front().type(), parts[0].rows, parts[0].terms);
  for (uint64_t index = 0; index < parts.count(); ++index) {
    const Parts::Part part = parts[index];
    const View out(buffer.view().data(), buffer.type(), part.rows, part.terms);
    fill(part.row, part.first, out);
    if (job.verifier && part.terms != length) job.verifier->count(0, part.terms);
    if (part.terms == length)
      verify(rows_at(operands, part.row, part.rows), apply, out, first_row + part.row);
    output.write({out, part.first, length});
  }
}

}  // namespace binomseq::cli
