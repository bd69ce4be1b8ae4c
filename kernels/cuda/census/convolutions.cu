// A census for a large p, on tensor cores. A stage is a convolution of each line of p terms
// (kernels/cpu/generate/factorials.hpp):
//
//     out_k / k! = sum over n <= k of  (in_n / n!) * weight_(k-n)
//
// A measure asks only which coefficients are 0, so the factor k! is left out.
//
// Lines are cut into *segments* of 16 terms. The outputs of segment s take from the 32 terms of the
// segments s - b - 1 and s - b, for b = 0, 2, 4, ..., and the 16 x 32 weights depend on b alone. So
// they are the matrix A of mma.cuh, and any eight segments are the columns of B.
//
// A member has p or p^2 terms. The last stage stores nothing, and a stage before it stores its
// results transposed, in a second plane of bytes. For p > 255 that plane has the terms' high bytes.
#include <cassert>

#include "kernels/cuda/census/block_members.cuh"
#include "kernels/cuda/device/mma.cuh"

namespace binomseq::gpu {
namespace {

constexpr uint32_t segment_terms = ConvolutionCensusTables::segment_terms;

struct ConvolutionCensus {
  BlockCensus block;
  ConvolutionCensusTables tables;
  Modulus modulus;
  Divisor segments;  // of a line
  Divisor lines;     // of a member
  uint32_t plane_bytes;
};

/// Stores term n of a line, divided by n!.
template <uint32_t limbs>
__device__ void put_scaled(const ConvolutionCensus& job, uint8_t* plane, uint32_t line, uint32_t n,
                           uint32_t term) {
  const uint32_t scaled = job.modulus.divide(term * job.tables.inverse[n]).remainder;
#pragma unroll
  for (uint32_t limb = 0; limb < limbs; ++limb)
    plane[limb * job.plane_bytes + line * job.segments.value() * segment_terms + n] =
        scaled >> 8 * limb;
}

/// This lane's four outputs of the eight segments from `first` on, as C of mma.cuh has them.
template <uint32_t limbs>
__device__ void convolve(const ConvolutionCensus& job, const uint8_t* plane, uint32_t first,
                         uint32_t end, uint32_t (&out)[4]) {
  const uint32_t g = thread_index() % warp_size / 4;
  const uint32_t t = thread_index() % 4;
  const uint32_t reach = first + g < end ? job.segments.divide(first + g).remainder + 1 : 0;
  const uint32_t farthest =
      std::min(job.segments.divide(first).remainder + 8, job.segments.value());
  const auto* own = reinterpret_cast<const uint32_t*>(plane) + 4 * (first + g) + t;
  uint32_t sums[2 * limbs - 1][4] = {};
#pragma unroll 2
  for (uint32_t back = 0; back < farthest; back += 2) {
#pragma unroll
    for (uint32_t i = 0; i < limbs * limbs; ++i) {
      const uint32_t* weights =
          job.tables.weights[i / limbs] + segment_terms * (back + 1) + g - 4 * t;
      const uint32_t* terms = own + i % limbs * job.plane_bytes / 4 - 4 * back;
      multiply_bytes(sums[i / limbs + i % limbs],
                     {weights[16], weights[24], weights[0], weights[8]},
                     back + 1 < reach ? terms[-4] : 0, back < reach ? terms[0] : 0);
    }
  }
#pragma unroll
  for (uint32_t i = 0; i < 4; ++i) {
    if constexpr (limbs == 1) {
      out[i] = job.modulus.divide(sums[0][i]).remainder;
    } else {
      out[i] = job.modulus.reduce(sums[0][i] + (uint64_t{sums[1][i]} << 8) +
                                  (uint64_t{sums[2][i]} << 16));
    }
  }
}

/// Calls take(is_there, row, line of that row, k, out_k, out_(k+8)) twice in each lane, for each
/// eight segments. `is_there` is false past the last segment. Outputs past a line's end are 0.
template <uint32_t limbs, class Take>
__device__ void convolve_all(const ConvolutionCensus& job, const uint8_t* plane, uint32_t rows,
                             Take take) {
  const uint32_t end = rows * job.lines.value() * job.segments.value();
  const uint32_t p = job.modulus.prime();
#pragma unroll 1
  for (uint32_t first = thread_index() / warp_size * 8; first < end;
       first += tuning::threads / warp_size * 8) {
    uint32_t out[4];
    convolve<limbs>(job, plane, first, end, out);
#pragma unroll
    for (uint32_t i = 0; i < 2; ++i) {
      const uint32_t column = first + thread_index() % 4 * 2 + i;
      const Division segment = job.segments.divide(column);
      const Division line = job.lines.divide(segment.quotient);
      const uint32_t k = segment.remainder * segment_terms + thread_index() % warp_size / 4;
      take(column < end, line.quotient, line.remainder, k, k < p ? out[i] : 0,
           k + 8 < p ? out[i + 2] : 0);
    }
  }
}

template <uint32_t limbs>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    convolution_census_kernel(const __grid_constant__ ConvolutionCensus job) {
  const BlockMembers members(job.block);
  const uint32_t p = job.modulus.prime();
  const uint32_t lines = job.lines.value();
  uint8_t* plane = members.terms();
  members.make_random([&](uint32_t row, uint32_t n, uint32_t term) {
    const Division at = limbs == 1 ? job.modulus.divide(n) : Division{0, n};
    put_scaled<limbs>(job, plane, row * lines + at.quotient, at.remainder, term);
  });
  barrier();
  if (limbs == 1 && lines > 1) {
    uint8_t* turned = plane + job.plane_bytes;
    convolve_all<1>(
        job, plane, members.rows(),
        [&](bool is_there, uint32_t row, uint32_t line, uint32_t k, uint32_t low, uint32_t high) {
          if (is_there && k < p) put_scaled<1>(job, turned, row * p + k, line, low);
          if (is_there && k + 8 < p) put_scaled<1>(job, turned, row * p + k + 8, line, high);
        });
    plane = turned;
    barrier();
  }
  const Counted what = job.block.launch.what;
  convolve_all<limbs>(
      job, plane, members.rows(),
      [&](bool is_there, uint32_t row, uint32_t line, uint32_t k, uint32_t low, uint32_t high) {
        const auto value_of = [&](uint32_t digit, uint32_t coefficient) -> uint32_t {
          if (coefficient == 0) return 0;
          return what == Counted::weight ? 1
                                         : digit * (what == Counted::degree ? 1 : lines) + line + 1;
        };
        const uint32_t value =
            members.join_lanes(members.join(value_of(k, low), value_of(k + 8, high)), 4, warp_size);
        if (is_there && k % segment_terms == 0) members.add(row, value);
      });
  members.count();
}

}  // namespace

cudaError_t count_by_convolutions(const CensusLaunch& job, const ConvolutionCensusTables& tables,
                                  cudaStream_t stream) {
  const uint32_t p = job.members.prime;
  const auto lines = static_cast<uint32_t>(job.members.length / p);
  assert(job.members.is_random && (lines == 1 || lines == p) &&
         convolved_member_bytes(job.members) <= largest_block_member_bytes);
  const BlockCensus block(job, convolved_member_bytes(job.members));
  const ConvolutionCensus census{block,          tables,
                                 Modulus(p),     Divisor(divide_up(p, segment_terms)),
                                 Divisor(lines), block.rows * lines * round_up(p, segment_terms)};
  return launch(p <= UINT8_MAX ? convolution_census_kernel<1> : convolution_census_kernel<2>,
                block.grid, stream, census);
}

}  // namespace binomseq::gpu
