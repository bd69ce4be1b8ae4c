// The transforms of ntt.hpp, in *rounds*: a thread holds 16 points that lie a stride apart, and
// runs four levels of butterflies on them in registers. Between rounds, a block's threads exchange
// the points of their *tile* through shared memory. For 2048 points and 128 threads:
//
//     stride     128          8            1                    1           8          128
//     levels   1 2 3 4  |  5 6 7 8  |  9 10 11  * spectrum  11 10 9  |  8 7 6 5  |  4 3 2 1
//              '---------- forward -----------'             '---------- backward ----------'
//
// Forward leaves the points in bit-reversed order and backward takes them so. Both multiply before
// they add, so that numbers grow slowly (ntt_field.cuh). A butterfly negates its second result, so
// either negates the points whose index has an odd number of ones. Forward that cancels against the
// same sign in the spectrum, and backward against the same sign in the table of k!.
#pragma once

#include <type_traits>

#include "kernels/cuda/transform/ntt_field.cuh"

namespace binomseq::gpu::ntt {

inline constexpr uint32_t round_levels = 4;
inline constexpr uint32_t round_points = 1 << round_levels;
using Points = int32_t[round_points];

/// Of a thread's points in the outermost round, only so many can be terms or results.
inline constexpr uint32_t round_terms = most_terms(round_points);

/// What one instruction loads.
struct alignas(16) TwoFactors {
  Factor factors[2];
};
struct alignas(16) FourPoints {
  int32_t points[4];
};

/// The first point of a thread, in the round for a stride that is a power of two.
__device__ inline uint32_t first_point(uint32_t thread, uint32_t stride) {
  return (thread & (0 - stride)) * round_points + (thread & (stride - 1));
}

/// What a forward round knows of its points.
enum class Sizes : uint8_t {
  any,
  small,        ///< of 16 bits, in the outermost round: sums with twiddles of 1 stay small
  after_small,  ///< from such a round, which leaves room for four more levels
};
static_assert(grown(1 << 17, 2 * round_levels - 1) < 0x1p31, "the first level only adds");

/// The rounds mod one prime.
class Rounds {
 public:
  __device__ Rounds(const Product& product, uint32_t prime)
      : field_(product.primes[prime]),
        forward_(product.forward + prime * (product.points() / 2)),
        backward_(product.backward + prime * product.points()) {}

  __device__ const LazyField& field() const { return field_; }

  /// The last `levels` levels on the `group`-th 16 strides of a line.
  template <uint32_t levels = round_levels, Sizes sizes = Sizes::any>
  __device__ void forward(Points& x, uint32_t group) const {
#pragma unroll
    for (uint32_t level = round_levels - levels; level < round_levels; ++level) {
      const uint32_t distance = round_points / 2 >> level;
      const Factor* twiddles = forward_ + (group << level);
      TwoFactors pair{};
#pragma unroll
      for (uint32_t i = 0; i < round_points / 2; ++i) {
        const uint32_t part = i / distance;
        const uint32_t a = i + part * distance;
        if (level == 0 && i == 0) pair.factors[0] = *twiddles;
        if (level != 0 && i % (2 * distance) == 0)
          pair = *reinterpret_cast<const TwoFactors*>(twiddles + part);
        if (sizes == Sizes::any && level == round_levels - levels) x[a] = field_.reduce(x[a]);
        if (sizes == Sizes::small && part == 0) {
          LazyField::butterfly(x[a], x[a + distance]);
        } else {
          field_.butterfly(x[a], x[a + distance], pair.factors[part % 2]);
        }
      }
    }
  }

  /// The first `levels` levels on points that are `column` past a multiple of the stride. With
  /// `fresh`, they are consecutive products, at most 3/4 q in size. A level adds 3/4 q to the size,
  /// and one that leaves out its twiddles of 1 doubles it. The limit is 15/4 q, so a round of four
  /// levels may leave them out once, and a shorter round twice.
  template <uint32_t levels = round_levels, bool fresh = false>
  __device__ void backward(Points& x, uint32_t stride, uint32_t column) const {
    const Factor* twiddles = backward_ + column;
#pragma unroll
    for (uint32_t level = 0; level < levels; ++level) {
      const uint32_t distance = 1 << level;
#pragma unroll
      for (uint32_t i = 0; i < round_points / 2; ++i) {
        const uint32_t a = i + i / distance * distance;
        if (!fresh && level == 0) x[a] = field_.reduce(x[a]);
        if (fresh && i % distance == 0 && level < (levels == round_levels ? 1 : 2)) {
          LazyField::butterfly(x[a], x[a + distance]);
        } else {
          const uint32_t twiddle = (distance + i % distance) * stride;
          field_.butterfly(x[a], x[a + distance], twiddles[twiddle]);
        }
      }
    }
  }

 private:
  LazyField field_;
  const Factor* forward_;
  const Factor* backward_;
};

/// A block's rounds on the `index`-th 2^levels points of a line.
template <uint32_t levels>
class TileRounds {
 public:
  static constexpr uint32_t threads = (1 << levels) / round_points;
  static constexpr size_t shared_bytes = sizeof(int32_t) * ((1 << levels) + (1 << levels) / 8);

