// Generation as a tile times a scalar, for any p whose tile a row holds twice.
//
// The product of the factors of the low digits has the period p^digits. One period is the *tile*.
// The higher digits change only once a period, and give one scalar:
//
//     terms     | tile * s0 | tile * s1 | tile * s2 | ...
//
// A first launch writes each summand's tile, and for p < 256 all p multiples of it, to a table
// that stays in cache. In the second, a block puts the scalars of its runs in shared memory. It
// then copies each run from the table, or where there are no multiples scales it (runs.cuh). The
// aim is to be bound by the stores to global memory.
#include <cassert>

#include "kernels/cuda/generate/output_row.cuh"
#include "kernels/cuda/generate/runs.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t packets_per_block = tuning::tiled_block_bytes / 16;

/// Working out a word of the tile costs about as much as this many multiples of it.
constexpr uint32_t multiples_per_thread = 16;

struct TiledJob {
  WindowRows rows;
  TilePlan plan;
  uint32_t* tiles;
  Divisor blocks;  // to a row, or in the first launch to a summand
  Divisor period;
  WideDivisor prime;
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

template <TermType type>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    tiles_kernel(const TiledJob job) {
  using Terms = Layout<type>;
  const TilePlan& plan = job.plan;
  const Division block = job.blocks.divide(block_index());
  const uint32_t words = plan.pitch / 4;
  const Division place = Divisor(words).divide(block.remainder * tuning::threads + thread_index());
  const uint32_t first = place.quotient * multiples_per_thread;
  if (first >= plan.multiples) return;

  const Factors factors = factors_of(job.rows, block.quotient);
  const uint32_t origin = tile_origin<type>(factors.phase(plan.digits));
  const uint32_t word = Terms::word_of([&](uint32_t i) {
    const uint32_t position = place.remainder * Terms::per_word + i - origin;
    return position < plan.period ? tile_term(factors, plan.digits, position) : 0;
  });
  uint32_t* out = job.tiles + block.quotient * plan.words() + place.remainder;
  if (plan.multiples == 1) return store(out, word);
#pragma unroll 1
  for (uint32_t by = first; by < std::min(first + multiples_per_thread, plan.multiples); ++by) {
    store(out + by * words, Terms::word_of([&](uint32_t i) {
            return factors.modulus.divide(Terms::term(word, i) * by).remainder;
          }));
  }
}

/// A scalar as the place of its multiple of the tile.
struct Multiple {
  uint32_t byte;
};

template <class Scalar>
__device__ Scalar prepared(const TiledJob& job, uint32_t scalar) {
  if constexpr (std::is_same_v<Scalar, Multiple>) {
    return {scalar * job.plan.pitch};
  } else {
    return Scalar::of(scalar, job.prime);
  }
}

/// The packet that begins at `offset` in the run of `scalars[0]`.
template <TermType type, class Scalar>
__device__ Packet packet_at(const TiledJob& job, const uint32_t* tiles, const Scalar* scalars,
                            uint32_t origin, uint32_t offset) {
  using Terms = Layout<type>;
  const auto in_bytes = [](uint32_t terms) {
    return type == TermType::bit ? terms / 8 : terms * (Terms::bits / 8);
  };
  const uint32_t byte = in_bytes(origin + offset);
  const uint32_t left = job.plan.period - offset;
  const auto part = [&](uint32_t run) {
    uint32_t from = byte - run * in_bytes(job.plan.period);
    if constexpr (std::is_same_v<Scalar, Multiple>) from += scalars[run].byte;
    return read_unaligned(tiles, from);
  };
  Packet terms = part(0);
  if (left < Terms::per_packet) terms = joined(terms, part(1));
  if constexpr (std::is_same_v<Scalar, Multiple>) {
    return terms;
  } else {
    return scaled<type>(terms, left, scalars[0], scalars[1], job.rows.factors.modulus.prime());
  }
}

/// The most runs that a block's packets meet.
BINOMSEQ_HOST_DEVICE uint32_t runs_per_block(TermType type, const Divisor& period) {
  return period.divide(terms_in(type, tuning::tiled_block_bytes)).quotient + 3;
}

template <TermType type, class Scalar>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    tiled_kernel(const TiledJob job) {
  const Division place = job.blocks.divide(block_index());
  const OutputRow<type> row(job.rows, place.quotient);
  const uint32_t begin = place.remainder * packets_per_block;
  const uint32_t end = std::min(begin + packets_per_block, row.packets());
  const uint32_t phase = job.rows.factors.phase(job.plan.digits);
  const uint32_t origin = tile_origin<type>(phase);
  // Runs are counted from the one before the row, in which packet 0 may begin.
  const Division first = job.period.divide(row.first_term(begin) + phase + job.plan.period);
  const uint32_t last_run = job.period.divide(phase + job.rows.count - 1).quotient;
  auto* scalars = reinterpret_cast<Scalar*>(shared_memory());
  const uint32_t* tiles = job.tiles + job.rows.first_summand[place.quotient] * job.plan.words();

  row.for_each_summand([&](const Factors& factors, bool add) {
    for (uint32_t i = thread_index(); i < runs_per_block(type, job.period); i += tuning::threads) {
      const uint32_t run = first.quotient + i - 1;
      scalars[i] =
          prepared<Scalar>(job, run <= last_run ? factors.product(job.plan.digits, run) : 0);
    }
    barrier();
    const auto make = [&](uint32_t packet) {
      const Division at =
          job.period.divide(first.remainder + (packet - begin) * Layout<type>::per_packet);
      return packet_at<type>(job, tiles, scalars + at.quotient, origin, at.remainder);
    };
    row.put_range(begin, end, make, add);
    tiles += job.plan.words();
    barrier();
  });
}

template <TermType type, class Scalar>
cudaError_t launch_runs(const TiledJob& job, cudaStream_t stream) {
  const Grid grid{uint64_t{job.rows.rows} * job.blocks.value(), tuning::threads,
                  runs_per_block(type, job.period) * sizeof(Scalar)};
  return launch(tiled_kernel<type, Scalar>, grid, stream, job);
}

}  // namespace

