// Parsers give terms of 32 bits, and an entry of --sbox may have 64. So tables are read as terms of
// the field of 2^31 - 1 elements. A larger entry is kept here, and a term past that field stands
// for it.
#pragma once

#include <vector>

#include "host/io/files/resources.hpp"

namespace binomseq::io {

class TableEntries {
 public:
  static constexpr uint32_t prime = INT32_MAX;

  explicit TableEntries(uint64_t memory) : memory_(std::min(memory, uint64_t{8} * prime)) {}

  uint32_t term_for(uint64_t entry) {
    if (entry < prime) return entry;
    if (8 * large_.size() >= memory_)
      require_memory(memory_, 16 * static_cast<double>(large_.size()), "a table's large entries");
    large_.push_back(entry);
    return prime + (large_.size() - 1);
  }

  uint64_t entry_of(uint32_t term) const { return term < prime ? term : large_[term - prime]; }

 private:
  uint64_t memory_;
  std::vector<uint64_t> large_;
};

}  // namespace binomseq::io
