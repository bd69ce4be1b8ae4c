#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include <binomseq/batch.hpp>
#include <binomseq/combination.hpp>
#include <binomseq/export.hpp>
#include <binomseq/field.hpp>
#include <binomseq/index.hpp>
#include <binomseq/options.hpp>

namespace binomseq {

/// The library's version, as in "1.2.3".
BINOMSEQ_API std::string_view version();

/// How many sequences have each linear complexity.
using Histogram = std::map<std::uint64_t, std::uint64_t>;

// In census.hpp.
struct Family;
struct CensusOptions;
struct CensusLine;

/// Runs jobs on host memory. It keeps threads, buffers and tables, so reuse it. Any number of
/// threads may call it at once, and copies share one state.
///
/// A row is one period, and its length a power of p. Every term is checked: one that is not below
/// p throws InputError, and the output is then unspecified.
class BINOMSEQ_API Engine {
 public:
  /// Throws DeviceError if the back end that is named cannot run.
  explicit Engine(const EngineOptions& options = {});

  /// A row per sequence, in the field's term type.
  Batch generate(const Field& field, const Combination& sequence,
                 const GenerateOptions& options = {}) const;
  Batch generate(const Field& field, std::span<const Combination> sequences,
                 const GenerateOptions& options = {}) const;

  /// A row of C(n,k) for each k.
  Batch generate(const Field& field, std::span<const std::uint64_t> ks,
                 const GenerateOptions& options = {}) const;

  /// The same into the caller's memory.
  void generate(const Field& field, const Combination& sequence, View out,
                const GenerateOptions& options = {}) const;
  void generate(const Field& field, std::span<const Combination> sequences, View out,
                const GenerateOptions& options = {}) const;
  void generate(const Field& field, std::span<const std::uint64_t> ks, View out,
                const GenerateOptions& options = {}) const;

  /// Sequences s to their coefficients c, where s = sum of c_k C(n,k). The result has the type of
  /// the input. `out` may be the input itself, but must not overlap it in any other way.
  Batch decompose(const Field& field, ConstView sequences,
                  const TransformOptions& options = {}) const;
  void decompose(const Field& field, ConstView sequences, View out,
                 const TransformOptions& options = {}) const;

  /// The inverse of decompose.
  Batch compose(const Field& field, ConstView coefficients,
                const TransformOptions& options = {}) const;
  void compose(const Field& field, ConstView coefficients, View out,
               const TransformOptions& options = {}) const;

  /// Per row. Field::period gives the period from it.
  std::vector<std::uint64_t> linear_complexity(const Field& field, ConstView sequences) const;
  void linear_complexity(const Field& field, ConstView sequences,
                         std::span<std::uint64_t> out) const;

  /// Per row, the number of coefficients that are not zero.
  std::vector<std::uint64_t> weight(const Field& field, ConstView sequences) const;

  /// Per row, the greatest base-p digit sum of a k whose coefficient is not zero, and -1 for the
  /// zero sequence. For p = 2 that is the algebraic degree of a Boolean function.
  std::vector<std::int64_t> degree(const Field& field, ConstView sequences) const;
  void degree(const Field& field, ConstView sequences, std::span<std::int64_t> out) const;

  Histogram histogram(const Field& field, ConstView sequences) const;

  /// How many members of a family have each value of a measure, by ascending value.
  std::vector<CensusLine> census(const Field& field, const Family& family,
                                 const CensusOptions& options) const;

  /// C(n,k) mod p.
  std::uint32_t binomial(const Field& field, const Index& n, const Index& k) const;

  /// C(n[i], k[i]) mod p for each i.
  std::vector<std::uint32_t> binomial(const Field& field, std::span<const std::uint64_t> n,
                                      std::span<const std::uint64_t> k) const;
  void binomial(const Field& field, std::span<const std::uint64_t> n,
                std::span<const std::uint64_t> k, std::span<std::uint32_t> out) const;

 private:
  friend class Backends;
  std::shared_ptr<class Backends> backends_;
};

}  // namespace binomseq
