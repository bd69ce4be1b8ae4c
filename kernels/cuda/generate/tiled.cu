// Generation as a tile times a scalar, for any p whose tile a row holds twice.
//
// The product of the factors of the low digits has the period p^digits. One period is the *tile*.
// The higher digits change only once a period, and give one scalar:
//
//     terms     | tile * s0 | tile * s1 | tile * s2 | ...
//
// A first launch writes each summand's scalars and its tile, and for p < 256 all p multiples of it,
// to a table that stays in cache. The second copies each run from the table, or where there are no
// multiples scales it (runs.cuh). A thread's packets lie a whole number of periods apart, so they
// are the same part of the tile and differ only in their scalars. The aim is to be bound by the
// stores to global memory.
#include <cassert>
#include <numeric>

#include "kernels/cuda/generate/output_row.cuh"
#include "kernels/cuda/generate/runs.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// Working out a word of the tile costs about as much as this many multiples of it.
constexpr uint32_t multiples_per_thread = 16;

struct TiledJob {
  WindowRows rows;
  TilePlan plan;
  uint32_t* tables;
  Divisor blocks;  // to a row, or in the first launch to a summand
  Divisor period;
  Divisor words;   // from one multiple to the next
  Divisor stride;  // from one packet of a thread to the next
  uint32_t runs_per_stride;
  WideDivisor prime;
};

/// A scalar as the number of its multiple of the tile.
struct Multiple {
  __device__ static Multiple of(uint32_t scalar, const WideDivisor& /*prime*/) {
    return {static_cast<uint8_t>(scalar)};
  }

  uint8_t number;
};

/// Where the tile begins among its zeros. Packed terms are moved along, so that the window's start,
/// and with it every packet, falls on a whole byte.
template <TermType type>
__device__ uint32_t tile_origin(uint32_t phase) {
  return Layout<type>::per_packet + (0 - phase) % terms_per_element(type);
}

__device__ uint32_t tile_term(const Factors& factors, uint32_t digits, uint32_t position) {
  uint32_t term = 1;
#pragma unroll 1
  for (uint32_t level = 0; level < digits; ++level) {
    const Division parts = factors.radix.divide(position);
    term = factors.modulus.multiply(term, factors.factor_of_digit(level, parts.remainder));
    position = parts.quotient;
  }
  return term;
}

/// For p = 2 a term is 1 where its position has all bits of k, which are the digits with C(0,
/// digit) = 0.
__device__ uint32_t lowest_bits_of_k(const Factors& factors, uint32_t digits) {
  uint32_t bits = 0;
#pragma unroll 1
  for (uint32_t level = 0; level < digits; ++level)
    bits |= (1 - factors.factor_of_digit(level, 0)) << level;
  return bits;
}

/// Writes one word of some multiples of the tile.
template <TermType type>
__device__ void write_multiples(const TiledJob& job, const Factors& factors, uint32_t index,
                                uint32_t* table) {
  using Terms = Layout<type>;
  const TilePlan& plan = job.plan;
  const Division place = job.words.divide(index);
  const uint32_t first = place.quotient * multiples_per_thread;
  if (first >= plan.multiples) return;
  const uint32_t origin = tile_origin<type>(factors.phase(plan.digits));
  const uint32_t k = type == TermType::bit ? lowest_bits_of_k(factors, plan.digits) : 0;
  const uint32_t word = Terms::word_of([&](uint32_t i) -> uint32_t {
    const uint32_t position = place.remainder * Terms::per_word + i - origin;
    if (position >= plan.period) return 0;
    return type == TermType::bit ? (position & k) == k : tile_term(factors, plan.digits, position);
  });
  uint32_t* out = table + place.remainder;
  if (plan.multiples == 1) return store(out, word);
#pragma unroll 1
  for (uint32_t by = first; by < std::min(first + multiples_per_thread, plan.multiples); ++by) {
    const auto product = [&](uint32_t i) {
      return factors.modulus.divide(Terms::term(word, i) * by).remainder;
    };
    store(out + by * job.words.value(),
          type == TermType::bit ? word * by : Terms::word_of(product));
  }
}

