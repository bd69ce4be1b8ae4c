// Where a line is narrower than a vector, a store runs on into the next lines. Lines are written in
// ascending order, so that does no harm, and only the end of all tables needs care.
#include "kernels/cpu/transform/period_table.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/transform/period_table.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/transpose-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Moves `bytes` between a tile and an offset in the tables, or as many as the tables still have.
class TableAccess {
 public:
  explicit TableAccess(const Tables& job)
      : in_(static_cast<const uint8_t*>(job.in)),
        out_(static_cast<uint8_t*>(job.out)),
        end_(bytes_of(job.type, job.count * job.lines * job.width)) {}

  template <size_t bytes>
  HWY_INLINE void read(size_t at, void* tile) const {
    copy<bytes>(in_ + at, tile, end_ - at);
  }
  template <size_t bytes>
  HWY_INLINE void write(const void* tile, size_t at) const {
    copy<bytes>(tile, out_ + at, end_ - at);
  }

 private:
  template <size_t bytes>
  static HWY_INLINE void copy(const void* from, void* to, size_t left) {
    const hn::CappedTag<uint8_t, bytes> d;
    if (left < bytes) return void(std::memcpy(to, from, left));
    hn::StoreU(hn::LoadU(d, static_cast<const uint8_t*>(from)), d, static_cast<uint8_t*>(to));
  }

  const uint8_t* in_;
  uint8_t* out_;
  size_t end_;
};

/// Calls visit(first) for blocks of `size` that cover `count`. The last overlaps the one before.
template <class Visit>
HWY_INLINE void for_each_block(size_t count, size_t size, const Visit& visit) {
  for (size_t first = 0; first < count; first += size)
    visit(std::min(first, count - std::min(count, size)));
}

/// Moves each lane down by its own distance, cyclically, with a blend for each bit of the
/// distances. They are at most `reach`, and there is room for so many vectors before the tile.
HWY_INLINE void rotate_lanes(Vector<uint8_t> distances, size_t reach, Vector<uint8_t>* tile,
                             size_t lines) {
  std::copy_n(tile + lines - reach, reach, tile - reach);
  for (size_t bit = 1; bit <= reach; bit *= 2) {
    const auto moves = hn::TestBit(distances, hn::Set(Tag<uint8_t>{}, bit));
    for (auto* line = tile + lines - 1; line >= tile - reach + bit; --line)
      *line = hn::IfThenElse(moves, *(line - bit), *line);
  }
}

/// A line of the period goes whole to the line of its first term, and lane i then moves down by i.
/// To undo that, the tile is held upside down.
void skew(const Tables& job, Scratch& scratch) {
  constexpr size_t bytes = lanes<uint8_t>;
  const size_t size = element_bytes(job.type);
  const size_t lines = job.lines;
  const size_t pitch = job.width * size;
  const size_t reach = std::min({lines, job.width, bytes / size}) - 1;
  const size_t turn = job.width % lines;
  HWY_ALIGN uint8_t distances[bytes];
  for (size_t lane = 0; lane < bytes; ++lane) distances[lane] = lane / size % lines;
  auto* tile = scratch.reserve<Vector<uint8_t>>(reach + lines) + reach;
  const TableAccess tables(job);
  for (size_t table = 0; table < job.count; ++table) {
    for_each_block(job.width, bytes / size, [&](size_t column) HWY_ATTR {
      const size_t at = table * lines * pitch + column * size;
      const auto for_each_line = [&](const auto& visit) HWY_ATTR {
        for (size_t line = 0, skewed = column % lines; line < lines; ++line) {
          visit(at + line * pitch, line, skewed);
          skewed += skewed + turn < lines ? turn : turn - lines;
        }
      };
      for_each_line([&, backwards = job.backwards](size_t from, size_t line, size_t skewed)
                        HWY_ATTR {
                          tables.read<bytes>(from, tile + (backwards ? lines - 1 - line : skewed));
                        });
      rotate_lanes(hn::Load(Tag<uint8_t>{}, distances), reach, tile, lines);
      for_each_line([&, backwards = job.backwards](size_t to, size_t line, size_t skewed) HWY_ATTR {
        tables.write<bytes>(tile + (backwards ? lines - 1 - skewed : line), to);
      });
    });
  }
}

