// A row is cut into blocks of p^j elements. A position's digit sum is that of its block's number
// plus that of its place in the block, which a table holds, with 1 added:
//
//     coefficients   0 1 0 1 0 2 0 0 0
//     table          1 2 3 2 3 4 3 4 5
//     masked         0 2 0 2 0 4 0 0 0      the largest is 4, so the degree is 3
//
// Blocks are taken from the last, and one that cannot beat the best so far is not read. For p above
// 256 a block is one digit, and its degree is just its last position that is not zero.
#include "kernels/cpu/measure/degree.hpp"

#include <array>
#include <vector>

#include "kernels/common/digit_sum.hpp"
#include "kernels/cpu/measure/scans.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/measure/degree.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/measure/byte_degrees-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// sums[i] is 1 + the digit sum of position i in a block of bytes. For packed terms it is that of
/// position 8 i + 7, the last in byte i.
struct DigitSums {
  static constexpr size_t longest = 4096;

  DigitSums(uint32_t prime, uint64_t wanted, uint32_t lowest_digits) : largest(lowest_digits + 1) {
    sums[0] = largest;
    for (; block < wanted && block * prime <= longest && largest + prime - 1 <= UINT8_MAX;
         block *= prime) {
      for (size_t i = block; i < block * prime; i += block) {
        for (size_t j = 0; j < block; ++j) sums[i + j] = sums[i + j - block] + 1;
      }
      largest += prime - 1;
    }
  }

  size_t block = 1;
  uint32_t largest;
  std::array<uint8_t, longest + 64> sums = {};
};

/// For bytes of eight packed coefficients. `sums` is the result where a byte's last coefficient,
/// its lowest bit, is set. The tables say how much less a nibble gives, and 255 stands for no bit.
template <class D>
HWY_INLINE hn::Vec<D> degrees_within_bytes(D d, hn::Vec<D> x, hn::Vec<D> sums) {
  alignas(16) static constexpr uint8_t high[16] = {255, 1, 2, 1, 2, 1, 2, 1,
                                                   3,   1, 2, 1, 2, 1, 2, 1};
  alignas(16) static constexpr uint8_t low[16] = {255, 0, 1, 0, 1, 0, 1, 0, 2, 0, 1, 0, 1, 0, 1, 0};
  return hn::SaturatedSub(
      sums, hn::Min(hn::TableLookupBytes(hn::LoadDup128(d, high), hn::ShiftRight<4>(x)),
                    hn::TableLookupBytes(hn::LoadDup128(d, low), hn::And(x, hn::Set(d, 15)))));
}

template <bool packed, class D>
HWY_INLINE hn::Vec<D> byte_degrees(D d, const uint8_t* bytes, const uint8_t* sums) {
  const auto x = hn::LoadU(d, bytes);
  if constexpr (packed) return degrees_within_bytes(d, x, hn::LoadU(d, sums));
  return hn::IfThenZeroElse(hn::Eq(x, hn::Zero(d)), hn::LoadU(d, sums));
}

template <class D>
HWY_INLINE uint32_t largest_byte(D d, hn::Vec<D> x) {
  if constexpr (hn::MaxLanes(d) > 16) {
    const hn::Half<D> half;
    return largest_byte(half, hn::Max(hn::LowerHalf(half, x), hn::UpperHalf(half, x)));
  } else {
    return hn::GetLane(largest_first<16>(d, x));
  }
}

/// The degree plus 1 of `count` bytes that lie in one block. No load goes past `end`.
template <bool packed>
HWY_INLINE uint32_t block_degree(const uint8_t* bytes, const uint8_t* sums, size_t count,
                                 const uint8_t* end) {
  const Tag<uint8_t> d;
  constexpr size_t step = lanes<uint8_t>;
  if (count < step) {
    uint8_t copy[step];
    if (bytes + step > end)
      bytes = static_cast<uint8_t*>(std::memcpy(std::memset(copy, 0, step), bytes, count));
    return largest_byte(
        d, hn::IfThenElseZero(hn::FirstN(d, count), byte_degrees<packed>(d, bytes, sums)));
  }
  auto largest = byte_degrees<packed>(d, bytes + count - step, sums + count - step);
  for (size_t at = 0; at + step < count; at += step)
    largest = hn::Max(largest, byte_degrees<packed>(d, bytes + at, sums + at));
  return largest_byte(d, largest);
}

/// The largest byte of each vector, in a 64-bit lane for each. Reducing them together takes a third
/// of the instructions. It takes as many vectors as there are such lanes.
template <size_t count, class D, class Next>
HWY_INLINE hn::Vec<D> largest_bytes(D d, Next& next) {
  const hn::Repartition<uint64_t, D> d64;
  if constexpr (count == 1) {
    return next();
  } else {
    const auto a = hn::BitCast(d64, largest_bytes<count / 2>(d, next));
    const auto b = hn::BitCast(d64, largest_bytes<count / 2>(d, next));
    if constexpr (count == 2) {
      return hn::Max(hn::BitCast(d, hn::InterleaveLower(d64, a, b)),
                     hn::BitCast(d, hn::InterleaveUpper(d64, a, b)));
    } else {
      return hn::Max(hn::BitCast(d, hn::ConcatLowerLower(d64, b, a)),
                     hn::BitCast(d, hn::ConcatUpperUpper(d64, b, a)));
    }
  }
}

