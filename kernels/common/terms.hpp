// How terms are stored, and the integer helpers that all kernels share.
//
// An *element* is the smallest addressable unit of a row: a term of 8, 16 or 32 bits, or for p = 2
// a byte of eight packed terms, the first in its highest bit.
#pragma once

#include <cstddef>
#include <cstdint>

#include <binomseq/term_type.hpp>

#ifdef __CUDACC__
#define BINOMSEQ_HOST_DEVICE __host__ __device__
#define BINOMSEQ_NO_UNROLL _Pragma("unroll 1")
#else
#define BINOMSEQ_HOST_DEVICE
#define BINOMSEQ_NO_UNROLL
#endif

namespace binomseq {

using std::size_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;

enum class Direction : uint8_t { decompose, compose };

/// Of a row's coefficients that are not zero: the position after the last, their number, or the
/// greatest digit sum of their positions. A degree of -1 comes as the bits of that int64_t.
enum class Measure : uint8_t { linear_complexity, weight, degree };

/// The stages to run: in which field, in which direction, and on which type of term.
struct Stages {
  uint32_t prime;
  Direction direction;
  TermType type;
};

template <class T>
BINOMSEQ_HOST_DEVICE constexpr T divide_up(T a, T b) {
  return a / b + (a % b != 0 ? 1 : 0);
}

template <class T>
BINOMSEQ_HOST_DEVICE constexpr T round_up(T a, T b) {
  return divide_up(a, b) * b;
}

BINOMSEQ_HOST_DEVICE constexpr size_t element_bytes(TermType type) {
  switch (type) {
    case TermType::bit:
    case TermType::u8:
      return 1;
    case TermType::u16:
      return 2;
    case TermType::u32:
      return 4;
  }
  __builtin_unreachable();
}

BINOMSEQ_HOST_DEVICE constexpr size_t terms_per_element(TermType type) {
  return type == TermType::bit ? 8 : 1;
}

BINOMSEQ_HOST_DEVICE constexpr uint64_t bytes_of(TermType type, uint64_t terms) {
  return type == TermType::bit ? divide_up<uint64_t>(terms, 8) : terms * element_bytes(type);
}

BINOMSEQ_HOST_DEVICE constexpr uint64_t terms_in(TermType type, uint64_t bytes) {
  return bytes / element_bytes(type) * terms_per_element(type);
}

/// Calls `visit` with a zero of the element's C++ type.
template <class Visit>
decltype(auto) with_element_type(TermType type, Visit visit) {
  switch (type) {
    case TermType::bit:
    case TermType::u8:
      return visit(uint8_t{});
    case TermType::u16:
      return visit(uint16_t{});
    case TermType::u32:
      return visit(uint32_t{});
  }
  __builtin_unreachable();
}

/// The largest power of `prime` that is at most `limit`, or 1.
constexpr uint64_t power_at_most(uint64_t prime, uint64_t limit) {
  uint64_t power = 1;
  while (power <= limit / prime) power *= prime;
  return power;
}

/// The smallest power of `prime` that is at least `value`, or 0 if that is past 2^64. For a linear
/// complexity, it is the period.
BINOMSEQ_HOST_DEVICE constexpr uint64_t power_at_least(uint64_t prime, uint64_t value) {
  const uint64_t last = UINT64_MAX / prime;
  uint64_t power = 1;
  while (power < value) {
    if (power > last) return 0;
    power *= prime;
  }
  return power;
}

/// The largest power of `prime` that divides `span` and is at most `limit`.
constexpr uint64_t power_dividing(uint64_t prime, uint64_t span, uint64_t limit) {
  uint64_t power = 1;
  while (power <= limit / prime && span % (power * prime) == 0) power *= prime;
  return power;
}

}  // namespace binomseq
