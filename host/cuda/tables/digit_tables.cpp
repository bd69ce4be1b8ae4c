#include "host/cuda/tables/digit_tables.hpp"

#include "kernels/cpu/generate/factorials.hpp"

namespace binomseq::gpu {
namespace {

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

std::vector<uint32_t> shortened(const std::vector<uint32_t>& entries) {
  std::vector<uint32_t> words(divide_up<size_t>(8 + entries.size() + 16, 2));
  for (size_t i = 0; i < entries.size(); ++i) words[(8 + i) / 2] |= entries[i] << i % 2 * 16;
  return words;
}

DigitTable upload_factorials(const Modulus& modulus, const FactorialTable& table,
                             StreamMemory& memory) {
  DigitTable result{modulus, WideDivisor(modulus.prime()), modulus.prime(), table.size()};
  if (table.size() <= longest_dense_on_device) {
    result.factorials = memory.upload(table.factorials());
    result.inverses = memory.upload(table.inverses());
    if (modulus.prime() > UINT16_MAX) return result;
    result.short_factorials = memory.upload(shortened(table.factorials()));
    result.short_inverses = memory.upload(shortened(table.inverses()));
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

}  // namespace

DigitTable digit_rows(const Modulus& modulus, Binomials& binomials, StreamMemory& memory) {
  return memory.table({TableKey::Kind::digit_rows, {modulus.prime()}}, [&](StreamMemory& kept) {
    return upload_rows(modulus, binomials.table(modulus), kept);
  });
}

DigitTable digit_factorials(const Modulus& modulus, uint32_t size, const MakeFactorials& on_host,
                            StreamMemory& memory) {
  return memory.table(
      {TableKey::Kind::digit_factorials, {modulus.prime(), size}},
      [&](StreamMemory& kept) { return upload_factorials(modulus, *on_host(), kept); });
}

FactorialTables stage_factorials(const Stages& stages, uint32_t radix, StreamMemory& memory) {
  const auto fill = [&](StreamMemory& kept) -> FactorialTables {
    cpu::StageFactorials tables(Modulus(stages.prime), radix, stages.direction);
    return {kept.upload(std::move(tables.factorial)), kept.upload(std::move(tables.inverse)),
            kept.upload(std::move(tables.weight))};
  };
  return memory.table(key_of(TableKey::Kind::stage_factorials, stages, {radix}), fill);
}

ConvolutionCensusTables census_tables(uint32_t prime, StreamMemory& memory) {
  return memory.table({TableKey::Kind::census, {prime}}, [&](StreamMemory& kept) {
    cpu::StageFactorials stage(Modulus(prime), prime, Direction::decompose);
    ConvolutionCensusTables tables{kept.upload(std::move(stage.inverse)), {}};
    for (uint32_t limb = 0; limb < 2; ++limb) {
      std::vector<uint32_t> words(16 + prime + 32);
      for (uint32_t m = 0; m < prime; ++m)
        words[16 + m] = words[15 + m] << 8 | (stage.weight[m] >> 8 * limb & 0xFF);
      tables.weights[limb] = kept.upload(std::move(words));
    }
    return tables;
  });
}

}  // namespace binomseq::gpu
