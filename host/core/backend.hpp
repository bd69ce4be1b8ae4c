// What the engine asks of a back end. The engine has checked all but the range of the terms, and
// has made the rows unbroken, not empty, and packed or of the field's own type.
#pragma once

#include <span>

#include <binomseq/engine.hpp>

#include "host/core/planner.hpp"

namespace binomseq {

/// The rows that a back end is given.
struct Form {
  static Form to_transform(const Field& field, ConstView in, bool dense);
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

/// Packed rows and runs are whole bytes. `dense` comes unpacked and with inner = 1.
struct Transform {
  Stages stages;
  bool dense;
  Shape shape;
  const void* in;
  void* out;
};

enum class Measure : uint8_t { linear_complexity, weight };

/// Methods return false if a term is not below p, and leave that term in place for the engine to
/// find. They may be called from several threads at once.
class AbstractBackend {
 public:
  virtual ~AbstractBackend() = default;

  virtual std::string_view name() const = 0;
  virtual void generate(const Generation& job) = 0;
  virtual bool transform(const Transform& job) = 0;
  virtual bool measure(const Field& field, Measure what, ConstView sequences, uint64_t* out) = 0;

  /// Adds the linear complexities to `histogram`.
  virtual bool count(const Field& field, ConstView sequences, Histogram& histogram);
};

inline bool is_tiled(GenerateMethod method) {
  return method == GenerateMethod::automatic || method == GenerateMethod::tiled;
}

/// Throws InputError if it is negative.
void require_k(const Index& k);

/// Throws InputError unless there is a row per sequence, and k and coefficients are in range.
void require_generable(const Field& field, std::span<const Combination> sequences, ConstView out,
                       const GenerateOptions& options);

/// Whether to take the dense method. Throws InputError if rows are too long for it.
bool wants_dense(const TransformOptions& options, size_t length);

}  // namespace binomseq
