#include "host/core/term_copy.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

#include "kernels/cpu/convert/bit_packing.hpp"

namespace binomseq {
namespace {

void copy_singly(TermPointer<const void> from, TermPointer<void> to, size_t count) {
  const ConstView in(from.base, from.type, 1, from.offset + count);
  const View out(to.base, to.type, 1, to.offset + count);
  for (size_t i = 0; i < count; ++i) out.set(0, to.offset + i, in(0, from.offset + i));
}

void copy_unpacked(TermPointer<const void> from, TermPointer<void> to, size_t count) {
  with_element_type(from.type, [&]<class From>(From) {
    with_element_type(to.type, [&]<class To>(To) {
      const auto* in = static_cast<const From*>(from.element());
      std::transform(in, in + count, static_cast<To*>(to.element()), [](From term) {
        return sizeof(To) < sizeof(From) ? std::min<From>(term, std::numeric_limits<To>::max())
                                         : term;
      });
    });
  });
}

/// `bytes` * 8 terms, where a packed `to` begins on a byte, and otherwise `from` does.
void copy_eights(TermPointer<const void> from, TermPointer<void> to, size_t bytes) {
  const auto* in = static_cast<const uint8_t*>(from.element());
  auto* out = static_cast<uint8_t*>(to.element());
  if (std::max(from.type, to.type) > TermType::u8) return copy_singly(from, to, 8 * bytes);
  if (from.type == TermType::u8) return void(cpu::pack_bits(in, bytes, out));
  if (to.type == TermType::u8) return cpu::unpack_bits(in, bytes, out);
  const unsigned shift = from.offset % 8;
  if (shift == 0) return void(std::memcpy(out, in, bytes));
  cpu::shift_bits(in, shift, bytes, out);
}

/// Moves 32 bytes for each short row, with zeros behind its terms. The next row overwrites what is
/// too much, so the last few are left. Returns how many are done.
size_t copy_short_rows(ConstView from, View to) {
  using Words = std::array<uint64_t, 4>;
  const size_t in_pitch = from.row_bytes();
  const size_t out_pitch = to.row_bytes();
  const size_t common = std::min(in_pitch, out_pitch);
  if (from.type() != to.type() || to.type() == TermType::bit || !is_unbroken(from) ||
      !is_unbroken(to) || common == 0 || out_pitch > sizeof(Words))
    return 0;
  Words mask{};
  std::memset(mask.data(), 0xFF, common);
  const size_t rows = to.rows() - std::min(to.rows(), sizeof(Words) / common);
  const auto* in = static_cast<const uint8_t*>(from.data());
  auto* out = static_cast<uint8_t*>(to.data());
  for (size_t row = 0; row < rows; ++row, in += in_pitch, out += out_pitch) {
    for (size_t i = 0; i < mask.size(); ++i) {
      uint64_t word = 0;
      std::memcpy(&word, in + 8 * i, 8);
      word &= mask[i];
      std::memcpy(out + 8 * i, &word, 8);
    }
  }
  return rows;
}

}  // namespace

void copy_terms(TermPointer<const void> from, TermPointer<void> to, size_t count) {
  if (count == 0) return;
  if (from.type != TermType::bit && to.type != TermType::bit) {
    if (from.type != to.type) return copy_unpacked(from, to, count);
    std::memcpy(to.element(), from.element(), bytes_of(to.type, count));
    return;
  }
  const uint64_t packed_offset = to.type == TermType::bit ? to.offset : from.offset;
  const size_t head = std::min<size_t>(count, (0 - packed_offset) % 8);
  const size_t tail = head + (count - head) / 8 * 8;
  copy_singly(from, to, head);
  copy_eights(from + head, to + head, (count - head) / 8);
  copy_singly(from + tail, to + tail, count - tail);
}

void fill_terms(TermPointer<void> to, size_t count, uint32_t value) {
  if (to.type == TermType::bit) {
    const View bits(to.base, to.type, 1, to.offset + count);
    for (; count != 0 && to.offset % 8 != 0; --count) bits.set(0, to.offset++, value);
    while (count % 8 != 0) bits.set(0, to.offset + --count, value);
    value *= 0xFF;
  }
  with_element_type(to.type, [&]<class T>(T) {
    std::fill_n(static_cast<T*>(to.element()), count / terms_per_element(to.type),
                static_cast<T>(value));
  });
}

void copy_rows(ConstView from, View to) {
  const size_t common = std::min(from.length(), to.length());
  const size_t capacity = terms_in(to.type(), to.row_bytes());
  if (from.length() == capacity && common == capacity && is_unbroken(from) && is_unbroken(to)) {
    return copy_terms(row_of(from), row_of(to), to.rows() * common);
  }
  for (size_t row = copy_short_rows(from, to); row < to.rows(); ++row) {
    copy_terms(row_of(from, row), row_of(to, row), common);
    zero_terms(row_of(to, row) + common, capacity - common);
  }
}

}  // namespace binomseq
