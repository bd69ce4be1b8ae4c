#pragma once

#include <string>

#include <binomseq/engine.hpp>

namespace binomseq::algebra {

/// C(n,k) in words: its digits and measures, and how expanding and multiplying builds it. Long
/// numbers, sequences and lists of steps are cut short.
std::string explain(const Engine& engine, const Field& field, const Index& k);

}  // namespace binomseq::algebra
