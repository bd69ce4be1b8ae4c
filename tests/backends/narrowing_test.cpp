#include <limits>
#include <utility>

#include "kernels/cpu/convert/narrowing.hpp"

#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

template <class From>
void expect_narrows(const Field& field) {
  const uint32_t most = std::min<uint64_t>(field.prime() - 1, std::numeric_limits<From>::max());
  std::vector<From> values(203);
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<From>(most - i % (uint64_t{most} + 1));
  Batch terms(field.term_type(), 1, values.size());
  const auto narrow = [&] {
    return cpu::narrow_terms({values.data(), sizeof(From), std::is_signed_v<From>, values.size()},
                             field.prime() - 1, terms.type(), terms.view().data());
  };
  ASSERT_TRUE(narrow());
  EXPECT_EQ(row_terms(terms, 0), Terms(values.begin(), values.end()));

  // Among these are values whose low bits alone would be a term.
  for (const uint64_t bits : {uint64_t{field.prime()}, uint64_t{1} << 8, uint64_t{1} << 16,
                              uint64_t{1} << 32, UINT64_MAX}) {
    const auto bad = static_cast<From>(bits);
    if (std::cmp_greater_equal(+bad, 0) && std::cmp_less(+bad, field.prime())) continue;
    for (const size_t at : {0, 77, 202}) {
      const From kept = std::exchange(values[at], bad);
      EXPECT_FALSE(narrow()) << "p " << field.prime() << ", " << +bad << " at " << at;
      values[at] = kept;
    }
  }
}

TEST_P(EveryBackend, NarrowsIntegersOfEveryWidthAndNeverWraps) {
  if (on_gpu()) GTEST_SKIP() << "this is a kernel of the CPU";
  for (const uint32_t p : {2U, 251U, 257U, 65521U, 4294967291U}) {
    [&]<class... From>(From...) { (expect_narrows<From>(Field(p)), ...); }(
        int8_t{}, uint8_t{}, int16_t{}, uint16_t{}, int32_t{}, uint32_t{}, int64_t{}, uint64_t{});
  }
}

}  // namespace
}  // namespace binomseq::test
