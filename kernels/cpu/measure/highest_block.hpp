// One step of Games and Chan's method for p <= 7, in one read of the rows. Bound by memory.
//
// After the stages of its top digits, each block of a row has the coefficients of that block's
// positions. So the linear complexity is decided in the highest block that is not zero:
//
//     012 122 202   top stage ->   012 110 000   keep block 1: the complexity is 3 + that of 110
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq::cpu {

/// The blocks that one step cuts a row into: as many as one butterfly takes. 0 for other primes.
constexpr size_t blocks_per_step(uint32_t prime) {
  return prime <= 7 ? power_at_most(prime, 9) : 0;
}

/// What may be written after the last block, if blocks are narrower than this.
inline constexpr size_t block_slack_bytes = 64;

/// Consecutive rows of blocks_per_step blocks. Sizes count bytes.
struct BlockRows {
  uint32_t prime;
  TermType type;
  const uint8_t* in;
  const uint8_t* end;  ///< of the memory that may be read
  size_t rows;
  size_t block;
  size_t columns;  ///< that are taken from each block: all of them, unless there is one row
};

/// Writes each row's highest block that is not zero to `out`, without gaps, and its number to
/// `numbers`: block 0 for a zero row. Returns false if a term is not below p.
bool keep_highest_blocks(const BlockRows& job, uint8_t* out, uint8_t* numbers);

}  // namespace binomseq::cpu
