// What the operations share: checks, the split into tasks, and the shapes of operands.
#pragma once

#include <functional>

#include <binomseq/algebra.hpp>

#include "host/core/term_copy.hpp"

namespace binomseq::algebra {

/// Throws InputError unless the rows are residues: any number of terms, or p^L coefficients.
void require_sequences(const Field& field, ConstView rows, Domain domain);

/// The least common multiple, or InputError if no row can be so long.
size_t common_length(size_t a, size_t b);

/// a * b, or InputError if no row can be so long.
size_t product_length(size_t a, size_t b);

/// An operand's rows for some rows of a product: its own, or its only one.
inline ConstView operand_rows(ConstView rows, size_t first, size_t count) {
  return rows.rows() == 1 ? rows : rows.slice(first, count);
}

/// Calls task(first, count) for ranges of rows that fit the cache, on the engine's threads.
void for_row_ranges(const Engine& engine, ConstView rows,
                    const std::function<void(size_t, size_t)>& task);

/// Fills rows with copies of a period that divides their length: each row's own, or one for all.
void repeat_rows(ConstView period, View out);

/// The number of elements in all rows, which must have no gaps between them.
inline size_t all_elements(ConstView view) {
  return view.rows() * view.row_bytes() / element_bytes(view.type());
}

}  // namespace binomseq::algebra
