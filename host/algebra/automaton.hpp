// The automaton of rule 102 that emits a sequence. Any part of its history can be made by itself.
#pragma once

#include <binomseq/registers.hpp>

namespace binomseq::algebra {

class Automaton {
 public:
  /// Throws InputError unless `sequence` is one period.
  Automaton(const Engine& engine, const Field& field, ConstView sequence);

  std::uint64_t steps() const { return steps_; }
  std::uint64_t cells() const { return cells_; }

  void fill(std::uint64_t first_step, std::uint64_t first_cell, View out) const;

 private:
  Engine engine_;
  Field field_;
  std::uint64_t steps_;
  std::uint64_t cells_ = 1;
  Batch coefficients_;  // of the least period
};

}  // namespace binomseq::algebra
