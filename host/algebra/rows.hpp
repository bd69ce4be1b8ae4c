// What the operations share: checks, the split into tasks, and arithmetic on whole buffers.
#pragma once

#include <functional>

#include <binomseq/engine.hpp>

#include "host/core/views.hpp"

namespace binomseq::algebra {

/// Throws InputError unless the rows are periods of residues.
void require_sequences(const Field& field, ConstView rows);

/// a * b, or InputError if no row can be so long.
size_t product_length(size_t a, size_t b);

/// The number of rows in a product. Throws InputError if the batches cannot be paired.
size_t paired_rows(ConstView a, ConstView b);

/// An operand's rows for some rows of a product: its own, or its only one.
inline ConstView operand_rows(ConstView rows, size_t first, size_t count) {
  return rows.rows() == 1 ? rows : rows.slice(first, count);
}

/// Calls task(first, count) for ranges of rows that fit the cache, on the engine's threads.
void for_row_ranges(const Engine& engine, ConstView rows,
                    const std::function<void(size_t, size_t)>& task);

/// to[n] = from[n + by] in each row. Past the end there are zeros, or if `cyclic` the row's start.
/// Both have one type and shape, and `to` has no gaps.
void move_left(ConstView from, View to, size_t by, bool cyclic);

/// to += factor * from, and to *= from, for batches without gaps of one type and shape.
void add_scaled(const Field& field, uint32_t factor, ConstView from, View to);
void multiply(const Field& field, ConstView from, View to);

}  // namespace binomseq::algebra
