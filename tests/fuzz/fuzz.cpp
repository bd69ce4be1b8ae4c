// libFuzzer targets for the parsers. BINOMSEQ_FUZZ names one: text, npy, number or expr. Whatever
// the input, a parser must refuse it with InputError or give terms that are in range.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include <binomseq/binomseq.hpp>

#include "host/core/checks.hpp"
#include "host/io/reader.hpp"

namespace binomseq {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

/// The first byte chooses the options.
void read_all(std::optional<io::Format> format, unsigned choice, std::string_view text) {
  constexpr std::array<uint32_t, 4> test_primes = {3, 2, 251, 4294967291};
  io::ReadOptions options{.field = Field(test_primes.at(choice % 4)),
                          .format = format,
                          .assembly = {.chunk_bytes = 64, .longest_row_bytes = 200},
                          .columns = (choice & 4) != 0,
                          .reduce = (choice & 8) != 0,
                          .coefficients = true};
  if ((choice & 16) != 0) options.assembly.cut = 4;
  if (!format && choice / 32 == 1) options.header = true;
  if (!format && choice / 32 == 2) options.format = io::Format::bfile;
  if (!format && choice / 32 == 3) options.format = io::Format::hex;
  if (choice / 32 == 4) options.select = options.columns ? "f" : "2";
  if (choice / 32 == 4) options.columns = false;
  if (choice / 32 == 7) options.sbox = 2;
  if (format == io::Format::anf) options.variables = 8;
  options.signs = choice / 32 == 5;
  options.assembly.drops_rest = choice / 32 == 6;
  if (!format && !options.format) options.format = io::Format::text;
  io::Reader reader = io::read({{std::string(text), true}}, options);
  while (const auto chunk = reader.next()) {
    require(chunk->rows.rows() != 0 && chunk->rows.length() != 0);
    require(chunk->stored || !find_term_from(chunk->rows, options.field.prime()));
  }
}

void run(std::string_view target, unsigned choice, std::string_view text) {
  if (target == "text") return read_all(std::nullopt, choice, text);
  if (target == "npy") return read_all(io::Format::npy, choice, text);
  if (target == "number") {
    const Index number(text);
    return require(number > Index("2^999") || number < Index("-2^999") ||
                   Index(number.to_string()) == number);
  }
  require(target == "expr");
  if (text.starts_with('x')) return read_all(io::Format::anf, 1, text);
  const Combination sum(Field(7), text);
  for (const Summand& summand : sum.summands())
    require(summand.coefficient % 7 != 0 && !summand.k.negative());
  // Only short periods are read. Which summands vanish depends on p, and the reader's is 2.
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  const Combination binary(Field(2), line);
  if (binary.summands().empty() || binary.summands().back().k < 250)
    read_all(io::Format::expr, 1, line);
}

}  // namespace
}  // namespace binomseq

// NOLINTNEXTLINE: libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const target = secure_getenv("BINOMSEQ_FUZZ");
  binomseq::require(target != nullptr);
  if (size == 0) return 0;
  try {
    binomseq::run(target, data[0], {reinterpret_cast<const char*>(data) + 1, size - 1});
  } catch (const binomseq::InputError& error) {
    binomseq::require(std::ranges::count(std::string_view(error.what()), '\n') <= 1);
  }
  return 0;
}
