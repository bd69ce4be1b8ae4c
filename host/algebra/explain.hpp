#pragma once

#include <string>

#include <binomseq/engine.hpp>

namespace binomseq::algebra {

/// C(n,k) in words: its digits and measures, and how expanding and multiplying builds it. Long
/// numbers, sequences and lists of steps are cut short.
std::string explain(const Engine& engine, const Field& field, const Index& k);

/// One period as a sum of binomial sequences, and each of those in basic sequences.
std::string explain_sequence(const Engine& engine, const Field& field, ConstView sequence);

}  // namespace binomseq::algebra
