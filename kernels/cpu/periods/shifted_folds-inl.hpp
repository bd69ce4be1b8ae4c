// The narrow folds for a large m, which are the lowest three at most. They cut a row into parts of
// m terms, which begin anywhere in a byte. So each part is shifted to the start of a vector, folded
// there, and shifted back. For two rows a and b with L = 1, and a dot for the rest of a vector:
//
//     tile    a0 a1 b0 b1         buffer    a0 . b0 .
//                                           a1 . b1 .
//
// In the buffer, a word of 64 bits has its first term in its highest bit. Bound by loads and stores
// that are not aligned.
#if defined(BINOMSEQ_SHIFTED_FOLDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BINOMSEQ_SHIFTED_FOLDS_INL
#undef BINOMSEQ_SHIFTED_FOLDS_INL
#else
#define BINOMSEQ_SHIFTED_FOLDS_INL
#endif

#include "kernels/cpu/periods/wide_folds-inl.hpp"
#include "kernels/cpu/simd/bits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

class ShiftedFolds {
  using V = Vector<uint8_t>;
  static constexpr Tag<uint8_t> d{};
  static constexpr size_t width = lanes<uint8_t>;

 public:
  static uint32_t most_folds(uint64_t /*m*/) { return 3; }

  explicit ShiftedFolds(const BinaryPeriods& rows)
      : rows_(rows),
        part_count_(size_t{1} << rows.digits),
        part_bytes_(divide_up<size_t>(rows.m, 8 * width) * width),
        tile_rows_(std::max(std::bit_floor(8 * tuning::shifted_tile_bytes / rows.pitch),
                            rows.fewest_rows())),
        // An odd number of cache lines keeps the buffer's lines out of each other's cache sets.
        apart_((divide_up(tile_rows_ * part_bytes_ + 8, tuning::cache_line) | 1) *
               tuning::cache_line) {}

  size_t tile_bytes() const { return tile_rows_ * rows_.pitch / 8; }
  size_t buffer_bytes() const { return part_count_ * apart_; }

  /// It also reads and writes the vector after the bytes, but leaves that as it was.
  void run(const uint8_t* in, uint8_t* out, size_t bytes, uint8_t* buffer, Lookahead& ahead) const {
    const size_t rows = 8 * bytes / rows_.pitch;
    shift_in(in, rows, buffer, ahead);
    with_parts(rows_.digits, rows_.direction, [&]<size_t parts, Direction direction>() HWY_ATTR {
      fold<parts, direction>(buffer, rows * part_bytes_);
    });
    const V after = hn::LoadU(d, out + bytes);
    shift_out(buffer, rows, out, ahead);
    hn::StoreU(after, d, out + bytes);
    write_edges(buffer, rows, out);
  }

 private:
  /// Shifts each word of `high` left by 0 to 8 bits, and fills it from the top of the word of
  /// `low`.
  static HWY_INLINE V funnel_shift(V high, V low, int bits) {
    const Tag<uint64_t> words;
    const auto carried = hn::ShiftRightSame(hn::ShiftRight<56>(hn::BitCast(words, low)), 8 - bits);
    return hn::BitCast(d, hn::Or(hn::ShiftLeftSame(hn::BitCast(words, high), bits), carried));
  }

  /// Calls visit(its first bit in the tile, its offset in the buffer) for each part, in the order
  /// of memory. It works on copies, as the compiler must assume that a store of bytes changes
  /// members.
  template <class Visit>
  HWY_INLINE void for_each_part(size_t rows, Lookahead& shared, const Visit& visit) const {
    const ShiftedFolds self = *this;
    Lookahead ahead = shared;
    for (size_t row = 0; row < rows; ++row) {
      ahead.advance(self.rows_.pitch / 16);
      size_t bit = row * self.rows_.pitch;
      size_t place = row * self.part_bytes_;
      for (size_t part = 0; part < self.part_count_;
           ++part, bit += self.rows_.m, place += self.apart_)
        visit(bit, place);
    }
    shared = ahead;
  }

  HWY_FLATTEN void shift_in(const uint8_t* in, size_t rows, uint8_t* buffer,
                            Lookahead& ahead) const {
    for_each_part(rows, ahead, [=, bytes = part_bytes_](size_t bit, size_t place) HWY_ATTR {
      const uint8_t* from = in + bit / 8;
      for (size_t at = 0; at < bytes; at += width) {
        // Loaded from one byte later, a word has the byte that follows in its highest bits.
        const V words = reverse_eights(hn::LoadU(d, from + at));
        hn::Store(funnel_shift(words, hn::LoadU(d, from + at + 1), bit % 8), d,
                  buffer + place + at);
      }
    });
  }

  template <size_t parts, Direction direction>
  HWY_FLATTEN void fold(uint8_t* buffer, size_t bytes) const {
    const size_t apart = apart_;
    const auto digits = [m = rows_.m](size_t half, size_t part) HWY_ATTR {
      const uint64_t word = std::rotl(digit_pattern(std::countr_zero(half)), part * m % 8);
      return hn::BitCast(d, hn::Set(Tag<uint64_t>{}, word));
    };
    for (uint8_t* at = buffer; at < buffer + bytes; at += width)
      FoldedVectors<parts, direction>(at, apart, digits).write(at, apart);
  }

  /// Writes all but the first byte of each part. Parts go in the order of memory, so each
  /// overwrites what the one before wrote past its end.
  HWY_FLATTEN void shift_out(const uint8_t* buffer, size_t rows, uint8_t* out,
                             Lookahead& ahead) const {
    for_each_part(rows, ahead, [=, bytes = part_bytes_](size_t bit, size_t place) HWY_ATTR {
      const uint8_t* from = buffer + place;
      for (size_t at = 0; at < bytes; at += width) {
        const V words =
            funnel_shift(hn::Load(d, from + at), hn::LoadU(d, from + at + 8), 8 - bit % 8);
        hn::StoreU(reverse_eights(words), d, out + bit / 8 + 1 + at);
      }
    });
  }

  /// Writes the first byte of each part, which it may share with the part before, and clears the
  /// padding.
  void write_edges(const uint8_t* buffer, size_t rows, uint8_t* out) const {
    const ShiftedFolds self = *this;
    const auto before = [out](size_t bit) { return out[bit / 8] & 0xFF00 >> bit % 8; };
    for (size_t row = 0; row < rows; ++row) {
      size_t bit = row * self.rows_.pitch;
      const uint8_t* first = buffer + row * self.part_bytes_ + 7;
      for (size_t part = 0; part < self.part_count_;
           ++part, bit += self.rows_.m, first += self.apart_)
        out[bit / 8] = before(bit) | *first >> bit % 8;
      if (bit % 8 != 0) out[bit / 8] = before(bit);
    }
  }

  BinaryPeriods rows_;
  size_t part_count_;  // of a row
  size_t part_bytes_;  // in the buffer
  size_t tile_rows_;
  size_t apart_;  // the bytes from line to line of the buffer
};

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