/// A summand's threads take a scalar each, and those after them the tile. Scalar 0 is that of the
/// run before the row, in which packet 0 may begin.
template <TermType type, class Scalar>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    tables_kernel(const TiledJob job) {
  const TilePlan& plan = job.plan;
  const Division block = job.blocks.divide(block_index());
  const Factors factors = factors_of(job.rows, block.quotient);
  uint32_t* table = job.tables + block.quotient * plan.words;
  const uint32_t index = block.remainder * tuning::threads + thread_index();
  if (index >= plan.scalars)
    return write_multiples<type>(job, factors, index - plan.scalars, table);
  const uint32_t last_run =
      job.period.divide(factors.phase(plan.digits) + job.rows.count - 1).quotient;
  const uint32_t scalar = index - 1 <= last_run ? factors.product(plan.digits, index - 1) : 0;
  store(reinterpret_cast<Scalar*>(table + plan.tile_words()) + index,
        Scalar::of(scalar, job.prime));
}

/// The packet that begins `offset` terms into a run, for any two scalars.
template <TermType type, class Scalar>
class TilePacket {
  static constexpr bool copies = std::is_same_v<Scalar, Multiple>;

 public:
  __device__ TilePacket(const TiledJob& job, const uint32_t* table, uint32_t origin,
                        uint32_t offset)
      : job_(job),
        left_(job.plan.period - offset),
        first_(table, in_bytes(origin + offset)),
        second_(table, crosses() ? in_bytes(origin - left_) : 0) {
    if constexpr (!copies) terms_ = joined(first_.read(), second_.read());
  }

  __device__ Packet times(const Scalar* scalars) const {
    if constexpr (copies) {
      const Packet terms = first_.read(scalars[0].number, job_.plan.pitch);
      return crosses() ? joined(terms, second_.read(scalars[1].number, job_.plan.pitch)) : terms;
    } else {
      return scaled<type>(terms_, left_, scalars[0], scalars[1], job_.rows.factors.modulus.prime());
    }
  }

 private:
  __device__ static uint32_t in_bytes(uint32_t terms) {
    return type == TermType::bit ? terms / 8 : terms * (Layout<type>::bits / 8);
  }
  __device__ bool crosses() const { return left_ < Layout<type>::per_packet; }

  const TiledJob& job_;
  uint32_t left_;
  Unaligned first_;
  Unaligned second_;
  Packet terms_{};
};

template <TermType type, class Scalar>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    tiled_kernel(const TiledJob job) {
  const TilePlan& plan = job.plan;
  const Division block = job.blocks.divide(block_index());
  const OutputRow<type> row(job.rows, block.quotient);
  const Division place = job.stride.divide(block.remainder * tuning::threads + thread_index());
  const uint32_t span = job.stride.value() * tuning::tiled_thread_packets;
  const uint32_t begin = place.quotient * span + place.remainder;
  const uint32_t end = std::min((place.quotient + 1) * span, row.packets());
  if (begin >= end) return;
  const uint32_t phase = job.rows.factors.phase(plan.digits);
  const Division at = job.period.divide(row.first_term(begin) + phase + plan.period);
  const uint32_t* table = job.tables + job.rows.first_summand[block.quotient] * plan.words;

  row.for_each_summand([&](const Factors& /*factors*/, bool add) {
    const TilePacket<type, Scalar> packet(job, table, tile_origin<type>(phase), at.remainder);
    const auto* scalars = reinterpret_cast<const Scalar*>(table + plan.tile_words());
    uint32_t run = at.quotient - job.runs_per_stride;
    const auto next = [&] { return packet.times(scalars + (run += job.runs_per_stride)); };
    row.put_every(begin, job.stride.value(), end, next, add);
    table += plan.words;
  });
}

