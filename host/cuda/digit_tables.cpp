#include "host/cuda/digit_tables.hpp"

namespace binomseq::gpu {

DigitTable upload_rows(const Modulus& modulus, const LucasTable& table, StreamMemory& memory) {
  const uint32_t radix = table.radix();
  DigitTable result{modulus, WideDivisor(radix), radix, radix};
  std::vector<uint32_t> words(result.row_byte(radix) / 4 + 2);
  auto* bytes = reinterpret_cast<uint8_t*>(words.data());
  for (uint32_t i = 0; i < DigitTable::product_bytes; ++i)
    bytes[i] = modulus.multiply(i / 8, i % 8);
  for (uint32_t k = 0; k < radix; ++k) std::copy_n(table.row(k), radix, bytes + result.row_byte(k));
  if (modulus.prime() <= DigitTable::largest_nibble_prime) {
    std::vector<uint32_t> nibbles(words.size() / 2 + 2);
    auto* pairs = reinterpret_cast<uint8_t*>(nibbles.data());
    for (size_t i = 0; i < 2 * words.size(); ++i) pairs[i] = bytes[2 * i] | bytes[2 * i + 1] << 4;
    result.nibbles = memory.upload(std::move(nibbles));
  }
  result.rows = memory.upload(std::move(words));
  return result;
}

DigitTable upload_factorials(const Modulus& modulus, const FactorialTable& table,
                             StreamMemory& memory) {
  DigitTable result{modulus, WideDivisor(modulus.prime()), modulus.prime(), table.size()};
  if (table.size() <= longest_dense_on_device) {
    result.factorials = memory.upload(table.factorials());
    result.inverses = memory.upload(table.inverses());
    return result;
  }
  // Between entries this close the products cost about as much as the inversion.
  constexpr uint32_t short_stride = 32;
  result.stride = table.is_dense() ? short_stride : FactorialTable::stride;
  std::vector<uint32_t> kept(divide_up(table.size(), result.stride));
  for (size_t i = 0; i < kept.size(); ++i)
    kept[i] = table.factorials()[table.is_dense() ? i * short_stride : i];
  result.factorials = memory.upload(std::move(kept));
  return result;
}

}  // namespace binomseq::gpu
