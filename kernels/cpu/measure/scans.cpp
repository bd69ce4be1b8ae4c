#include "kernels/cpu/measure/scans.hpp"

#include <bit>
#include <cassert>

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure/scans.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

template <class D>
struct Binary {
  using Lanes = D;
  explicit Binary(uint32_t /*prime*/) {}
  HWY_INLINE hn::Vec<D> add(hn::Vec<D> a, hn::Vec<D> b) const { return hn::Xor(a, b); }
};

struct BlockSums {
  uint32_t prime;
  size_t groups;
  size_t blocks;
  size_t width;
};

template <class Arithmetic, class T>
bool sum_blocks_with(const BlockSums job, const T* in, T* out) {
  const typename Arithmetic::Lanes d;
  constexpr size_t step = hn::MaxLanes(d);
  const Arithmetic field(job.prime);
  auto largest = hn::Zero(d);
  for (size_t group = 0; group < job.groups; ++group, out += job.width) {
    const T* ahead = in + std::max(tuning::prefetch_bytes / sizeof(T), job.blocks * job.width);
    for (size_t at = 0; at < job.width; at += step) {
      const size_t column = std::min(at, job.width - step);  // the last vector overlaps
      prefetch(ahead + at * job.blocks, job.blocks * step * sizeof(T));
      auto sum = hn::LoadU(d, in + column);
      largest = hn::Max(largest, sum);
      for (size_t block = 1; block < job.blocks; ++block) {
        const auto x = hn::LoadU(d, in + block * job.width + column);
        largest = hn::Max(largest, x);
        sum = field.add(sum, x);
      }
      hn::StoreU(sum, d, out + column);
    }
    in += job.blocks * job.width;
  }
  return all_below(d, largest, job.prime);
}

template <class D, class T>
bool sum_blocks_in(const BlockSums& job, const T* in, T* out) {
  if constexpr (sizeof(T) == 1) {
    if (job.prime == 2) return sum_blocks_with<Binary<D>>(job, in, out);
    if (is_narrow<T>(job.prime)) return sum_blocks_with<NarrowPrime<D>>(job, in, out);
  }
  return sum_blocks_with<WidePrime<D>>(job, in, out);
}

template <class T>
bool sum_blocks_of(const BlockSums& job, const void* in, void* out) {
  const auto* from = static_cast<const T*>(in);
  auto* to = static_cast<T*>(out);
  return job.width >= lanes<T> ? sum_blocks_in<Tag<T>>(job, from, to)
                               : sum_blocks_in<hn::Full128<T>>(job, from, to);
}

bool sum_blocks(uint32_t prime, TermType type, const void* in, size_t groups, size_t blocks,
                size_t width, void* out) {
  const BlockSums job{prime, groups, blocks, width};
  const bool in_range =
      with_element_type(type, [&]<class T>(T) { return sum_blocks_of<T>(job, in, out); });
  return in_range || type == TermType::bit;
}

/// Up to eight bytes, the first in the highest place.
HWY_INLINE uint64_t big_endian_word(const uint8_t* bytes, size_t count) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, count);
  return __builtin_bswap64(word);
}

/// The position after the last bit that is set, going by words from the end.
HWY_INLINE uint64_t end_in_bits(const uint8_t* row, size_t bytes) {
  for (; bytes >= 8; bytes -= 8) {
    const uint64_t word = big_endian_word(row + bytes - 8, 8);
    if (word != 0) return 8 * bytes - std::countr_zero(word);
  }
  return 64 - std::countr_zero(big_endian_word(row, bytes));
}

void find_ends(TermType type, const void* in, size_t rows, size_t elements, uint64_t* out) {
  const size_t bytes = elements * element_bytes(type);
  const int shift = std::countr_zero(8 * element_bytes(type) / terms_per_element(type));
  const uint64_t round = (uint64_t{1} << shift) - 1;
  const auto* first = static_cast<const uint8_t*>(in);
  size_t row = 0;
  // For a row shorter than a word, loading a whole one and masking it costs far less than a copy.
  for (; bytes < 8 && (rows - row) * bytes >= 8; ++row) {
    const uint64_t word = big_endian_word(first + row * bytes, 8) & ~(UINT64_MAX >> 8 * bytes);
    out[row] = (64 - std::countr_zero(word) + round) >> shift;
  }
  for (; row < rows; ++row) out[row] = (end_in_bits(first + row * bytes, bytes) + round) >> shift;
}

template <class T>
uint64_t nonzero_terms(const void* in, size_t first, size_t count) {
  const T* terms = static_cast<const T*>(in) + first;
  uint64_t zeros = 0;
  size_t at = 0;
  for (const Tag<T> d; at + lanes<T> <= count; at += lanes<T>) {
    zeros += hn::CountTrue(d, hn::Eq(hn::LoadU(d, terms + at), hn::Zero(d)));
  }
  return count - zeros - std::count(terms + at, terms + count, 0);
}

uint64_t nonzero_bits(const void* in, size_t first, size_t count) {
  const uint8_t* bytes = static_cast<const uint8_t*>(in) + first;
  uint64_t ones = 0;
  for (; count >= 8; count -= 8, bytes += 8) ones += std::popcount(big_endian_word(bytes, 8));
  return ones + std::popcount(big_endian_word(bytes, count));
}

void count_nonzero(TermType type, const void* in, size_t rows, size_t elements, uint64_t* out) {
  auto* const count = type == TermType::bit
                          ? &nonzero_bits
                          : with_element_type(type, []<class T>(T) { return &nonzero_terms<T>; });
  for (size_t row = 0; row < rows; ++row) out[row] = count(in, row * elements, elements);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(sum_blocks);
HWY_EXPORT(find_ends);
HWY_EXPORT(count_nonzero);

bool sum_blocks(uint32_t prime, TermType type, const void* in, size_t groups, size_t blocks,
                size_t width, void* out) {
  assert(holds_residues(type, prime));
  assert(blocks != 0 && width * element_bytes(type) >= 16);
  return HWY_DYNAMIC_DISPATCH(sum_blocks)(prime, type, in, groups, blocks, width, out);
}

void find_ends(TermType type, const void* in, size_t rows, size_t elements, uint64_t* out) {
  HWY_DYNAMIC_DISPATCH(find_ends)(type, in, rows, elements, out);
}

void count_nonzero(TermType type, const void* in, size_t rows, size_t elements, uint64_t* out) {
  HWY_DYNAMIC_DISPATCH(count_nonzero)(type, in, rows, elements, out);
}

}  // namespace binomseq::cpu
#endif
