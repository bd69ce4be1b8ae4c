#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include <binomseq/index.hpp>

namespace binomseq {

/// `automatic` picks the fastest that works for each job. A named one never falls back.
enum class Backend : std::uint8_t { automatic, cpu, cuda, reference };

/// For EngineOptions::device: share the work among all GPUs.
inline constexpr int all_devices = -1;

struct EngineOptions {
  Backend backend = Backend::automatic;
  unsigned threads = 0;      ///< 0 for all cores
  int device = 0;            ///< a GPU's number, or all_devices
  std::uint64_t memory = 0;  ///< most bytes of buffers on each GPU; 0 to go by what is free
};

enum class GenerateMethod : std::uint8_t {
  automatic,
  lucas,   ///< a product over the digits of each index
  tiled,   ///< one cached tile, times one such product per tile
  horner,  ///< expand and multiply, from the top digit down
};

struct GenerateOptions {
  /// Terms per row. By default one period of the longest sequence, or the length of `out`.
  std::optional<std::size_t> count = {};
  /// The first n. It may be negative, as the sequences are periodic.
  Index start = {};
  GenerateMethod method = GenerateMethod::automatic;
};

enum class TransformMethod : std::uint8_t {
  automatic,
  dense,   ///< the product with the whole matrix, for up to 2^21 terms
  staged,  ///< one stage per base-p digit
};

struct TransformOptions {
  /// Take rows of any length, as the first terms of longer ones.
  bool prefix = false;
  TransformMethod method = TransformMethod::automatic;
  /// Take rows of m p^L terms as one period each: s_n = sum of C(n,k) t_k(n mod m), with t_k(j) at
  /// place k m + j. Not with `prefix`, and not on device memory.
  bool any_period = false;
};

}  // namespace binomseq
