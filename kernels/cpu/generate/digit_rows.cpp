#include "kernels/cpu/generate/digit_rows.hpp"

#include <algorithm>
#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/generate/digit_rows.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/multiply-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Calls write(digit, factor, whether it is the first block, first n, terms, out) for each block in
/// order. So it may write whole vectors: the next block overwrites what is too much.
template <class T, class Write>
HWY_INLINE void for_each_block(const DigitRows job, uint32_t radix, const Write& write) {
  const auto* factor = static_cast<const T*>(job.factors);
  auto* out = static_cast<T*>(job.out);
  const uint32_t head = std::min(radix - job.phase, job.count);
  for (size_t row = 0; row < job.rows; ++row, out += job.count) {
    const uint32_t digit = job.digits[row];
    write(digit, *factor++, true, job.phase, head, out);
    for (size_t done = head; done < job.count; done += radix)
      write(digit, *factor++, false, 0, std::min<size_t>(radix, job.count - done), out + done);
  }
}

template <class MakeTimes>
HWY_INLINE void look_up_with(const LucasTable& table, const DigitRows& job,
                             const MakeTimes& make_times) {
  const Tag<uint8_t> d;
  const uint8_t* entries = table.row(0);
  const ByteMultiples* multiples = table.multiples();
  const size_t radix = table.radix();
  for_each_block<uint8_t>(job, radix,
                          [=](uint32_t digit, uint32_t factor, bool /*is_first*/, size_t n,
                              size_t count, uint8_t* out) HWY_ATTR {
                            const auto times = make_times(multiples[factor]);
                            const uint8_t* from = entries + digit * radix + n;
                            size_t at = 0;
                            do {
                              hn::StoreU(times(hn::LoadU(d, from + at)), d, out + at);
                            } while ((at += lanes<uint8_t>) < count);
                          });
}

HWY_FLATTEN void look_up_rows(uint32_t prime, const LucasTable& table, const DigitRows& job) {
  if (prime < 16) {
    look_up_with(table, job,
                 [](const ByteMultiples& multiples) HWY_ATTR { return TimesByTable(multiples); });
  } else {
    look_up_with(table, job, [prime](const ByteMultiples& multiples) HWY_ATTR {
      return TimesByNibbles(prime, multiples);
    });
  }
}

template <class T>
HWY_FLATTEN void multiply_rows_of(const Modulus modulus, const FactorialRanges first,
                                  const FactorialRanges later, const DigitRows& job) {
  const Tag<T> d;
  const Montgomery<T> field(modulus.prime());
  for_each_block<T>(
      job, modulus.prime(),
      [&](uint32_t digit, uint32_t factor, bool is_first, size_t n, size_t count, T* out) HWY_ATTR {
        const size_t zeros = factor == 0 ? count : std::clamp<size_t>(digit, n, n + count) - n;
        for (size_t at = 0; at < zeros; at += lanes<T>) hn::StoreU(hn::Zero(d), d, out + at);
        if (zeros == count) return;

        const FactorialRanges& tables = is_first ? first : later;
        const TimesByMontgomery<T> times(
            field, modulus.multiply(tables.digits[digit - tables.least_digit], factor));
        const T* numerators = static_cast<const T*>(tables.numerators) + zeros;
        const T* differences = static_cast<const T*>(tables.differences) +
                               (n + zeros - digit - tables.least_difference);
        for (size_t at = 0; at < count - zeros; at += lanes<T>) {
          hn::StoreU(
              field.multiply(times(hn::LoadU(d, differences + at)), hn::LoadU(d, numerators + at)),
              d, out + zeros + at);
        }
      });
}

void multiply_rows(const Modulus& modulus, const FactorialRanges& first,
                   const FactorialRanges& later, const DigitRows& job) {
  (modulus.prime() <= UINT16_MAX ? multiply_rows_of<uint16_t>
                                 : multiply_rows_of<uint32_t>)(modulus, first, later, job);
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(look_up_rows);
HWY_EXPORT(multiply_rows);

void write_digit_rows(const Modulus& modulus, const LucasTable& table, const DigitRows& job) {
  assert(job.phase < table.radix() && job.count != 0);
  HWY_DYNAMIC_DISPATCH(look_up_rows)(modulus.prime(), table, job);
}

void write_digit_rows(const Modulus& modulus, const FactorialRanges& first,
                      const FactorialRanges& later, const DigitRows& job) {
  assert(modulus.prime() > LucasTable::largest_prime && job.phase < modulus.prime() &&
         job.count != 0);
  HWY_DYNAMIC_DISPATCH(multiply_rows)(modulus, first, later, job);
}

}  // namespace binomseq::cpu
#endif
