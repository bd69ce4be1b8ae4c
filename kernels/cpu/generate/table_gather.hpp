// Concatenates short blocks from a table, each selected by a byte: choices 2 0 1 give table[2],
// table[0], table[1]. With a table of a block's multiples, that is a Kronecker product. Bound by
// stores, at one or two to a block.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// What may be read after a block of the table.
inline constexpr size_t table_slack = 64;

/// Sizes count bytes. A stride leads from row to row, and is 0 for what all rows share.
struct TableGather {
  size_t rows;
  size_t count;  ///< choices in a row
  const uint8_t* choices;
  size_t choice_stride;
  const uint8_t* table;  ///< choice c selects the block at c * pitch
  size_t table_stride;
  size_t pitch;
  size_t block;
};

/// Writes rows * count blocks without gaps.
void gather_blocks(const TableGather& job, uint8_t* out);

}  // namespace binomseq::cpu
