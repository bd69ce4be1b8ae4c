#include "host/io/files/spool.hpp"

#include <algorithm>

namespace binomseq::io {

void Spool::read(uint64_t first, View to) const {
  const uint64_t offset = bytes_of(type_, first);
  if (file_.is_open()) return file_.read_at(offset, to.data(), to.row_bytes());
  memory_.copy(static_cast<char*>(to.data()), to.row_bytes(), offset);
}

void Spool::write(uint64_t first, ConstView from) {
  constexpr size_t most_in_memory = 256 << 10;
  const uint64_t offset = bytes_of(type_, first);
  const uint64_t end = offset + from.row_bytes();
  size_ = std::max(size_, first + from.length());
  if (!file_.is_open() && end > most_in_memory) {
    file_ = File::temporary(directory_);
    file_.write_at(0, memory_.data(), memory_.size());
    memory_ = {};
  }
  if (file_.is_open()) return file_.write_at(offset, from.data(), from.row_bytes());
  memory_.resize(std::max<size_t>(memory_.size(), end));
  std::copy_n(static_cast<const char*>(from.data()), from.row_bytes(), &memory_[offset]);
}

}  // namespace binomseq::io