std::optional<TilePlan> plan_tiles(uint32_t prime, TermType type, uint32_t count) {
  const uint64_t row_bytes = bytes_of(type, count);
  const auto all_multiples = [&](uint64_t period) { return prime * bytes_of(type, period); };
  uint32_t digits = 0;
  uint64_t period = 1;
  while (bytes_of(type, period) < tuning::shortest_tile_bytes ||
         (period * prime <= tuning::longest_tile_terms &&
          all_multiples(period * prime) <= row_bytes / tuning::row_bytes_per_table_byte)) {
    period *= prime;
    ++digits;
  }
  const bool copies = prime <= UINT8_MAX && all_multiples(period) <= row_bytes / 2;
  if (2 * period > count || (type == TermType::bit && !copies)) return std::nullopt;
  // A packet of zeros on either side, a byte for `tile_origin`, and what `read_unaligned` adds.
  const auto pitch = round_up<uint32_t>(bytes_of(type, period) + 2 * 16 + 1 + 4, 4);
  return TilePlan{digits, static_cast<uint32_t>(period), copies ? prime : 1, pitch};
}

cudaError_t generate_tiled(const WindowRows& job, const TilePlan& plan, uint32_t summands,
                           uint32_t* tiles, cudaStream_t stream) {
  const uint32_t p = job.factors.modulus.prime();
  assert(is_launchable(job) && job.factors.radix.value() == p && 2 * plan.period <= job.count);
  assert(uint64_t{summands} * plan.words() <= UINT32_MAX);
  const uint32_t threads = plan.pitch / 4 * divide_up(plan.multiples, multiples_per_thread);
  TiledJob tiled{job,
                 plan,
                 tiles,
                 Divisor(divide_up(threads, tuning::threads)),
                 Divisor(plan.period),
                 WideDivisor(p)};
  return with_type(job.type, [&](auto type) {
    const Grid grid{uint64_t{summands} * tiled.blocks.value(), tuning::threads};
    const cudaError_t status = launch(tiles_kernel<type()>, grid, stream, tiled);
    if (status != cudaSuccess) return status;
    tiled.blocks = Divisor(divide_up(packets_per_row(job), packets_per_block));
    if constexpr (type() != TermType::bit) {
      using Scalar = std::conditional_t<type() == TermType::u32, Shoup, Fraction>;
      if (plan.multiples == 1) return launch_runs<type(), Scalar>(tiled, stream);
    }
    return launch_runs<type(), Multiple>(tiled, stream);
  });
}

}  // namespace binomseq::gpu
