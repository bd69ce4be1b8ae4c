// Where a line is narrower than a vector, a store runs on into the next lines. Lines are written in
// ascending order, so that does no harm, and only the end of all tables needs care.
#include "kernels/cpu/periods/period_table.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/periods/period_table.cpp"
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
#pragma GCC unroll 4
    for (auto* line = tile + lines - 1; line >= tile - reach + bit; --line)
      *line = hn::IfThenElse(moves, *(line - bit), *line);
  }
}

/// A line of the period goes whole to the line of its first term, and lane i then moves down by i.
/// To undo that, the tile is held upside down. Several neighbouring vectors of a line move
/// together, each to a tile of its own, so that memory is read and written in whole cache lines.
void skew(const Tables job, Scratch& scratch) {
  constexpr size_t bytes = lanes<uint8_t>;
  constexpr size_t most_tiles = tuning::skewed_run_bytes / bytes;
  const size_t size = element_bytes(job.type);
  const size_t lines = job.lines;
  const size_t pitch = job.width * size;
  const size_t reach = std::min({lines, job.width, bytes / size}) - 1;
  const size_t turn = job.width % lines;
  const size_t ahead = pitch < tuning::prefetch_bytes / 2 ? tuning::prefetch_bytes : 8 * pitch;
  const size_t height = (reach + lines) | 1;  // odd, so that the tiles use different cache sets
  HWY_ALIGN uint8_t distances[bytes];
  for (size_t lane = 0; lane < bytes; ++lane) distances[lane] = lane / size % lines;
  auto* tiles =
      scratch.reserve<Vector<uint8_t>>(std::min(most_tiles, divide_up(pitch, bytes)) * height) +
      reach;
  const TableAccess tables(job);
  for (size_t start = 0; start < job.count * lines * pitch; start += lines * pitch) {
    for (size_t first = 0; first < pitch; first += most_tiles * bytes) {
      const size_t count = std::min(most_tiles, divide_up(pitch - first, bytes));
      size_t offsets[most_tiles];
      size_t turns[most_tiles];
      for (size_t i = 0; i < count; ++i) {
        offsets[i] = std::min(first + i * bytes, pitch - std::min(pitch, bytes));
        turns[i] = offsets[i] / size % lines;
      }
      const auto for_each_vector = [&](bool is_skewed, const uint8_t* memory,
                                       const auto& visit) HWY_ATTR {
        for (size_t line = 0, skewed = 0; line < lines; ++line) {
          const size_t at = start + line * pitch;
          prefetch<Cache::second>(memory + at + first + ahead, count * bytes);
          for (size_t i = 0; i < count; ++i) {
            const size_t moved = std::min(skewed + turns[i], skewed + turns[i] - lines);
            const size_t place = is_skewed ? moved : line;
            visit(at + offsets[i],
                  tiles + i * height + (job.backwards ? lines - 1 - place : place));
          }
          skewed = std::min(skewed + turn, skewed + turn - lines);
        }
      };
      for_each_vector(!job.backwards, static_cast<const uint8_t*>(job.in),
                      [&](size_t from, Vector<uint8_t>* to)
                          HWY_ATTR { tables.read<bytes>(from, to); });
      for (size_t i = 0; i < count; ++i)
        rotate_lanes(hn::Load(Tag<uint8_t>{}, distances), reach, tiles + i * height, lines);
      for_each_vector(job.backwards, static_cast<const uint8_t*>(job.out),
                      [&](size_t to, const Vector<uint8_t>* from)
                          HWY_ATTR { tables.write<bytes>(from, to); });
    }
  }
}

/// Transposes one block: `transpose_size` lines and a vector of columns, or fewer of either if the
/// tables have no more. Offsets count elements.
template <class T, bool backwards>
class BlockTransposer {
  static constexpr size_t side = transpose_size<T>;
  static constexpr Tag<T> d{};

