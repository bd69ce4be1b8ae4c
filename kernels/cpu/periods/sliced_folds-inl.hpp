// The narrow folds for a small m, by bit slicing. A *strip* is 40 to 383 consecutive bytes: a part
// of a row, or several short rows. A tile has a strip for each bit of a vector, and two transposes
// bring it into a buffer:
//
//     tile --bytes--> vector 8 b + g has byte b of the strips g, g + 8, g + 16, ...
//          --bits---> vector n has term n of all strips
//
// In that buffer every fold is wide. Between the two transposes, neighbouring strips lie in
// neighbouring vectors, so up to three *middle* folds cost no further trip through the tile. Bound
// by shuffles and shifts.
#if defined(BINOMSEQ_SLICED_FOLDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_SLICED_FOLDS_INL
#undef BINOMSEQ_SLICED_FOLDS_INL
#else
#define BINOMSEQ_SLICED_FOLDS_INL
#endif

#include "kernels/cpu/periods/wide_folds-inl.hpp"
#include "kernels/cpu/simd/transpose-inl.hpp"
#include "kernels/cpu/transform/butterflies-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

class SlicedFolds {
  using V = Vector<uint8_t>;
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t width = lanes<uint8_t>;

 public:
  static uint32_t most_folds(uint64_t m) { return most_buffer_folds(m) + 3; }

  explicit SlicedFolds(const BinaryPeriods& rows)
      : middle_folds_(rows.digits - std::min(rows.digits, most_buffer_folds(rows.m))),
        parts_(rows.parts(middle_folds_)),
        strip_(parts_.fewest_bytes()) {
    while (strip_ < tuning::shortest_strip_bytes) strip_ *= 2;
  }

  size_t tile_bytes() const { return 8 * width * strip_; }
  size_t buffer_bytes() const { return tile_bytes(); }

  /// It takes a whole tile, even if there are fewer bytes.
  void run(const uint8_t* in, uint8_t* out, size_t /*bytes*/, uint8_t* buffer,
           Lookahead& ahead) const {
    V* vectors = reinterpret_cast<V*>(buffer);
    transpose_bytes<false>(in, vectors, ahead);
    transpose_bits<false>(vectors, ahead);
    // A term is now a whole vector, as if n had more digits below its own.
    constexpr uint32_t added = std::countr_zero(8 * width);
    const BinaryPeriods rows{parts_.direction, parts_.m, parts_.digits + added,
                             parts_.pitch << added};
    fold_buffer({rows, buffer, buffer, buffer_bytes()}, parts_.digits);
    for (size_t row = 0; row < 8 * strip_; row += parts_.pitch)
      std::fill(vectors + row + parts_.length(), vectors + row + parts_.pitch, hn::Zero(d));
    transpose_bits<true>(vectors, ahead);
    transpose_bytes<true>(out, vectors, ahead);
  }

 private:
  static uint32_t most_buffer_folds(uint64_t m) {
    uint32_t folds = 3;
    while (m << folds < 8 * tuning::shortest_strip_bytes) ++folds;
    return folds;
  }

  static void fold_buffer(const Folds& job, uint32_t folds) {
    if (folds == 0) return;
    const uint32_t top = std::min(folds, 3U);
    fold_wide(job, top, [&](const Folds& parts) { fold_buffer(parts, folds - top); });
  }

  /// 16 bytes of each strip at a time, of which the last may overlap those before.
  template <bool backwards, class Byte>
  HWY_FLATTEN void transpose_bytes(Byte* tile, V* buffer, Lookahead& shared) const {
    Lookahead ahead = shared;
    const size_t strip = strip_;
    const size_t pitch = 8 * strip;
    for (size_t group = 0; group < 8; ++group) {
      for (size_t next = 0; next < strip; next += 16) {
        ahead.advance(std::min<size_t>(strip - next, 16) * width / 4);
        const size_t first = std::min(next, strip - 16);
        Byte* bytes = tile + group * strip + first;
        V* vectors = buffer + 8 * first + group;
        V x[16];
#pragma GCC unroll 16
        for (size_t i = 0; i < 16; ++i)
          x[i] = backwards ? vectors[8 * i] : load_blocks(d, bytes + i * pitch, 16 * pitch);
        transpose_blocks<uint8_t>(x);
#pragma GCC unroll 16
        for (size_t i = 0; i < 16; ++i) {
          if constexpr (backwards) {
            store_blocks<false>(x[i], d, bytes + i * pitch, 16 * pitch);
          } else {
            vectors[8 * i] = x[i];
          }
        }
      }
    }
    shared = ahead;
  }

  /// The transpose of bits is its own inverse. The middle folds join it on the way in if they
  /// decompose, and on the way back if they compose.
  template <bool backwards>
  void transpose_bits(V* buffer, Lookahead& ahead) const {
    const bool has_folds = backwards == (parts_.direction == Direction::compose);
    with_parts(has_folds ? middle_folds_ : 0, parts_.direction,
               [&]<size_t parts, Direction direction>()
                   HWY_ATTR { fold_and_transpose<parts, direction>(buffer, ahead); });
  }

  /// All terms in a vector share the digits of the middle folds. So these folds are the plain
  /// stages, on the vectors in another order.
  template <size_t parts, Direction direction>
  HWY_FLATTEN void fold_and_transpose(V* vectors, Lookahead& shared) const {
    constexpr bool composes = direction == Direction::compose;
    Lookahead ahead = shared;
    const size_t m = parts_.m;
    const uint32_t shift = parts == 1 ? 0 : parts_.digits - 3;
    for (size_t byte = 0, end = strip_; byte < end; ++byte, vectors += 8) {
      ahead.advance(2 * width);
      // Read as a number, the folds' digits of n are c in part 0, and c + j m in part j. As m^2 = 1
      // mod 8, they are i in part (i - c) m.
      const auto with_digits = [&, c = byte >> shift](size_t i) {
        return i / parts * parts + (i - c) * m % parts;
      };
      V x[8];
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) x[i] = vectors[composes ? i : with_digits(i)];
      if constexpr (!composes) xor_stages<8, parts>(x);
      swap_bits<4>(x, 0x0F);
      swap_bits<2>(x, 0x33);
      swap_bits<1>(x, 0x55);
      if constexpr (composes) xor_stages<8, parts>(x);
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) vectors[composes ? with_digits(i) : i] = x[i];
    }
    shared = ahead;
  }

  /// Swaps the `low` bits of vector i with the other bits of vector i + distance.
  template <int distance>
  static HWY_INLINE void swap_bits(V (&x)[8], uint8_t low) {
    const Tag<uint16_t> pairs;  // x86 has no shift of bytes
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) {
      if ((i & distance) != 0) continue;
      V& partner = x[i + distance];
      const V lowered = hn::BitCast(d, hn::ShiftRight<distance>(hn::BitCast(pairs, partner)));
      const V changes = hn::And(hn::Xor(x[i], lowered), hn::Set(d, low));
      const V raised = hn::BitCast(d, hn::ShiftLeft<distance>(hn::BitCast(pairs, changes)));
      x[i] = hn::Xor(x[i], changes);
      partner = hn::Xor(partner, raised);
    }
  }

  uint32_t middle_folds_;  // those between the transposes
  BinaryPeriods parts_;    // what they leave for the buffer
  size_t strip_;           // in bytes
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
