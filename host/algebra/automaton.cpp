// A step adds to each cell its right neighbour, which is what shifting a sequence by one does to
// its coefficients. So the cells at time t are the coefficients of the sequence shifted by t:
//
//     t = 0   0 1 0 1 0 2
//     t = 1   1 1 1 1 2 2
//     t = 2   2 2 2 0 1 2      the first column is 0 1 2 ..., the sequence itself
#include "host/algebra/automaton.hpp"

#include <fmt/format.h>

#include <binomseq/algebra.hpp>
#include <binomseq/error.hpp>

#include "host/algebra/rows.hpp"
#include "kernels/cpu/generate/scale.hpp"

namespace binomseq {
namespace algebra {

Automaton::Automaton(const Engine& engine, const Field& field, ConstView sequence)
    : engine_(engine), field_(field), steps_(sequence.length()) {
  if (sequence.rows() != 1)
    throw InputError(fmt::format("an automaton emits one sequence, not {}", sequence.rows()));
  cells_ = std::max<uint64_t>(engine.linear_complexity(field, sequence)[0], 1);
  coefficients_ = engine.decompose(
      field, Batch(columns_of(sequence, 0, field.period(cells_)), field.term_type()));
}

void Automaton::fill(uint64_t first_step, uint64_t first_cell, View out) const {
  const TermType type = field_.term_type();
  const Modulus modulus(field_.prime());
  Batch now = shift(engine_, field_, coefficients_, first_step, Domain::coefficients);
  Batch before(type, 1, cells_);
  for (size_t step = 0; step < out.rows(); ++step) {
    copy_terms(row_of(now.view()) + first_cell, row_of(out, step), out.length());
    copy_rows(now, before);
    cpu::scale(modulus, type, 1, (row_of(before.view()) + 1).element(), now.view().data(),
               cells_ - 1, cpu::Write::add);
  }
}

}  // namespace algebra

Batch automaton(const Engine& engine, const Field& field, ConstView sequence) {
  const algebra::Automaton history(engine, field, sequence);
  Batch cells(field.term_type(), history.steps(), history.cells());
  history.fill(0, 0, cells);
  return cells;
}

}  // namespace binomseq
