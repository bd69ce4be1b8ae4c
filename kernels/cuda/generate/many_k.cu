// A row of C(n,k) for each of many 64-bit k, for any p and length, from one table for all rows.
//
// The lowest digit of k picks the row's tile, C(n, digit) over one period of n's lowest digit. The
// higher digits give each run a scalar. For p = 3 a digit is in base 243:
//
//     k = 2 * 243 + 5      | C(0,2) * C(n,5) | C(1,2) * C(n,5) | C(2,2) * C(n,5) | ...
//
// A block takes some whole rows, or a piece of one. It puts their digits and scalars in shared
// memory, and then a thread makes a packet at a time. Bytes come from the rows of H_l (runs.cuh),
// and terms for p > 256 from factorials. Packed terms need no table. Bound by arithmetic, and in
// short rows by the partial packets at their ends.
#include <cassert>

#include "kernels/cuda/generate/digit_table.cuh"
#include "kernels/cuda/generate/output_row.cuh"
#include "kernels/cuda/generate/runs.cuh"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

struct BlockJob {
  ManyKRows rows;
  Divisor radix;
  WideDivisor prime;
  Divisor pieces;   // to a row
  Divisor packets;  // to a piece
  Divisor runs;     // that a piece meets, at most
  uint32_t rows_per_block;
};

/// What the terms of one run share: the lowest digit of k, and the scalar as its maker wants it.
struct alignas(8) Run {
  uint32_t digit;
  uint32_t scalar;
};

/// The packet `offset` terms into the run `runs[0]`.
struct Spot {
  const Run* runs;
  uint32_t offset;
  uint32_t left;  // terms in that run
};

/// Bytes, times a Fraction.
struct ScaledBytes {
  __device__ static Run prepare(const BlockJob& job, Run run) {
    return {job.rows.table.row_byte(run.digit), Fraction::of(run.scalar, job.prime).bits};
  }

  __device__ static Packet make(const BlockJob& job, const Spot& at) {
    const DigitTable& table = job.rows.table;
    const Run run = at.runs[0];
    Packet terms = Unaligned(table.rows, run.digit + at.offset).read();
    if (at.left < 16) terms = joined(terms, Unaligned(table.rows, run.digit - at.left).read());
    return scaled<TermType::u8>(terms, at.left, Fraction{run.scalar}, Fraction{at.runs[1].scalar},
                                table.modulus.prime());
  }
};

/// Bytes for p <= 7. The multiples of a scalar fit two words, where one instruction looks up four
/// nibbles.
struct PickedBytes {
  __device__ static Run prepare(const BlockJob& job, Run run) {
    return {job.rows.table.row_byte(run.digit), run.scalar};
  }

  __device__ static Packet part(const DigitTable& table, uint32_t nibble, uint32_t scalar) {
    const uint2 multiples = reinterpret_cast<const uint2*>(table.rows)[scalar];
    const uint32_t* words = table.nibbles + nibble / 8;
    Packet terms;
#pragma unroll
    for (uint32_t w = 0; w < 2; ++w) {
      const uint32_t eight = (uint64_t{words[w + 1]} << 32 | words[w]) >> nibble % 8 * 4;
      terms.words[2 * w] = pick_bytes(multiples.x, multiples.y, eight);
      terms.words[2 * w + 1] = pick_bytes(multiples.x, multiples.y, eight >> 16);
    }
    return terms;
  }

  __device__ static Packet make(const BlockJob& job, const Spot& at) {
    const Run run = at.runs[0];
    const Packet first = part(job.rows.table, run.digit + at.offset, run.scalar);
    if (at.left >= 16) return first;
    return joined(first, part(job.rows.table, run.digit - at.left, at.runs[1].scalar));
  }
};

/// Terms of 16 or 32 bits from the rows of H_l, for p < 256.
template <TermType type>
struct WideTerms {
  __device__ static Run prepare(const BlockJob& /*job*/, Run run) { return run; }

  __device__ static Packet make(const BlockJob& job, const Spot& at) {
    const DigitTable& table = job.rows.table;
    return packet_of<type>([&](uint32_t i) {
      const Run run = at.runs[i < at.left ? 0 : 1];
      const uint32_t n = i < at.left ? at.offset + i : i - at.left;
      return table.modulus.divide(digit_binomial(table, n, run.digit) * run.scalar).remainder;
    });
  }
};

/// Terms for p > 256: n! / (n - digit)! times a scalar that has 1 / digit! in it.
template <TermType type>
struct FactorialTerms {
  __device__ static Run prepare(const BlockJob& job, Run run) {
    const DigitTable& table = job.rows.table;
    if (run.digit >= table.size) return {table.size, 0};  // above every n
    const uint32_t scalar = table.modulus.multiply(run.scalar, table.inverses[run.digit]);
    return {run.digit, type == TermType::u16 ? Fraction::of(scalar, job.prime).bits : scalar};
  }

