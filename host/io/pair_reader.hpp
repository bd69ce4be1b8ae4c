// Pairs (n, k) of numbers below 2^64: a table of text, a list of them, or an .npy array of shape
// (pairs, 2).
#pragma once

#include "host/io/parser.hpp"

namespace binomseq::io {

struct PairChunk {
  explicit PairChunk(size_t room) {
    n.reserve(room);
    k.reserve(room);
  }

  std::vector<uint64_t> n;
  std::vector<uint64_t> k;

  void add(uint64_t next_n, uint64_t next_k) {
    n.push_back(next_n);
    k.push_back(next_k);
  }
};

/// Up to `most` at a time. "-" is standard input. Of the options, only the header, the note and the
/// temporary directory count. Throws InputError, which says where; also if there is no pair at all.
Generator<PairChunk> read_pairs(std::string path, ReadOptions options, size_t most);

}  // namespace binomseq::io
