// The three methods of generation. kernels/common/lucas.hpp defines level, place and column.
#include "kernels/cpu/generate/generate.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>

#include "kernels/cpu/convert/bit_packing.hpp"
#include "kernels/cpu/preconditions.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

/// The methods that work term by term do so on pieces that stay in L1.
constexpr uint32_t piece_terms = 2048;

/// The binary digits of the longest window, and one level for all higher ones.
constexpr uint32_t most_levels = std::bit_width(longest_window);

/// Writes the 32-bit terms that `make(first, count, terms, work)` gives for each piece.
template <class Make>
void write_in_pieces(const Modulus& modulus, const Destination& to, Scratch& scratch, Make make) {
  assert(holds_residues(to.type, modulus.prime()) && to.count <= longest_window);
  auto* terms = scratch.reserve<uint32_t>(size_t{2} * piece_terms);
  uint32_t* work = terms + piece_terms;
  for (uint32_t first = 0; first < to.count; first += piece_terms) {
    const uint32_t count = std::min(piece_terms, to.count - first);
    make(first, count, terms, work);
    if (to.type == TermType::bit) {
      auto* packed = reinterpret_cast<uint8_t*>(work);
      uint8_t* bytes = packed + piece_terms;
      std::fill_n(std::copy_n(terms, count, bytes), 7, 0);
      pack_bits(bytes, bytes_of(to.type, count), packed);
    } else if (to.type != TermType::u32) {
      with_element_type(to.type,
                        [&]<class T>(T) { std::copy_n(terms, count, reinterpret_cast<T*>(work)); });
    }
    scale(modulus, to.type, 1, to.type == TermType::u32 ? terms : work,
          static_cast<uint8_t*>(to.elements) + bytes_of(to.type, first),
          divide_up<size_t>(count, terms_per_element(to.type)), to.write);
  }
  if (to.write == Write::stream) finish_streaming();
}

/// out[i] is the product of the factors of all levels from `level` on, at the place first + i. It
/// is the product for level + 1, made first, times this level's factor.
void expand_and_multiply(const Factors& factors, uint32_t level, uint32_t first, uint32_t count,
                         uint32_t* out, uint32_t* work) {
  if (level + 1 == factors.levels) {
    for (uint32_t i = 0; i < count; ++i) out[i] = factors.factor(level, first + i);
    return;
  }
  auto [above, index] = factors.split(level, first);
  const uint32_t above_count = factors.split(level, first + count - 1).quotient - above + 1;
  expand_and_multiply(factors, level + 1, above, above_count, work, out);
  const uint32_t radix = factors.radix.value();
  const uint32_t carry_at = factors.carry_at[level];
  const uint32_t* column = factors.pool + factors.columns[level];
  // A run ends where the digit carries into the next level, or at the end of the column.
  for (uint32_t done = 0, run = 0; done < count; done += run) {
    run = std::min(count - done, (index < carry_at ? carry_at : radix) - index);
    scale(factors.modulus, TermType::u32, *work, column + index, out + done, run, Write::store);
    index += run;
    if (index == carry_at) ++work;
    if (index == radix) index = 0;
  }
}

/// The product of the factors of all levels from `lowest` on, at one place after another. A step
/// redoes only the digits that change.
class Odometer {
 public:
  Odometer(const Factors& factors, uint32_t lowest) : factors_(factors), lowest_(lowest) {
    products_[factors.levels] = 1;
    refresh(factors.levels - 1);
  }

  uint32_t product() const { return products_[lowest_]; }

  void step() {
    uint32_t level = lowest_;
    for (;; ++level) {
      const uint32_t index = ++indices_[level];
      if (level + 1 == factors_.levels) break;
      if (index == factors_.modulus.prime()) indices_[level] = 0;
      if (index != factors_.carry_at[level]) break;
    }
    refresh(level);
  }

 private:
  void refresh(uint32_t highest) {
    for (uint32_t level = highest + 1; level-- > lowest_;) {
      products_[level] =
          factors_.modulus.multiply(products_[level + 1], factors_.factor(level, indices_[level]));
    }
  }

  const Factors& factors_;
  uint32_t lowest_;
  std::array<uint32_t, most_levels> indices_{};
  std::array<uint32_t, most_levels + 1> products_{};
};

/// The product of the lowest digits' factors over one period of them. Each further digit replaces
/// the tile by p scaled copies of it. A packed tile begins with the three digits of a byte.
uint8_t* build_tile(const Factors& factors, TermType type, uint32_t digits, uint32_t terms,
                    Scratch& scratch) {
  const uint32_t p = factors.modulus.prime();
  auto* tile = scratch.reserve<uint8_t>(bytes_of(type, terms + terms / p) + tuning::cache_line);
  uint8_t* block = tile + bytes_of(type, terms);
  uint32_t level = 1;
  size_t elements = p;
  if (type == TermType::bit) {
    tile[0] = 0xFF;
    constexpr std::array<uint8_t, 3> odd_digit = {0x55, 0x33, 0x0F};
    for (level = 0; level < 3; ++level) {
      if (factors.factor_of_digit(level, 0) == 0) tile[0] &= odd_digit[level];
    }
    elements = 1;
  } else {
    with_element_type(type, [&]<class T>(T) {
      for (uint32_t n = 0; n < p; ++n)
        reinterpret_cast<T*>(tile)[n] = factors.factor_of_digit(0, n);
    });
  }
  for (; level < digits; ++level, elements *= p) {
    const size_t bytes = elements * element_bytes(type);
    std::copy_n(tile, bytes, block);
    for (uint32_t n = 0; n < p; ++n) {
      scale(factors.modulus, type, factors.factor_of_digit(level, n), block, tile + n * bytes,
            elements, Write::store);
    }
  }
  return tile;
}