/// Rows of one block each, a few at a time. Returns how many it has done: not the last, as it reads
/// past the end of a row.
template <bool packed, bool is_short>
size_t find_whole_row_degrees(const CoefficientRows job, const uint8_t* sums, int64_t* out) {
  const hn::CappedTag<uint8_t, 32> d;
  constexpr size_t step = hn::MaxLanes(d);
  const size_t whole = is_short ? 0 : (job.elements - 1) / step * step;
  const auto in_row = hn::VecFromMask(d, hn::FirstN(d, job.elements - whole));
  const auto* bytes = static_cast<const uint8_t*>(job.data);
  auto next = [&]() HWY_ATTR {
    auto largest = hn::And(in_row, byte_degrees<packed>(d, bytes + whole, sums + whole));
    for (size_t at = 0; at < whole; at += step)
      largest = hn::Max(largest, byte_degrees<packed>(d, bytes + at, sums + at));
    bytes += job.elements;
    return largest;
  };
  const size_t rows =
      (job.rows - std::min(job.rows, divide_up(step, job.elements))) / (step / 8) * (step / 8);
  for (size_t row = 0; row < rows; row += step / 8) {
    const auto found = largest_first<8>(d, largest_bytes<step / 8>(d, next));
    hn::StoreU(degrees_of_first_bytes(d, found), d, reinterpret_cast<uint8_t*>(out + row));
  }
  return rows;
}

/// scan(row, first element, place in the block, count) gives that part's degree plus 1, which is at
/// most `largest`.
template <class Scan>
HWY_INLINE void scan_blocks(const CoefficientRows job, uint64_t block, uint64_t largest, Scan scan,
                            int64_t* out) {
  const uint64_t end = job.first + job.elements;
  const WideDivisor by_prime(job.prime);
  std::vector<uint32_t> block_sums;
  for (uint64_t number = job.first / block; number * block < end; ++number)
    block_sums.push_back(digit_sum(by_prime, number));
  const uint64_t base = job.first / block * block;
  for (size_t row = 0; row < job.rows; ++row) {
    uint64_t best = 0;
    for (size_t i = block_sums.size(); i-- > 0;) {
      if (block_sums[i] + largest <= best) continue;
      const uint64_t start = base + i * block;
      const uint64_t from = std::max(start, job.first);
      const uint64_t found =
          scan(row, from - job.first, from - start, std::min(start + block, end) - from);
      best = std::max(best, found != 0 ? found + block_sums[i] : 0);
    }
    out[row] = static_cast<int64_t>(best) - 1;
  }
}

template <bool packed>
HWY_FLATTEN void find_byte_degrees(CoefficientRows job, int64_t* out) {
  const DigitSums table(job.prime, job.first + job.elements, packed ? 3 : 0);
  size_t done = 0;
  if (job.first == 0 && job.elements <= table.block) {
    done = job.elements <= 16 || (job.elements <= 32 && lanes<uint8_t> >= 32)
               ? find_whole_row_degrees<packed, true>(job, table.sums.data(), out)
               : find_whole_row_degrees<packed, false>(job, table.sums.data(), out);
  }
  job.rows -= done;
  const auto* bytes = static_cast<const uint8_t*>(job.data) + done * job.elements;
  const uint8_t* end = bytes + job.rows * job.elements;
  const uint8_t* sums = table.sums.data();
  const auto scan = [=](size_t row, size_t at, size_t place, size_t count) HWY_ATTR {
    return block_degree<packed>(bytes + row * job.elements + at, sums + place, count, end);
  };
  scan_blocks(job, table.block, table.largest, scan, out + done);
}

void find_degrees(const CoefficientRows& job, int64_t* out) {
  if (job.type == TermType::bit) return find_byte_degrees<true>(job, out);
  if (job.type == TermType::u8) return find_byte_degrees<false>(job, out);
  const auto scan = [&](size_t row, size_t at, size_t place, size_t count) {
    uint64_t end = 0;
    cpu::find_ends(
        job.type,
        static_cast<const uint8_t*>(job.data) + bytes_of(job.type, row * job.elements + at), 1,
        count, &end);
    return end != 0 ? place + end : 0;
  };
  scan_blocks(job, job.prime, job.prime, scan, out);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(find_degrees);

void find_degrees(const CoefficientRows& rows, int64_t* out) {
  HWY_DYNAMIC_DISPATCH(find_degrees)(rows, out);
}

}  // namespace binomseq::cpu
#endif
