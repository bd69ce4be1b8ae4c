// Generation as a tile times a scalar, for long rows and any p whose tile fits shared memory.
//
// The product of the factors of the low digits has the period p^digits. A block builds one period,
// the *tile*, in shared memory. The higher digits change only once a period, and give one scalar:
//
//     terms     | tile * s0 | tile * s1 | tile * s2 | ...
//
// A packet then costs one read of shared memory and one scaling. For small p the aim is to be bound
// by the stores to global memory; docs/gpu.md has the counts.
//
// The tile is stored rotated to begin at the window's start, and goes on for a packet beyond its
// period. So any packet is one unaligned read, and needs two scalars only if they change inside it.
#include <cassert>

#include "kernels/cuda/generate/output_row.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

constexpr uint32_t packets_per_block = tuning::tiled_block_bytes / 16;

struct TiledJob {
  WindowRows rows;
  Divisor blocks;  // to a row
  uint32_t digits;
  Divisor period;      // p^digits
  Divisor low_period;  // p^(digits / 2)
};

/// Byte offsets in shared memory. The tile comes first, then 8 x 8 bytes of multiples for
/// TimesByTable, and then three tables of 16-bit residues.
struct Shared {
  BINOMSEQ_HOST_DEVICE explicit Shared(const TiledJob& job) {
    const TermType type = job.rows.type;
    tile_terms = round_up<uint32_t>(job.period.value(), 32) +
                 20 / element_bytes(type) * terms_per_element(type);
    middle_count = tile_terms / job.low_period.value() + 2;
    scalar_count = tuning::tiled_block_bytes / element_bytes(type) * terms_per_element(type) /
                       job.period.value() +
                   3;
    multiples = round_up<uint32_t>(bytes_of(type, tile_terms), 8);
    low = multiples + 64;
    middle = low + 2 * job.low_period.value();
    scalars = middle + 2 * middle_count;
    bytes = scalars + 2 * scalar_count;
  }

  uint32_t tile_terms, middle_count, scalar_count;
  uint32_t multiples, low, middle, scalars, bytes;
};

__device__ uint16_t* residues_at(uint32_t offset) {
  return reinterpret_cast<uint16_t*>(shared_memory() + offset);
}

/// p <= 7 on bytes: a table of eight multiples, which one instruction looks up four times.
struct TimesByTable {
  __device__ TimesByTable(const Modulus& /*modulus*/, const Shared& shared, uint32_t factor)
      : table(reinterpret_cast<const uint2*>(shared_memory() + shared.multiples)[factor]) {}

  __device__ uint32_t operator()(uint32_t word) const {
    return pick_bytes(table.x, table.y, pick_bytes(word | word >> 4, 0, 0x4420));
  }

  uint2 table;
};

/// Other bytes, two at a time in 16-bit lanes, by Shoup's method: with ratio = 256 factor / p,
/// x ratio / 256 is the quotient of x factor / p or one less.
struct TimesByShoup {
  __device__ TimesByShoup(const Modulus& modulus, const Shared& /*shared*/, uint32_t by)
      : prime(modulus.prime()), factor(by), ratio(modulus.divide(by << 8).quotient) {}

  __device__ uint32_t operator()(uint32_t word) const {
    return two(word & 0x00FF00FF) | two(word >> 8 & 0x00FF00FF) << 8;
  }

  __device__ uint32_t two(uint32_t x) const {
    const uint32_t rest = x * factor - (x * ratio >> 8 & 0x00FF00FF) * prime;  // below 2p
    return rest - ((rest + (0x8000 - prime) * 0x10001) >> 15 & 0x10001) * prime;
  }

  uint32_t prime, factor, ratio;
};

template <TermType type>
struct TimesEach {
  __device__ TimesEach(const Modulus& field, const Shared& /*shared*/, uint32_t by)
      : modulus(field), factor(by) {}

  /// A tile exists only for p < 2^16, so products fit 32 bits.
  __device__ uint32_t operator()(uint32_t word) const {
    if (type == TermType::bit) return word * factor;
    return Layout<type>::word_of(
        [&](uint32_t i) { return modulus.divide(Layout<type>::term(word, i) * factor).remainder; });
  }

  const Modulus& modulus;
  uint32_t factor;
};