  __device__ static Packet make(const BlockJob& job, const Spot& at) {
    const DigitTable& table = job.rows.table;
    const Modulus& modulus = table.modulus;
    const Run run = at.runs[0];
    const uint32_t next = at.runs[1].scalar;
    if (type == TermType::u16) {
      const Packet tops = eight_entries(table, table.short_factorials, at, 0);
      const Packet bottoms = eight_entries(table, table.short_inverses, at, run.digit);
      return packet_of<type>([&](uint32_t i) {
        const uint32_t product = Layout<type>::term(tops.words[i / 2], i % 2) *
                                 Layout<type>::term(bottoms.words[i / 2], i % 2);
        return Fraction{i < at.left ? run.scalar : next}.times(modulus.divide(product).remainder,
                                                               modulus.prime());
      });
    }
    return packet_of<type>([&](uint32_t i) {
      const uint32_t n = i < at.left ? at.offset + i : i - at.left;
      // Only terms outside the row lie past the table.
      if (n - run.digit >= table.size - run.digit) return 0U;
      const uint32_t top = table.factorials[n];
      const uint32_t bottom = table.inverses[n - run.digit];
      return modulus.multiply(modulus.multiply(top, bottom), i < at.left ? run.scalar : next);
    });
  }

  /// A table's entries at n - digit, for the eight n of a packet.
  __device__ static Packet eight_entries(const DigitTable& table, const uint32_t* entries,
                                         const Spot& at, uint32_t digit) {
    const auto from = [&](uint32_t n) {
      const int first = std::max(static_cast<int>(n - digit) + 8, 0);
      return Unaligned(entries, 2 * std::min<uint32_t>(first, table.size + 8)).read();
    };
    Packet terms = from(at.offset);
    if (at.left < 8) terms = spliced(terms, from(0 - at.left), static_cast<int>(2 * at.left));
    return terms;
  }
};

/// The digits of the start are added to as on paper, with the run's number as the first carry.
__device__ Run run_of(const BlockJob& job, uint64_t k, uint32_t run) {
  const DigitTable& table = job.rows.table;
  WideDivision digit = table.radix.divide(k);
  Run result{digit.remainder, 1};
#pragma unroll 1
  for (uint32_t level = 1; digit.quotient != 0 && result.scalar != 0; ++level) {
    digit = table.radix.divide(digit.quotient);
    const WideDivision n = table.radix.divide(uint64_t{job.rows.start_digits[level]} + run);
    result.scalar =
        table.modulus.multiply(result.scalar, digit_binomial(table, n.remainder, digit.remainder));
    run = n.quotient;
  }
  return result;
}

template <TermType type, class Maker>
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    many_k_kernel(const BlockJob job) {
  constexpr uint32_t per_packet = Layout<type>::per_packet;
  const ManyKRows& all = job.rows;
  const Division block = job.pieces.divide(block_index());
  const uint32_t first_row = block.quotient * job.rows_per_block;
  const uint32_t rows = std::min(job.rows_per_block, all.rows - first_row);
  const uint32_t first_packet = block.remainder * job.packets.value();
  // A packet may begin before its row. To keep positions from being negative, they are counted from
  // one run before the row, and from one packet before the piece.
  const uint32_t radix = job.radix.value();
  const uint32_t phase = all.start_digits[0];
  const Division first = job.radix.divide(phase + radix + first_packet * per_packet - per_packet);
  const uint32_t last_run = job.radix.divide(phase + all.count - 1).quotient;

  auto* runs = reinterpret_cast<Run*>(shared_memory());
  for (uint32_t i = thread_index(); i < rows * job.runs.value(); i += tuning::threads) {
    const Division at = job.runs.divide(i);
    const uint32_t run = first.quotient + at.remainder - 1;
    // Any scalar will do outside the row, as long as the table has its digits.
    runs[i] = Maker::prepare(
        job, run_of(job, load(all.ks + first_row + at.quotient), std::min(run, last_run)));
  }
  barrier();

  const auto row_at = [&](uint32_t row) {
    return PacketRow<type>(all.out + uint64_t{first_row + row} * all.stride_bytes, all.count);
  };
  const auto make = [&](uint32_t row, uint32_t packet) {
    const Division at =
        job.radix.divide(first.remainder + per_packet + row_at(row).first_term(packet));
    return Maker::make(
        job, {runs + row * job.runs.value() + at.quotient, at.remainder, radix - at.remainder});
  };
#pragma unroll 1
  for (uint32_t i = thread_index(); i < rows * job.packets.value(); i += tuning::threads) {
    const auto [row, packet] = job.packets.divide(i);
    if (row_at(row).is_whole(first_packet + packet))
      row_at(row).put_whole(first_packet + packet, make(row, packet));
  }
  // Partial packets are slow, so they go side by side and do not hold up every warp.
#pragma unroll 1
  for (uint32_t i = thread_index(); i < 2 * rows; i += tuning::threads) {
    const PacketRow<type> row = row_at(i / 2);
    const uint32_t packet = i % 2 == 0 ? 0 : row.packets() - 1;
    if (!row.is_whole(packet) && (i % 2 == 0 || packet != 0) &&
        packet - first_packet < job.packets.value())
      row.put(packet, make(i / 2, packet - first_packet));
  }
}