template <TermType type, class Scalar>
cudaError_t launch_both(TiledJob job, uint32_t summands, cudaStream_t stream) {
  const uint32_t words = job.words.value() * divide_up(job.plan.multiples, multiples_per_thread);
  job.blocks = Divisor(divide_up(job.plan.scalars + words, tuning::threads));
  const cudaError_t status =
      launch(tables_kernel<type, Scalar>,
             {uint64_t{summands} * job.blocks.value(), tuning::threads}, stream, job);
  if (status != cudaSuccess) return status;

  const uint32_t stride = job.stride.value();
  const uint32_t packets = packets_per_row(job.rows);
  const uint32_t span = stride * tuning::tiled_thread_packets;
  const uint32_t threads = packets / span * stride + std::min(packets % span, stride);
  job.blocks = Divisor(divide_up(threads, tuning::threads));
  return launch(tiled_kernel<type, Scalar>,
                {uint64_t{job.rows.rows} * job.blocks.value(), tuning::threads}, stream, job);
}

}  // namespace

std::optional<TilePlan> plan_tiles(uint32_t prime, TermType type, uint32_t count) {
  const uint64_t row_bytes = bytes_of(type, count);
  const auto all_multiples = [&](uint64_t period) { return prime * bytes_of(type, period); };
  uint32_t digits = 0;
  uint64_t period = 1;
  while (bytes_of(type, period) < tuning::shortest_tile_bytes ||
         (period * prime <= tuning::longest_tile_elements * terms_per_element(type) &&
          all_multiples(period * prime) <= row_bytes / tuning::row_bytes_per_table_byte)) {
    period *= prime;
    ++digits;
  }
  const bool copies = prime <= UINT8_MAX && all_multiples(period) <= row_bytes / 2;
  if (2 * period > count || (type == TermType::bit && !copies)) return std::nullopt;
  // A packet of zeros on either side, a byte for `tile_origin`, and what Unaligned::read adds.
  const auto pitch = round_up<uint32_t>(bytes_of(type, period) + 2 * 16 + 1 + 4, 8);
  // The runs that a row meets, and one on either side.
  TilePlan plan{digits, static_cast<uint32_t>(period), copies ? prime : 1, pitch,
                static_cast<uint32_t>(count / period + 4)};
  const uint32_t scalar_bytes = copies ? sizeof(Multiple) : sizeof(Shoup);
  plan.words = plan.tile_words() + round_up(plan.scalars * scalar_bytes, 8U) / 4;
  return plan;
}

cudaError_t generate_tiled(const WindowRows& job, const TilePlan& plan, uint32_t summands,
                           uint32_t* tables, cudaStream_t stream) {
  const uint32_t p = job.factors.modulus.prime();
  assert(is_launchable(job) && job.factors.radix.value() == p && 2 * plan.period <= job.count);
  assert(uint64_t{summands} * plan.words <= UINT32_MAX && plan.period <= 1U << 24);
  // Whole periods, and no less than a warp's packets, which then are neighbours in memory.
  const uint32_t per_packet = terms_in(job.type, 16);
  const uint32_t stride = round_up(warp_size, plan.period / std::gcd(plan.period, per_packet));
  const TiledJob tiled{job,
                       plan,
                       tables,
                       Divisor(1),
                       Divisor(plan.period),
                       Divisor(plan.pitch / 4),
                       Divisor(stride),
                       stride * per_packet / plan.period,
                       WideDivisor(p)};
  return with_type(job.type, [&](auto type) {
    if constexpr (type() != TermType::bit) {
      using Scalar = std::conditional_t<type() == TermType::u32, Shoup, Fraction>;
      if (plan.multiples == 1) return launch_both<type(), Scalar>(tiled, summands, stream);
    }
    return launch_both<type(), Multiple>(tiled, summands, stream);
  });
}

}  // namespace binomseq::gpu