/// Builds the tile and this block's scalars. The tile is itself a product of two short tables,
/// `low` and `middle`, for the two halves of its digits, so a term of it costs one multiplication.
template <TermType type>
__device__ void build_tables(const TiledJob& job, const Shared& shared, const Factors& factors,
                             uint32_t first_tile) {
  const Modulus& modulus = factors.modulus;
  const uint32_t half = job.digits / 2;
  const uint32_t last_tile =
      job.period.divide(factors.phase(job.digits) + job.rows.count - 1).quotient;
  const auto fill = [](uint32_t offset, uint32_t count, auto value) {
    for (uint32_t i = thread_index(); i < count; i += tuning::threads)
      residues_at(offset)[i] = value(i);
  };
  fill(shared.low, job.low_period.value(),
       [&](uint32_t i) { return factors.product_below(half, 0, i); });
  fill(shared.middle, shared.middle_count,
       [&](uint32_t i) { return factors.product_below(job.digits, half, i); });
  fill(shared.scalars, shared.scalar_count, [&](uint32_t i) {
    return first_tile + i <= last_tile ? factors.product(job.digits, first_tile + i) : 0;
  });
  if (thread_index() < 64)
    shared_memory()[shared.multiples + thread_index()] =
        modulus.divide(thread_index() / 8 * (thread_index() % 8)).remainder;
  barrier();

  const uint32_t carry_at = job.low_period.value() - factors.phase(half);
  for (uint32_t word = thread_index(); word < shared.tile_terms / Layout<type>::per_word;
       word += tuning::threads) {
    reinterpret_cast<uint32_t*>(shared_memory())[word] = Layout<type>::word_of([&](uint32_t i) {
      const Division at = job.low_period.divide(word * Layout<type>::per_word + i);
      const uint32_t middle =
          residues_at(shared.middle)[at.quotient + (at.remainder >= carry_at ? 1 : 0)];
      return modulus.divide(residues_at(shared.low)[at.remainder] * middle).remainder;
    });
  }
  barrier();
}

__device__ Packet read_tile(uint32_t byte) {
  const uint32_t* words = reinterpret_cast<const uint32_t*>(shared_memory()) + byte / 4;
  Packet packet;
#pragma unroll
  for (int w = 0; w < 4; ++w)
    packet.words[w] = pick_bytes(words[w], words[w + 1], 0x3210 + 0x1111 * (byte % 4));
  return packet;
}

template <TermType type, class Times>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    tiled_kernel(const TiledJob job) {
  using Terms = Layout<type>;
  const Division place = job.blocks.divide(block_index());
  const OutputRow<type> row(job.rows, place.quotient);
  const Shared shared(job);
  const uint32_t period = job.period.value();
  const uint32_t begin = std::max(place.remainder * packets_per_block, row.first_whole());
  const uint32_t end = std::min((place.remainder + 1) * packets_per_block, row.end_whole());
  const uint32_t first_tile = job.period.divide(row.first_term(begin)).quotient;

  row.for_each_summand([&](const Factors& factors, bool add) {
    build_tables<type>(job, shared, factors, first_tile);
    const uint32_t carry_at = period - factors.phase(job.digits);
    const uint16_t* scalars = residues_at(shared.scalars);
#pragma unroll 1
    for (uint32_t packet = begin + thread_index(); packet < end; packet += tuning::threads) {
      const Division at = job.period.divide(row.first_term(packet));
      const bool carried = at.remainder >= carry_at;
      const uint32_t tile = at.quotient - first_tile + (carried ? 1 : 0);
      const uint32_t left_in_tile = carry_at - at.remainder + (carried ? period : 0);
      const Packet terms = read_tile(at.remainder * Terms::bits / 8);
      const Times times(factors.modulus, shared, scalars[tile]);
      Packet result = {{times(terms.words[0]), times(terms.words[1]), times(terms.words[2]),
                        times(terms.words[3])}};
      if (left_in_tile < Terms::per_packet) {
        const Times next(factors.modulus, shared, scalars[tile + 1]);
#pragma unroll
        for (uint32_t w = 0; w < 4; ++w) {
          const uint32_t kept =
              Terms::first_terms(left_in_tile - std::min(left_in_tile, w * Terms::per_word));
          result.words[w] = (result.words[w] & kept) | (next(terms.words[w]) & ~kept);
        }
      }
      row.put_whole(packet, result, add);
    }
    // Threads 0 and 1 of the row's first block make its partial first and last packets.
    if (place.remainder == 0 && thread_index() < 2 && thread_index() >= 1 - row.first_whole()) {
      const uint32_t packet = thread_index() * row.end_whole();
      row.put(packet, row.gather(packet, [&](uint32_t n) { return factors.product(0, n); }), add);
    }
    barrier();
  });
}

}  // namespace

cudaError_t generate_tiled(const WindowRows& job, cudaStream_t stream) {
  assert(is_launchable(job));
  const uint32_t p = job.factors.modulus.prime();
  const uint32_t room = job.type == TermType::bit
                            ? tuning::generated_tile_bits
                            : terms_in(job.type, tuning::generated_tile_bytes);
  uint32_t digits = 0;
  uint32_t period = 1;
  uint32_t low_period = 1;
  for (; period <= std::min(room, job.count / 2) / p; period *= p)
    low_period *= ++digits % 2 == 0 ? p : 1;
  if (bytes_of(job.type, period) < 64) return generate_lucas(job, stream);

  const TiledJob tiled{job, Divisor(divide_up(packets_per_row(job), packets_per_block)), digits,
                       Divisor(period), Divisor(low_period)};
  const Grid grid{uint64_t{job.rows} * tiled.blocks.value(), tuning::threads, Shared(tiled).bytes};
  return with_type(job.type, [&](auto type) {
    if constexpr (type() == TermType::u8) {
      return launch(
          p <= 7 ? tiled_kernel<type(), TimesByTable> : tiled_kernel<type(), TimesByShoup>, grid,
          stream, tiled);
    } else {
      return launch(tiled_kernel<type(), TimesEach<type()>>, grid, stream, tiled);
    }
  });
}

}  // namespace binomseq::gpu
