// Temporary storage for terms that cannot be passed on in the order in which they come.
#pragma once

#include <string>

#include "host/core/term_copy.hpp"
#include "host/io/files/file.hpp"

namespace binomseq::io {

/// Terms that are read and written by ranges, in one row each. Packed ranges begin on a byte.
class TermStore {
 public:
  virtual ~TermStore() = default;

  virtual TermType type() const = 0;
  virtual uint64_t size() const = 0;
  virtual void read(uint64_t first, View to) const = 0;
  virtual void write(uint64_t first, ConstView from) = 0;
};

/// In memory while it is small, and in a temporary file after that.
class Spool final : public TermStore {
 public:
  Spool(TermType type, std::string directory) : type_(type), directory_(std::move(directory)) {}

  TermType type() const override { return type_; }
  uint64_t size() const override { return size_; }
  void read(uint64_t first, View to) const override;
  void write(uint64_t first, ConstView from) override;

  /// The rows must be unbroken.
  void append(ConstView rows) {
    write(size_, ConstView(rows.data(), type_, 1, rows.rows() * rows.length()));
  }

  void clear() { size_ = 0; }

 private:
  TermType type_;
  std::string directory_;
  uint64_t size_ = 0;
  std::string memory_;
  File file_;
};

/// Calls visit(first, terms) for consecutive parts of a store, or for them from its end backwards.
template <class Visit>
void for_each_part(const TermStore& store, Visit visit, bool backwards = false) {
  const uint64_t step = std::min(store.size(), terms_in(store.type(), 1 << 20));
  Batch buffer(store.type(), 1, step);
  const uint64_t parts = step == 0 ? 0 : divide_up(store.size(), step);
  for (uint64_t i = 0; i < parts; ++i) {
    const uint64_t first = (backwards ? parts - 1 - i : i) * step;
    const View part(buffer.view().data(), store.type(), 1, std::min(step, store.size() - first));
    store.read(first, part);
    visit(first, part);
  }
}

}  // namespace binomseq::io