  __device__ TileRounds(const Product& product, uint32_t prime, uint32_t index)
      : rounds_(product, prime),
        spectrum_(reinterpret_cast<TwoFactors*>(product.spectrum + prime * product.points() +
                                                (index << levels)) +
                  thread_index()),
        index_(index) {}

  __device__ const LazyField& field() const { return rounds_.field(); }

  /// The thread's j-th two factors. Neighbouring threads' are neighbours.
  __device__ TwoFactors& spectrum(uint32_t j) const { return spectrum_[size_t{j} * threads]; }

  /// From points that lie `threads` apart to consecutive ones.
  template <Sizes sizes = Sizes::any, uint32_t stride = threads>
  __device__ void forward(Points& x) const {
    rounds_.forward<round_levels, sizes>(
        x, index_ * (threads / stride) + (stride == threads ? 0 : thread_index() / stride));
    exchange<stride, inner(stride)>(x);
    if constexpr (inner(stride) == 1) {
      rounds_.forward<innermost_levels>(x, index_ * threads + thread_index());
    } else {
      forward<sizes == Sizes::small ? Sizes::after_small : Sizes::any, inner(stride)>(x);
    }
  }

  template <Sizes sizes = Sizes::any>
  __device__ void convolve(Points& x) const {
    forward<sizes>(x);
#pragma unroll
    for (uint32_t j = 0; j < round_points; j += 2) {
      const TwoFactors pair = spectrum(j / 2);
      x[j] = field().multiply(x[j], pair.factors[0]);
      x[j + 1] = field().multiply(x[j + 1], pair.factors[1]);
    }
    backward<threads>(x);
  }

 private:
  static constexpr uint32_t innermost_levels = (levels - 1) % round_levels + 1;

  __device__ static constexpr uint32_t inner(uint32_t stride) {
    return stride > round_points ? stride / round_points : 1;
  }

  template <uint32_t stride>
  __device__ void backward(Points& x) const {
    if constexpr (stride == 1) {
      rounds_.backward<innermost_levels, true>(x, 1, 0);
    } else {
      backward<inner(stride)>(x);
      exchange<inner(stride), stride>(x);
      rounds_.backward(x, stride, thread_index() % stride);
    }
  }

  /// A gap after each 32 points spreads the threads of a small stride over the banks.
  __device__ static constexpr uint32_t padded(uint32_t point) { return point + point / 32 * 4; }

  /// A thread writes only the places that it read last, so one barrier is enough.
  template <uint32_t from, uint32_t to>
  __device__ static void exchange(Points& x) {
    auto* tile = reinterpret_cast<int32_t*>(shared_memory());
    int32_t* own = tile + padded(first_point(thread_index(), from));
#pragma unroll
    for (uint32_t j = 0; j < round_points; j += from == 1 ? 4 : 1) {
      if constexpr (from == 1) {
        *reinterpret_cast<FourPoints*>(own + j) = {{x[j], x[j + 1], x[j + 2], x[j + 3]}};
      } else {
        own[padded(j * from)] = x[j];
      }
    }
    barrier();
    own = tile + padded(first_point(thread_index(), to));
    FourPoints four{};
#pragma unroll
    for (uint32_t j = 0; j < round_points; ++j) {
      if (to == 1 && j % 4 == 0) four = *reinterpret_cast<const FourPoints*>(own + j);
      x[j] = to == 1 ? four.points[j % 4] : own[padded(j * to)];
    }
  }

  Rounds rounds_;
  TwoFactors* spectrum_;
  uint32_t index_;
};

/// Calls `visit` with the levels of a tile as a constant, so that its addresses are constants too.
template <uint32_t least = least_levels, class Visit>
cudaError_t with_tile_levels(uint32_t levels, Visit visit) {
  if (levels == least) return visit(std::integral_constant<uint32_t, least>{});
  if constexpr (least < tile_levels) return with_tile_levels<least + 1>(levels, visit);
  return cudaErrorInvalidValue;
}

/// The levels that are left for tiles, after the rounds of a long transform in global memory.
constexpr uint32_t levels_in_tile(uint32_t levels) {
  while (levels > tile_levels) levels -= round_levels;
  return levels;
}

__device__ inline void load_points(Points& x, const int32_t* from, size_t stride) {
#pragma unroll
  for (uint32_t j = 0; j < round_points; ++j) x[j] = load(from + j * stride);
}

__device__ inline void store_points(const Points& x, int32_t* to, size_t stride) {
#pragma unroll
  for (uint32_t j = 0; j < round_points; ++j) store(to + j * stride, x[j]);
}

/// The forward rounds of some lines in global memory, from the one for stride 2^`stride_levels`
/// until tiles are independent.
cudaError_t forward_to_tiles(const Product& product, uint32_t stride_levels, int32_t* work,
                             uint32_t lines, cudaStream_t stream);

}  // namespace binomseq::gpu::ntt