template <class T>
void transpose_tables(const Tables job, const uint32_t* order) {
  constexpr size_t side = transpose_size<T>;
  HWY_ALIGN T vectors[side * lanes<T>] = {};
  HWY_ALIGN T strips[lanes<T> * side] = {};
  const size_t lines = std::min(job.lines, side);
  const size_t columns = std::min(job.width, lanes<T>);
  const bool is_full = lines == side && columns == lanes<T>;  // else blocks go by way of `strips`
  const TableAccess tables(job);
  const auto move_block = [&](size_t start, size_t line, size_t column) HWY_ATTR {
    const auto line_at = [&](size_t i) {
      return (start + (order != nullptr ? order[line + i] : line + i) * job.width + column) *
             sizeof(T);
    };
    const auto column_at = [&](size_t i) {
      return (start + (column + i) * job.lines + line) * sizeof(T);
    };
    const size_t corner = column_at(0) / sizeof(T);
    if (job.backwards) {
      for (size_t i = 0; !is_full && i < columns; ++i)
        tables.read<16>(column_at(i), strips + i * side);
      transpose_in(is_full ? static_cast<const T*>(job.in) + corner : strips,
                   is_full ? job.lines : side, 0, vectors);
      for (size_t i = 0; i < lines; ++i)
        tables.write<lanes<uint8_t>>(vectors + i * lanes<T>, line_at(i));
    } else {
      for (size_t i = 0; i < lines; ++i)
        tables.read<lanes<uint8_t>>(line_at(i), vectors + i * lanes<T>);
      transpose_out(vectors, 0, is_full ? static_cast<T*>(job.out) + corner : strips,
                    is_full ? job.lines : side);
      for (size_t i = 0; !is_full && i < columns; ++i)
        tables.write<16>(strips + i * side, column_at(i));
    }
  };
  for (size_t table = 0; table < job.count; ++table) {
    for_each_block(job.width, lanes<T>, [&](size_t column) HWY_ATTR {
      for_each_block(job.lines, side, [&](size_t line) HWY_ATTR {
        move_block(table * job.lines * job.width, line, column);
      });
    });
  }
}

/// For fewer than 16 lines of bytes, whose square would be mostly padding. 16 columns of n lines
/// are n blocks of 16 bytes before and after, and each new block is a byte shuffle of each old one.
void interleave_lines(const Tables job) {
  const Tag<uint8_t> d;
  const size_t n = job.lines;
  HWY_ALIGN uint8_t picks[15][15][16];  // [new block][old block]; 0x80 picks nothing
  std::memset(picks, 0x80, sizeof(picks));
  for (size_t at = 0; at < 16 * n; ++at) {
    (job.backwards ? picks[at % n][at / 16][at / n] : picks[at / 16][at % n][at % 16]) =
        job.backwards ? at % 16 : at / n;
  }
  for (size_t start = 0; start < job.count * n * job.width; start += n * job.width) {
    const uint8_t* in = static_cast<const uint8_t*>(job.in) + start;
    uint8_t* out = static_cast<uint8_t*>(job.out) + start;
    for_each_block(job.width, lanes<uint8_t>, [&](size_t column) HWY_ATTR {
      Vector<uint8_t> old[15];
      for (size_t i = 0; i < n; ++i)
        old[i] = job.backwards ? load_blocks(d, in + column * n + 16 * i, 16 * n)
                               : hn::LoadU(d, in + i * job.width + column);
      for (size_t j = 0; j < n; ++j) {
        auto x = hn::Zero(d);
        for (size_t i = 0; i < n; ++i)
          x = hn::Or(x, hn::TableLookupBytesOr0(old[i], hn::LoadDup128(d, picks[j][i])));
        job.backwards ? hn::StoreU(x, d, out + j * job.width + column)
                      : store_blocks<false>(x, d, out + column * n + 16 * j, 16 * n);
      }
    });
  }
}

void transpose(const Tables& job, const uint32_t* order) {
  if (job.type == TermType::u8 && job.lines < 16 && job.width >= lanes<uint8_t> && order == nullptr)
    return interleave_lines(job);
  with_element_type(job.type, [&]<class T>(T) { transpose_tables<T>(job, order); });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(skew);
HWY_EXPORT(transpose);

void skew(const Tables& job, Scratch& scratch) { HWY_DYNAMIC_DISPATCH(skew)(job, scratch); }

void transpose(const Tables& job, const uint32_t* order) {
  HWY_DYNAMIC_DISPATCH(transpose)(job, order);
}

}  // namespace binomseq::cpu
#endif
