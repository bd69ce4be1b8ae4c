// Any part of a Kronecker product, a_0 b, a_1 b, ..., for any p. For p = 3:
//
//     a = 1 2 0,  b = 1 1 2   ->   1 1 2   2 2 1   0 0 0
//
// A long b is scaled once for each term of a. For a short b a call per block would cost more than
// its terms, so for p below 256 all multiples of b go into a table, and the terms of a pick from
// it. Expanding is the same product with b = 11...1 for terms, or 10...0 for coefficients.
#include <algorithm>
#include <array>
#include <cassert>

#include "host/algebra/products.hpp"
#include "host/algebra/rows.hpp"
#include "kernels/cpu/generate/scale.hpp"
#include "kernels/cpu/generate/table_gather.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::algebra {
namespace {

using cpu::tuning::longest_table_block_bytes;

/// The terms from `first` on of a product, and where they go.
struct Segment {
  uint64_t first;
  TermPointer<void> to;
  size_t count;

  /// Calls write(index of the block, offset in it, where to, count) for each block that it meets.
  template <class Write>
  void for_each_block(uint64_t block, Write write) const {
    uint64_t index = first / block;
    for (size_t done = 0, offset = first % block; done < count; ++index, offset = 0) {
      const size_t part = std::min<uint64_t>(block - offset, count - done);
      write(index, offset, to + done, part);
      done += part;
    }
  }
};

void scale_blocks(const Modulus& modulus, ConstView a, ConstView b, const Segment& segment) {
  const auto write = [&](uint64_t n, size_t offset, TermPointer<void> to, size_t count) {
    const uint32_t factor = a(0, n);
    if (factor == 0) return zero_terms(to, count);
    const bool copies = factor == 1 || b.type() != to.type;
    if (copies) copy_terms(row_of(b) + offset, to, count);
    if (factor == 1) return;
    const void* from = copies ? to.element() : (row_of(b) + offset).element();
    cpu::scale(modulus, to.type, factor, from, to.element(), count, cpu::Write::store);
  };
  segment.for_each_block(b.length(), write);
}

size_t stride_of(ConstView operand) { return operand.rows() == 1 ? 0 : operand.stride_bytes(); }

/// For a b that is one packed row of 2, 4 or 8 terms. The eight terms in a byte of `a` give
/// b.length() whole bytes, so the table has an entry for each value of a byte.
void pick_by_bytes(ConstView a, ConstView b, size_t rows, uint8_t* out) {
  const size_t width = b.length();
  uint64_t block = 0;
  for (size_t n = 0; n < width; ++n) block = 2 * block + b(0, n);
  std::array<uint64_t, 256 + cpu::table_slack / 8> table{};
  for (size_t byte = 1; byte < 256; ++byte)
    table[byte] = table[byte / 2] << width | byte % 2 * block;
  for (uint64_t& entry : table) entry = __builtin_bswap64(entry << (64 - 8 * width));
  cpu::gather_blocks({rows, a.row_bytes(), static_cast<const uint8_t*>(a.data()), stride_of(a),
                      reinterpret_cast<const uint8_t*>(table.data()), 0, 8, width},
                     out);
}

/// For a b whose rows fill whole elements. The table has its p multiples, one for each term.
void pick_by_terms(const Modulus& modulus, ConstView a, ConstView b, size_t rows, uint8_t* out) {
  const size_t pitch = b.rows() * bytes_of(a.type(), b.length());
  std::vector<uint8_t> table(modulus.prime() * pitch + cpu::table_slack);
  const View once(&table[pitch], a.type(), b.rows(), b.length());
  copy_rows(b, once);
  for (uint32_t factor = 2; factor < modulus.prime(); ++factor) {
    cpu::scale(modulus, once.type(), factor, once.data(), &table[factor * pitch],
               pitch / element_bytes(once.type()), cpu::Write::store);
  }
  Batch bytes;
  if (a.type() != TermType::u8) a = bytes = Batch(a, TermType::u8);
  cpu::gather_blocks({rows, a.length(), static_cast<const uint8_t*>(a.data()), stride_of(a),
                      table.data(), stride_of(once), pitch, once.row_bytes()},
                     out);
}

/// Writes what it can of `out` from a table, and returns the range of columns that it wrote: whole
/// blocks, or nothing where no table applies or pays. Several rows are written whole or not at all.
std::pair<size_t, size_t> pick(const Modulus& modulus, ConstView a, ConstView b, uint64_t first,
                               View out) {
  const size_t per_element = terms_per_element(out.type());
  const bool by_bytes = per_element == 8 && b.rows() == 1 && 8 % b.length() == 0;
  const bool by_terms = modulus.prime() <= UINT8_MAX && b.length() % per_element == 0 &&
                        bytes_of(out.type(), b.length()) <= longest_table_block_bytes &&
                        modulus.prime() * b.rows() * b.length() <= out.rows() * out.length();
  if (!(by_bytes || by_terms) || a.type() != out.type() || first % per_element != 0) return {};
  const uint64_t unit = per_element * b.length();
  const uint64_t begin = round_up(first, unit);
  const uint64_t end = (first + out.length()) / unit * unit;
  if (begin >= end || (out.rows() > 1 && (end - begin != out.length() || !is_unbroken(out))))
    return {};
  const ConstView choices = columns_of(a, begin / b.length(), (end - begin) / b.length());
  auto* to = static_cast<uint8_t*>((row_of(out) + (begin - first)).element());
  by_bytes ? pick_by_bytes(choices, b, out.rows(), to)
           : pick_by_terms(modulus, choices, b, out.rows(), to);
  return {begin - first, end - first};
}

}  // namespace

void write_kronecker(const Field& field, ConstView a, ConstView b, uint64_t first, View out) {
  assert(a.rows() == 1 || a.rows() == out.rows());
  assert(b.rows() == 1 || b.rows() == out.rows());
  assert(b.length() != 0 && first + out.length() <= a.length() * b.length());
  if (b.length() == 1) std::swap(a, b);
  const Modulus modulus(field.prime());
  const auto [begin, end] = pick(modulus, a, b, first, out);
  for (size_t row = 0; row < out.rows() && end - begin < out.length(); ++row) {
    const ConstView left = operand_rows(a, row, 1);
    const ConstView right = operand_rows(b, row, 1);
    scale_blocks(modulus, left, right, {first, row_of(out, row), begin});
    scale_blocks(modulus, left, right, {first + end, row_of(out, row) + end, out.length() - end});
  }
}

void write_expansion(const Field& field, ConstView rows, uint64_t factor, Domain domain,
                     uint64_t first, View out) {
  assert(rows.rows() == out.rows());
  assert(factor != 0 && first + out.length() <= rows.length() * factor);
  const uint64_t copies = domain == Domain::terms ? factor : 1;
  if (bytes_of(out.type(), factor) <= longest_table_block_bytes) {
    Batch block(out.type(), 1, factor);
    fill_terms(row_of(block.view()), copies, 1);
    return write_kronecker(field, rows, block, first, out);
  }
  for (size_t row = 0; row < out.rows(); ++row) {
    Segment{first, row_of(out, row), out.length()}.for_each_block(
        factor, [&](uint64_t n, size_t offset, TermPointer<void> to, size_t count) {
          const size_t filled = std::min(count, copies - std::min(copies, offset));
          fill_terms(to, filled, rows(row, n));
          zero_terms(to + filled, count - filled);
        });
  }
}

}  // namespace binomseq::algebra
