#include "host/jobs/operations.hpp"

#include <algorithm>
#include <array>

#include "host/algebra/products.hpp"
#include "host/algebra/rows.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/parts.hpp"
#include "host/reference/operations.hpp"

namespace binomseq::jobs {
namespace {

std::vector<ConstView> rows_at(std::span<const ConstView> operands, size_t first, size_t count) {
  std::vector<ConstView> rows;
  for (const ConstView& operand : operands)
    rows.push_back(algebra::operand_rows(operand, first, count));
  return rows;
}

}  // namespace

Operation::Operation(Context& context, Domain domain, Inputs inputs, const RowTarget& target)
    : context_(context),
      domain_(domain),
      inputs_(std::move(inputs)),
      output_(context, target, domain == Domain::coefficients) {}

void Operation::shift(const Index& by) {
  map_rows({[&](const Engine& engine, std::span<const ConstView> rows, Domain domain) {
              return binomseq::shift(engine, context_.field, rows[0], by, domain);
            },
            [&](auto rows) { return reference::shift(rows[0], by); }});
}

void Operation::difference(const Index& order) {
  const uint64_t times = order.to_uint64().value_or(UINT64_MAX);
  map_rows(
      {[&](const Engine& engine, std::span<const ConstView> rows, Domain domain) {
         return binomseq::difference(engine, context_.field, rows[0], order, domain);
       },
       [&](auto rows) { return reference::difference(context_.field.prime(), rows[0], times); },
       static_cast<double>(times) + 1});
}

void Operation::expand(unsigned times) {
  const Field& field = context_.field;
  const Apply apply{[&](const Engine& engine, std::span<const ConstView> rows, Domain domain) {
                      return binomseq::expand(engine, field, rows[0], times, domain);
                    },
                    [&](auto rows) {
                      return reference::kronecker(
                          field.prime(), rows[0],
                          reference::Terms(algebra::expansion_factor(field, 1, times), 1));
                    }};
  io::Reader reader =
      open_inputs(context_, inputs_, output_.file(), domain_ == Domain::coefficients);
  for_each_chunk(context_, reader, [&](io::Chunk& chunk) {
    require_operand(chunk, 2);
    return [&, factor = algebra::expansion_factor(field, chunk.rows.length(), times)] {
      const uint64_t length = chunk.rows.length() * factor;
      output_.expect_like(chunk, length);
      write_parts(std::array{ConstView(chunk.rows)}, chunk.first_row, apply, length,
                  [&](uint64_t row, uint64_t first, View out) {
                    algebra::write_expansion(field, chunk.rows.slice(row, out.rows()), factor,
                                             domain_, first, out);
                  });
    };
  });
  output_.finish();
}

void Operation::require_operand(const io::Chunk& chunk, double copies) const {
  if (domain_ == Domain::coefficients)
    require_period(context_.field, chunk.rows.length(), chunk.place, "");
  context_.budget.require(copies * static_cast<double>(chunk.rows.row_bytes()),
                          "a sequence of " + counted(chunk.rows.length(), "term"));
}

void Operation::verify(std::span<const ConstView> operands, const Apply& apply, ConstView result,
                       uint64_t first_row) {
  if (!context_.verifier) return;
  const auto is_period = [&](ConstView rows) {
    return is_power(rows.length(), context_.field.prime());
  };
  if (!std::ranges::all_of(operands, is_period))
    return verify_by_definition(operands, apply, result, first_row);
  const Engine reference({.backend = Backend::reference});
  const bool on_terms = domain_ == Domain::terms;
  const auto cross = [&](ConstView row, bool composes) {
    return composes ? reference.compose(context_.field, row)
                    : reference.decompose(context_.field, row);
  };
  std::vector<Expected> expected;
  for (const size_t row :
       context_.verifier->pick_rows(result.rows(), result.length(),
                                    4 * context_.verifier->transform_steps(result.length()))) {
    std::vector<Batch> crossed;
    for (const ConstView& operand : rows_at(operands, row, 1))
      crossed.push_back(cross(operand, !on_terms));
    const Batch other = apply.run(reference, std::vector<ConstView>(crossed.begin(), crossed.end()),
                                  on_terms ? Domain::coefficients : Domain::terms);
    expected.push_back({row, 0, reference::row_terms(cross(other, on_terms), 0)});
  }
  context_.verifier->confirm(expected, result, first_row);
}

void Operation::verify_by_definition(std::span<const ConstView> operands, const Apply& apply,
                                     ConstView result, uint64_t first_row) {
  std::vector<Expected> expected;
  const double steps = 4 * apply.steps_per_term * static_cast<double>(result.length());
  for (const size_t row : context_.verifier->pick_rows(result.rows(), result.length(), steps)) {
    std::vector<reference::Terms> terms;
    for (const ConstView& operand : rows_at(operands, row, 1))
      terms.push_back(reference::row_terms(operand, 0));
    expected.push_back({row, 0, apply.definition(terms)});
  }
  context_.verifier->confirm(expected, result, first_row);
}

void Operation::map_rows(const Apply& apply) {
  io::Reader reader =
      open_inputs(context_, inputs_, output_.file(), domain_ == Domain::coefficients);
  for_each_chunk(context_, reader, [&](io::Chunk& chunk) {
    require_operand(chunk, 3);
    const std::array operands = {ConstView(chunk.rows)};
    const auto result = std::make_shared<Batch>(apply.run(context_.engine, operands, domain_));
    verify(operands, apply, *result, chunk.first_row);
    return [&, result] {
      output_.expect_like(chunk, result->length());
      output_.write(io::Piece::whole(*result));
    };
  });
  output_.finish();
}

void Operation::write_parts(std::span<const ConstView> operands, uint64_t first_row,
                            const Apply& apply, uint64_t length, const FillRows& fill) {
  const size_t rows = std::max(operands.front().rows(), operands.back().rows());
  const Parts parts(rows, length, operands.front().type(), context_.budget.chunk_bytes(1 << 20));
  Batch buffer(operands.front().type(), parts[0].rows, parts[0].terms);
  for (uint64_t index = 0; index < parts.count(); ++index) {
    const Parts::Part part = parts[index];
    const View out(buffer.view().data(), buffer.type(), part.rows, part.terms);
    fill(part.row, part.first, out);
    if (context_.verifier && part.terms != length) context_.verifier->count(0, part.terms);
    if (part.terms == length)
      verify(rows_at(operands, part.row, part.rows), apply, out, first_row + part.row);
    output_.write({out, part.first, length});
  }
}

}  // namespace binomseq::jobs
