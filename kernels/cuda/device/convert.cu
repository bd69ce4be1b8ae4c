// Copies rows to another term type, stride or length, for any p. Longer rows are padded with zeros.
// A term too large for the new type becomes its largest value, so that it does not wrap around to
// a valid residue.
//
// A thread writes one element and reads term by term. That is simple but not fast, and only runs
// for rows that the other kernels cannot take as they are.
#include <cassert>

#include "kernels/cuda/device/packet.cuh"
#include "kernels/cuda/launchers.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct Conversion {
  DeviceRows from;
  DeviceRows to;
  uint64_t elements;  // in a row of `to`
};

__device__ uint32_t term_at(const DeviceRows& rows, uint64_t row, uint64_t n) {
  const uint8_t* start = rows.data + row * rows.stride_bytes;
  switch (rows.type) {
    case TermType::bit:
      return load(start + n / 8) >> (7 - n % 8) & 1;
    case TermType::u8:
      return load(start + n);
    case TermType::u16:
      return load(reinterpret_cast<const uint16_t*>(start) + n);
    case TermType::u32:
      return load(reinterpret_cast<const uint32_t*>(start) + n);
  }
  __builtin_unreachable();
}

template <TermType type>
__global__ void __launch_bounds__(tuning::threads) convert_kernel(const Conversion job) {
  constexpr uint32_t per_element = terms_per_element(type);
  constexpr uint32_t largest = UINT32_MAX >> (32 - Layout<type>::bits);
  const uint64_t at = uint64_t{block_index()} * tuning::threads + thread_index();
  const uint64_t row = at / job.elements;
  if (row >= job.to.rows) return;
  uint32_t element = 0;
  for (uint32_t i = 0; i < per_element; ++i) {
    const uint64_t n = at % job.elements * per_element + i;
    const uint32_t term = n < job.from.length && n < job.to.length ? term_at(job.from, row, n) : 0;
    element |= (term < largest ? term : largest) << Layout<type>::shift(i);
  }
  store(
      reinterpret_cast<Element<type>*>(job.to.data + row * job.to.stride_bytes) + at % job.elements,
      static_cast<Element<type>>(element));
}

}  // namespace

cudaError_t convert_rows(const DeviceRows& from, const DeviceRows& to, cudaStream_t stream) {
  assert(from.rows == to.rows && to.length != 0);
  const Conversion job{from, to, divide_up<uint64_t>(to.length, terms_per_element(to.type))};
  const Grid grid{divide_up<uint64_t>(to.rows * job.elements, tuning::threads), tuning::threads};
  return with_type(to.type,
                   [&](auto type) { return launch(convert_kernel<type()>, grid, stream, job); });
}

}  // namespace binomseq::gpu
