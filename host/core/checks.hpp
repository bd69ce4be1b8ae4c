// What is checked of a view before any work is done on it.
#pragma once

#include <optional>
#include <span>
#include <string>

#include <binomseq/field.hpp>
#include <binomseq/options.hpp>

#include "host/core/term_copy.hpp"

namespace binomseq {

struct FoundTerm {
  size_t row;
  size_t position;
  uint32_t value;
};

/// The first term that is at least `limit`.
std::optional<FoundTerm> find_term_from(ConstView view, uint32_t limit);

/// As in "row 2, position 7 is 1, not 0", or empty if the views agree. They have one shape.
std::string first_difference(ConstView found, ConstView expected);

/// These throw InputError: for a term that is not below p, for a view that cannot hold terms of
/// the field, and for rows that are no period: no power of p, or empty.
void require_residues(const Field& field, ConstView view);
void require_layout(const Field& field, ConstView view);
void require_periods(const Field& field, ConstView view);
void require_any_periods(const Field& field, ConstView view);

/// Any numbers as a row of bytes.
template <class T>
ConstView bytes_view(std::span<T> numbers) {
  return {numbers.data(), TermType::u8, 1, numbers.size_bytes()};
}

/// Throws InputError if the output overlaps what the job reads.
void require_apart(ConstView in, ConstView out);

/// Throws InputError unless `out` can take the transform of `in`.
void require_transformable(const Field& field, ConstView in, ConstView out,
                           const TransformOptions& options);

}  // namespace binomseq