 public:
  BlockTransposer(const Tables& job, const uint32_t* order)
      : job_(job), order_(order), tables_(job) {}

  HWY_INLINE void move(size_t start, size_t line, size_t column) {
    const auto* in = static_cast<const T*>(job_.in);
    auto* out = static_cast<T*>(job_.out);
    const size_t height = job_.lines;
    const size_t corner = start + column * height + line;
    const auto line_at = [&, width = job_.width, order = order_](size_t i) {
      return start + (order != nullptr ? order[line + i] : line + i) * width + column;
    };
    if (height < side || job_.width < lanes<T>) return move_narrow(corner, line_at);
    Vector<T> x[side];
#pragma GCC unroll 16
    for (size_t i = 0; i < side; ++i)
      x[i] = backwards ? load_blocks(d, in + corner + i * height, side * height)
                       : hn::LoadU(d, in + line_at(i));
    transpose_blocks<T>(x);
#pragma GCC unroll 16
    for (size_t i = 0; i < side; ++i)
      backwards ? hn::StoreU(x[i], d, out + line_at(i))
                : store_blocks<false>(x[i], d, out + corner + i * height, side * height);
  }

 private:
  /// By way of whole blocks, of which a part is padding.
  template <class LineAt>
  HWY_INLINE void move_narrow(size_t corner, const LineAt& line_at) {
    const TableAccess tables = tables_;
    const size_t height = job_.lines;
    const size_t lines = std::min(height, side);
    const size_t columns = std::min(job_.width, lanes<T>);
    if constexpr (backwards) {
      for (size_t i = 0; i < columns; ++i)
        tables.read<16>((corner + i * height) * sizeof(T), strips_ + i * side);
      transpose_in(strips_, side, 0, vectors_);
      for (size_t i = 0; i < lines; ++i)
        tables.write<lanes<uint8_t>>(vectors_ + i * lanes<T>, line_at(i) * sizeof(T));
    } else {
      for (size_t i = 0; i < lines; ++i)
        tables.read<lanes<uint8_t>>(line_at(i) * sizeof(T), vectors_ + i * lanes<T>);
      transpose_out(vectors_, 0, strips_, side);
      for (size_t i = 0; i < columns; ++i)
        tables.write<16>(strips_ + i * side, (corner + i * height) * sizeof(T));
    }
  }

  Tables job_;
  const uint32_t* order_;
  TableAccess tables_;
  HWY_ALIGN T vectors_[side * lanes<T>] = {};
  HWY_ALIGN T strips_[lanes<T> * side] = {};
};

/// A cache line's width of columns goes at a time. Their transposes lie together, and those of the
/// next columns are prefetched meanwhile.
template <class T, bool backwards>
void transpose_tables(const Tables job, const uint32_t* order) {
  constexpr size_t run = std::max(tuning::cache_line / sizeof(T), lanes<T>);
  BlockTransposer<T, backwards> blocks(job, order);
  const auto* turned = static_cast<const T*>(backwards ? job.in : job.out);
  const size_t last_column = job.width - std::min(job.width, lanes<T>);
  for (size_t start = 0; start < job.count * job.lines * job.width;
       start += job.lines * job.width) {
    for (size_t first = 0; first < job.width; first += run) {
      const T* ahead =
          turned + start + first * job.lines + std::max(run * job.lines, tuning::prefetch_bytes);
      for_each_block(job.lines, transpose_size<T>, [&](size_t line) HWY_ATTR {
        for (size_t column = first; column < std::min(first + run, job.width); column += lanes<T>) {
          prefetch<Cache::second>(ahead, transpose_size<T> * lanes<uint8_t>);
          ahead += transpose_size<T> * lanes<T>;
          blocks.move(start, line, std::min(column, last_column));
        }
      });
    }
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
  with_element_type(job.type, [&]<class T>(T) {
    (job.backwards ? transpose_tables<T, true> : transpose_tables<T, false>)(job, order);
  });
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