struct PackedJob {
  ManyKRows rows;
  Divisor packets;  // to a row
};

/// C(n,k) is odd if n has all bits of k. The lowest five give a pattern of 32 terms, and the others
/// say whether a word of the sequence is that pattern or zero.
__global__ void __launch_bounds__(tuning::threads, tuning::resident_blocks)
    many_packed_kernel(const PackedJob job) {
  const ManyKRows& all = job.rows;
  const Division place = job.packets.divide(block_index() * tuning::threads + thread_index());
  if (place.quotient >= all.rows) return;
  const PacketRow<TermType::bit> row(all.out + place.quotient * all.stride_bytes, all.count);
  const uint64_t k = load(all.ks + place.quotient);
  const auto where = [k](uint32_t bit, uint32_t terms) { return (k & bit) != 0 ? terms : ~0U; };
  const uint32_t pattern = where(1, 0x55555555) & where(2, 0x33333333) & where(4, 0x0F0F0F0F) &
                           where(8, 0x00FF00FF) & where(16, 0x0000FFFF);
  const uint64_t n = all.start_bits + static_cast<int32_t>(row.first_term(place.remainder));
  // Each word of 32 terms is the pattern or zero. The mask has a bit for each word of the aligned
  // 128 terms around n and of the next 128, and is shifted so that bit 0 is the word of n.
  const auto has_high_bits = [k](uint64_t last) { return (k & ~last) == 0; };
  const uint32_t words =
      (where(32, 0xAA) & where(64, 0xCC) &
       ((has_high_bits(n | 127) ? 0x0F : 0) | (has_high_bits((n | 127) + 128) ? 0xF0 : 0))) >>
      n / 32 % 4;
  const auto word = [&](uint32_t w) { return (words >> w & 1) != 0 ? pattern : 0; };
  Packet terms;
#pragma unroll
  for (uint32_t w = 0; w < 4; ++w) {
    const uint64_t both = uint64_t{word(w)} << 32 | word(w + 1);
    terms.words[w] = swap_bytes(both << n % 32 >> 32);
  }
  row.put(place.remainder, terms);
}

template <TermType type, class Maker>
cudaError_t launch_blocks(const ManyKRows& job, cudaStream_t stream) {
  // A digit of n that stays inside the table never carries, so any radix past the table will do.
  // This one keeps positions within 32 bits.
  const uint32_t radix = std::min(job.table.radix_value, 1U << 30);
  assert(job.table.size <= radix);
  const uint32_t pieces = divide_up(packets_per_row(job), tuning::many_k_block_packets);
  const uint32_t packets = divide_up(packets_per_row(job), pieces);
  const uint32_t rows = std::min(tuning::many_k_block_packets / packets, tuning::many_k_block_rows);
  const uint32_t runs = (packets + 1) * Layout<type>::per_packet / radix + 3;
  const Grid grid{uint64_t{divide_up(job.rows, rows)} * pieces, tuning::threads,
                  size_t{rows} * runs * sizeof(Run)};
  return launch(many_k_kernel<type, Maker>, grid, stream,
                BlockJob{job, Divisor(radix), WideDivisor(job.table.modulus.prime()),
                         Divisor(pieces), Divisor(packets), Divisor(runs), rows});
}

}  // namespace

cudaError_t generate_many_k(const ManyKRows& job, cudaStream_t stream) {
  assert(is_launchable(job) && job.table.stride == 1);
  return with_type(job.type, [&](auto type) {
    if constexpr (type() == TermType::bit) {
      const uint32_t packets = packets_per_row(job);
      const Grid grid{divide_up<uint64_t>(uint64_t{job.rows} * packets, tuning::threads),
                      tuning::threads};
      return launch(many_packed_kernel, grid, stream, PackedJob{job, Divisor(packets)});
    } else if constexpr (type() == TermType::u8) {
      return job.table.nibbles != nullptr ? launch_blocks<type(), PickedBytes>(job, stream)
                                          : launch_blocks<type(), ScaledBytes>(job, stream);
    } else {
      return job.table.rows != nullptr ? launch_blocks<type(), WideTerms<type()>>(job, stream)
                                       : launch_blocks<type(), FactorialTerms<type()>>(job, stream);
    }
  });
}

}  // namespace binomseq::gpu
