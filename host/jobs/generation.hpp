// Binomial sequences, or one linear combination of them, as a stream of rows.
#pragma once

#include <map>
#include <variant>

#include "host/jobs/support/row_output.hpp"

namespace binomseq::jobs {

/// A list of k, such as 1,5..9,3^10. Its ranges are never written out.
class IndexList {
 public:
  /// Appends first .. last, where 0 <= first <= last. Throws InputError if the list gets too long.
  void add(const Index& first, const Index& last);

  uint64_t size() const { return size_; }
  const Index& largest() const { return largest_; }
  Index operator[](uint64_t position) const;

  /// A row of C(n,k) for each k from `position` on.
  void generate(const Context& context, uint64_t position, View out,
                const GenerateOptions& options) const;
  std::vector<Combination> sequences(uint64_t position, size_t count) const;

 private:
  /// Calls visit(first, count) for each stretch of consecutive k among so many from `position` on.
  void for_each_range(uint64_t position, size_t rows,
                      const std::function<void(size_t, size_t)>& visit) const;

  static constexpr uint64_t longest = 100'000'000;

  std::map<uint64_t, Index> starts_;  // of the ranges, by position
  uint64_t size_ = 0;
  Index largest_;
};

/// The length of one period of C(n,k). Throws InputError if that is too long to write unasked.
uint64_t whole_period(const Context& context, const Index& k);

/// The rows that are asked for. Any part of them can be made by itself.
class GeneratedRows {
 public:
  /// A row for each k, or one row for a formula.
  using Sequences = std::variant<IndexList, Combination>;

  GeneratedRows(Context& context, Sequences sequences, const GenerateOptions& options);

  uint64_t rows() const;
  uint64_t length() const { return length_; }
  void fill(uint64_t first_row, uint64_t first_term, View out) const;

 private:
  Index largest_k() const;

  Context& context_;
  Sequences sequences_;
  GenerateOptions options_;
  uint64_t length_;
};

void generate(Context& context, GeneratedRows::Sequences sequences, const GenerateOptions& options,
              const RowTarget& target);

}  // namespace binomseq::jobs
