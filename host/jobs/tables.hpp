// The paper's tables: binomial sequences with their measures, the matrices, and Pascal's triangle.
#pragma once

#include <binomseq/algebra.hpp>

#include "host/io/table.hpp"
#include "host/jobs/generation.hpp"

namespace binomseq::jobs {

/// A row for each k: `count` of its terms, its period and its linear complexity.
void write_table(Context& context, const IndexList& indices, std::optional<uint64_t> count,
                 const io::TableTarget& target);

void write_matrix(Context& context, uint64_t digits, const MatrixOptions& options,
                  const RowTarget& target);

void write_triangle(Context& context, uint64_t rows, const RowTarget& target);

}  // namespace binomseq::jobs
