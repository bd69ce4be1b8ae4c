// Verification: what the reference says that some or all of a chunk's results must be. Expectations
// are taken first, since a transform overwrites its input.
#pragma once

#include <atomic>
#include <span>

#include <binomseq/error.hpp>

#include "host/io/files/spool.hpp"
#include "host/reference/moduli.hpp"
#include "host/reference/registers.hpp"

namespace binomseq::jobs {

/// A result differs from the reference's.
class Mismatch : public Error {
 public:
  using Error::Error;
};

/// Rows in memory, or one in a store, read term by term.
struct RowAccess {
  RowAccess(ConstView view);
  RowAccess(const io::TermStore& store);

  uint64_t rows;
  uint64_t length;
  std::function<uint32_t(size_t, uint64_t)> at;
};

struct Expected {
  size_t row;
  uint64_t first;
  reference::Terms terms;
};

/// Safe for any number of threads.
class Verifier {
 public:
  /// The reference may take `allowance` steps, by default about a second, to check everything.
  /// After that a chunk gets a step per term, up to `most_steps`.
  explicit Verifier(const Field& field, double allowance = 5e8, double most_steps = 1e8)
      : prime_(field.prime()), allowance_(allowance), most_steps_(most_steps) {}

  /// From now on, values of C(n,k) are taken mod this.
  void use_modulus(uint32_t modulus);

  std::vector<Expected> expect_generated(std::span<const Combination> sequences, const Index& start,
                                         size_t count);
  std::vector<Expected> expect_transformed(Direction direction, const RowAccess& in);
  /// The same for periods of any length, in memory.
  std::vector<Expected> expect_transformed_periods(Direction direction, ConstView in);

  /// The rows that the reference can afford at so many steps each: all, some or none.
  std::vector<size_t> pick_rows(size_t rows, size_t length, double steps);
  double transform_steps(uint64_t length) const;

  /// Throws Mismatch. The row and the term that `out` begins with are for its message.
  void confirm(const std::vector<Expected>& expected, const RowAccess& out, uint64_t first_row,
               uint64_t first_term = 0);

  /// The same for values of C(n,k), as many as the reference can afford.
  void confirm_pairs(std::span<const uint64_t> n, std::span<const uint64_t> k,
                     std::span<const uint32_t> values, uint64_t first_pair);

  /// The same for the start of a register's row. For `generalized` the options name its D.
  void confirm_register(const Polynomial& polynomial, const LfsrOptions& options, ConstView terms,
                        uint64_t row);

  /// Counts terms that were compared some other way.
  void count(uint64_t checked, uint64_t all) {
    checked_ += checked;
    all_ += all;
  }

  /// For the summary: a measure that the reference could not afford.
  void leave_out(const char* measure) { left_out_ = measure; }

  uint64_t checked() const { return checked_; }
  uint64_t all() const { return all_; }
  std::string summary() const;

 private:
  reference::Terms generated(const Combination& sequence, const Index& start, size_t count) const;
  bool can_afford(double steps);
  uint64_t random();
  uint64_t affordable_position(uint64_t length);

  uint32_t prime_;
  std::optional<reference::BinomialsMod> modulus_;
  std::atomic<double> allowance_;
  double most_steps_;
  std::atomic<uint64_t> draws_ = 0;
  std::atomic<uint64_t> checked_ = 0;
  std::atomic<uint64_t> all_ = 0;
  std::atomic<const char*> left_out_ = nullptr;
};

}  // namespace binomseq::jobs