/// Moves packed terms `bits` < 8 places towards the front, and returns those that drop out, as
/// they would stand at the end of the byte before.
uint8_t shift_tile(uint8_t* tile, size_t bytes, uint32_t bits) {
  if (bits == 0) return 0;
  const uint8_t dropped = tile[0] >> (8 - bits);
  for (size_t i = 0; i + 1 < bytes; ++i) tile[i] = tile[i] << bits | tile[i + 1] >> (8 - bits);
  tile[bytes - 1] <<= bits;
  return dropped;
}

/// In a window shorter than p the lowest digit carries at most once. So the terms are its column,
/// times one product of the higher digits before the carry, and another after it.
void scale_column(const Factors& factors, const Destination& to) {
  const uint32_t* column = factors.pool + factors.columns[0];
  auto* out = static_cast<uint32_t*>(to.elements);
  const uint32_t carry = std::min(factors.carry_at[0], to.count);
  scale(factors.modulus, to.type, factors.factor(1, 0), column, out, carry, to.write);
  if (carry < to.count) {
    scale(factors.modulus, to.type, factors.factor(1, 1), column + carry, out + carry,
          to.count - carry, to.write);
  }
  if (to.write == Write::stream) finish_streaming();
}

/// Streams many copies of a short tile in one call, so that the cache lines which two copies share
/// are streamed too.
void stream_short_tiles(const Factors& factors, uint32_t digits, uint8_t* tile, uint32_t period,
                        const Destination& to) {
  std::copy_n(tile, tuning::cache_line, tile + bytes_of(to.type, period));
  std::array<uint32_t, 4096> products;
  Odometer high(factors, digits);
  for (size_t done = 0, from = factors.phase(digits); done < to.count; from = 0) {
    const size_t count = std::min(products.size() * period - from, to.count - done);
    for (size_t i = 0; i < divide_up<size_t>(from + count, period); ++i) {
      if (done != 0 || i != 0) high.step();
      products[i] = high.product();
    }
    stream_tiles(factors.modulus, {to.type, tile, period, products.data(), from, count},
                 static_cast<uint8_t*>(to.elements) + bytes_of(to.type, done));
    done += count;
  }
  finish_streaming();
}

}  // namespace

void generate_lucas(const Factors& factors, const Destination& to, Scratch& scratch) {
  write_in_pieces(factors.modulus, to, scratch,
                  [&](uint32_t first, uint32_t count, uint32_t* terms, uint32_t* /*work*/) {
                    // A copy, so that the compiler knows that no store to `terms` changes it.
                    const Factors own = factors;
                    for (uint32_t i = 0; i < count; ++i) terms[i] = own.product(0, first + i);
                  });
}

void generate_horner(const Factors& factors, const Destination& to, Scratch& scratch) {
  write_in_pieces(factors.modulus, to, scratch,
                  [&](uint32_t first, uint32_t count, uint32_t* terms, uint32_t* work) {
                    expand_and_multiply(factors, 0, first, count, terms, work);
                  });
}

void generate_tiled(const Factors& factors, const Destination& to, Scratch& scratch) {
  assert(holds_residues(to.type, factors.modulus.prime()) && to.count <= longest_window);
  const uint32_t p = factors.modulus.prime();
  assert(factors.radix.value() == p && to.count >= tuning::shortest_tiled_window);
  if (to.count < p) {
    return to.type == TermType::u32 ? scale_column(factors, to)
                                    : generate_horner(factors, to, scratch);
  }
  const auto per_element = static_cast<uint32_t>(terms_per_element(to.type));
  const size_t limit = std::min<size_t>(tuning::generated_tile_terms * per_element, to.count / 4);
  uint32_t digits = 1;
  uint32_t terms = p;
  for (; terms <= limit / p; terms *= p) ++digits;

  uint8_t* tile = build_tile(factors, to.type, digits, terms, scratch);
  const size_t tile_bytes = bytes_of(to.type, terms);
  if (to.write == Write::stream && p != 2 && tile_bytes >= tuning::cache_line &&
      tile_bytes < tuning::short_tile_bytes)
    return stream_short_tiles(factors, digits, tile, terms, to);

  const uint32_t phase = factors.phase(digits);
  const uint8_t dropped = shift_tile(tile, terms / per_element, phase % per_element);
  const size_t element = element_bytes(to.type);
  const size_t elements = divide_up(to.count, per_element);
  const bool long_tile = tile_bytes >= tuning::shortest_run_bytes;
  const Write write = to.write == Write::stream && !long_tile ? Write::store : to.write;
  auto* out = static_cast<uint8_t*>(to.elements);

  Odometer high(factors, digits);
  size_t done = 0;
  for (uint64_t from = phase / per_element, next = terms - phase;; from = 0, next += terms) {
    const size_t part = std::min<size_t>(terms / per_element - from, elements - done);
    scale(factors.modulus, to.type, high.product(), tile + from * element, out + done * element,
          part, write);
    done += part;
    if (next >= to.count) break;
    high.step();
    if (dropped != 0 && high.product() != 0) out[done - 1] ^= dropped;
  }
  if (to.count % per_element != 0) out[elements - 1] &= 0xFF00U >> to.count % per_element;
  if (write == Write::stream) finish_streaming();
}

}  // namespace binomseq::cpu
