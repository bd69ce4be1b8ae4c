// What the engine asks of a back end. The engine has checked all but the range of the terms, and
// has made the rows unbroken, not empty, and packed or of the field's own type.
#pragma once

#include <functional>
#include <span>

#include <binomseq/census.hpp>
#include <binomseq/engine.hpp>

#include "host/core/planner.hpp"
#include "kernels/common/members.hpp"

namespace binomseq {

/// The rows that a back end is given.
struct Form {
  static Form to_transform(const Field& field, ConstView in, bool dense);
  static Form to_transform_periods(const Field& field, ConstView in, bool dense);
  static Form to_measure(const Field& field, ConstView in);

  bool fits(ConstView view) const;

  TermType type;
  size_t length;
};

/// Here `out` may have any stride and type.
struct Generation {
  Field field;
  std::span<const Combination> sequences;
  Index start;
  GenerateMethod method;
  View out;
};

/// The same for a row of C(n,k) for each k.
struct ManyK {
  Field field;
  std::span<const uint64_t> ks;
  Index start;
  GenerateMethod method;
  View out;
};

/// out[i] = C(n[i], k[i]). The three are equally long.
struct Pairs {
  Field field;
  std::span<const uint64_t> n;
  std::span<const uint64_t> k;
  std::span<uint32_t> out;
};

/// Packed rows and runs are whole bytes, except in transform_periods. `dense` comes unpacked and
/// with inner = 1. On a GPU, `inner` is a power of two if p = 2.
struct Transform {
  Stages stages;
  bool dense;
  Shape shape;
  const void* in;
  void* out;
};

/// `count` members from `first` on, for a back end that makes them itself.
struct NumberedCensus {
  bool has_gpu_kernel() const {
    const bool reads_coefficients = what != Counted::finite && what != Counted::errors;
    return reads_coefficients || (members.prime == 2 && members.length <= longest_thread_row);
  }

  NumberedRows members;
  Counted what;
  uint64_t errors;
  uint64_t first = 0;
  uint64_t count = 0;
};

/// Methods return false if a term is not below p, and leave that term in place for the engine to
/// find. They may be called from several threads at once.
class AbstractBackend {
 public:
  virtual ~AbstractBackend() = default;

  virtual std::string_view name() const = 0;
  virtual void generate(const Generation& job) = 0;
  /// By default, `as_sequences`.
  virtual void generate_many(const ManyK& job);
  virtual void binomials(const Pairs& job) = 0;
  virtual bool transform(const Transform& job) = 0;
  /// For rows of m p^L terms with m > 1, and inner = 1. A packed row is padded to a byte.
  virtual bool transform_periods(const Transform& job) = 0;
  virtual bool measure(const Field& field, Measure what, ConstView sequences, uint64_t* out) = 0;

  /// Adds the linear complexities to `histogram`.
  virtual bool count(const Field& field, ConstView sequences, Histogram& histogram);

  /// Only a GPU has this, and only for a job that has a kernel. A value may have several lines.
  virtual std::vector<CensusLine> census(const NumberedCensus& job);
};

inline bool is_tiled(GenerateMethod method) {
  return method == GenerateMethod::automatic || method == GenerateMethod::tiled;
}

/// Calls `generate` on the job as so many sequences, a few at a time.
void as_sequences(const ManyK& job, const std::function<void(const Generation&)>& generate);

/// Throws InputError if it is negative.
void require_k(const Index& k);

/// Throws InputError unless `out` holds so many rows of the length that is asked for.
void require_generable(const Field& field, size_t rows, ConstView out,
                       const GenerateOptions& options);

/// Throws InputError unless there are as many k, and places for results, as n, and those lie apart.
void require_pairs(std::span<const uint64_t> tops, std::span<const uint64_t> bottoms,
                   std::span<const uint32_t> out);

/// The k of each sequence, if all are plain C(n,k) with k below 2^64.
std::optional<std::vector<uint64_t>> plain_ks(std::span<const Combination> sequences);

/// Throws InputError unless there is a row per sequence, and k and coefficients are in range.
void require_generable(const Field& field, std::span<const Combination> sequences, ConstView out,
                       const GenerateOptions& options);

/// Whether to take the dense method. Throws InputError if rows are too long for it.
bool wants_dense(const TransformOptions& options, size_t length);

}  // namespace binomseq
