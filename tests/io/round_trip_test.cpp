// Whatever a writer writes is read back, for every format, p and shape.
#include <unistd.h>

#include <filesystem>
#include <random>

#include "host/io/whole_files.hpp"
#include "tests/io/reading.hpp"

namespace binomseq::test {
namespace {

using Rows = std::vector<std::vector<uint32_t>>;

size_t below(size_t limit) {
  static std::mt19937_64 random(1);
  return random() % limit;
}

/// Small shapes, and rows or columns that count up, are the ones that look like something else.
Rows any_rows(uint32_t prime, const io::FormatInfo& format) {
  const size_t unit = format.value == io::Format::hex    ? 4
                      : format.value == io::Format::bits ? 8
                                                         : 1;
  const bool is_ragged =
      !io::is_array(format.value) && !io::holds_formulas(format.value) && below(3) == 0;
  size_t length = io::holds_formulas(format.value) ? power_at_most(prime, 1 + below(300))
                                                   : unit * (1 + below(below(2) == 0 ? 4 : 40));
  Rows rows(format.value == io::Format::bfile ? 1 : 1 + below(below(2) == 0 ? 3 : 12));
  const size_t pattern = below(5);
  for (size_t row = 0; row < rows.size(); ++row) {
    if (is_ragged) length = unit * (1 + below(6));
    for (size_t n = 0; n < length; ++n) {
      const bool counts = (pattern == 0 && row == 0) || (pattern == 1 && n == 0);
      rows[row].push_back((counts                          ? n + row
                           : pattern == 2 && below(4) != 0 ? 0
                                                           : below(prime)) %
                          prime);
    }
  }
  return rows;
}

/// What docs/formats.md says that a file cannot tell.
LoadOptions options_to_read(const Rows& rows, const io::FormatInfo& format) {
  const auto is_single = [](const auto& row) { return row.size() == 1; };
  LoadOptions options;
  const bool is_column = std::ranges::all_of(rows, is_single);
  if (io::holds_formulas(format.value) || is_column ||
      (io::is_array(format.value) && format.value != io::Format::npy))
    options.length = rows[0].size();
  const bool is_zero = std::ranges::all_of(rows, [](const auto& row) {
    return std::ranges::count(row.begin() + 1, row.end(), 0) + 1 == std::ssize(row);
  });
  if (format.value == io::Format::bfile ||
      (io::holds_formulas(format.value) && (is_zero || rows.size() > 4)))
    options.input_format = format.name;
  const bool may_count = rows.size() > 1 && rows[0].size() <= 2 &&
                         (rows[0].back() == rows[1].size() || rows[0].back() == rows.size() - 1);
  if (may_count && !io::is_binary(format.value)) options.header = false;
  return options;
}

Rows written_and_read(const Field& field, const Rows& rows, const io::FormatInfo& format) {
  const std::string path =
      testing::TempDir() + "binomseq-" + std::to_string(getpid()) + std::string(format.extension);
  std::vector<Batch> batches;
  for (const auto& row : rows)
    batches.emplace_back(ConstView(row.data(), 1, row.size()), field.term_type());
  io::save_all(field, path, std::vector<ConstView>(batches.begin(), batches.end()), {},
               {std::string(format.name)});
  const io::Loaded loaded = io::load_all(field, {path}, options_to_read(rows, format), true);
  std::filesystem::remove(path);
  Rows found;
  for (const io::LoadedRows& part : loaded.parts) {
    for (size_t row = 0; row < part.rows.rows(); ++row) found.push_back(row_terms(part.rows, row));
  }
  return found;
}

TEST(RoundTrip, EachFormatReadsBackWhatItWrote) {
  constexpr uint32_t primes[] = {2, 2, 3, 5, 7, 11, 13, 257, 65537, 4294967291};
  for (size_t round = 0; round < 600; ++round) {
    const uint32_t prime = primes[round % std::size(primes)];
    for (const io::FormatInfo& format : io::input_formats()) {
      if (format.p2_only && prime != 2) continue;
      const Rows rows = any_rows(prime, format);
      SCOPED_TRACE(std::string(format.name) + ", p = " + std::to_string(prime) + ": " +
                   testing::PrintToString(rows));
      EXPECT_NO_THROW(EXPECT_TRUE(written_and_read(Field(prime), rows, format) == rows));
    }
  }
}

}  // namespace
}  // namespace binomseq::test
