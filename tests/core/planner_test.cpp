#include "host/core/planner.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace binomseq::test {
namespace {

void expect_tiles_cover_once(const Pass& pass, uint64_t terms) {
  std::vector<int> visits(terms);
  for (uint64_t index = 0; index < pass.tiles(); ++index) {
    const Tile tile = pass.tile(index);
    for (uint64_t run = 0; run < tile.blocks * pass.span; ++run) {
      for (uint64_t i = 0; i < tile.run; ++i) ++visits.at(tile.offset + run * pass.stride + i);
    }
  }
  EXPECT_EQ(std::ranges::count(visits, 1), terms);
}

TEST(Planner, TakesEachDigitOnceAndEachTermOncePerPass) {
  for (const auto& [p, shape] : {std::pair<uint32_t, Shape>{2, {3, 1024}},
                                 {3, {5, 729}},
                                 {3, {2, 486, 7}},
                                 {7, {1, 1}},
                                 {101, {2, 303}},
                                 {101, {4, 50}}}) {
    for (const uint64_t budget : {1, 16, 100, 1000, 100'000}) {
      uint64_t stride = shape.inner;
      for (const Pass& pass : plan_passes(p, shape, {budget, 4})) {
        EXPECT_EQ(pass.stride, stride);
        EXPECT_LE(pass.tile_terms(), std::max<uint64_t>(budget, p));
        expect_tiles_cover_once(pass, shape.terms());
        stride *= pass.span;
      }
      EXPECT_EQ(stride, shape.length());
    }
  }
}

TEST(Planner, TakesAsManyDigitsAsFit) {
  const auto passes = plan_passes(3, {1, 1'162'261'467}, {16 << 20, 64 << 10});
  ASSERT_EQ(passes.size(), 2);
  EXPECT_EQ(passes[0].span, 14'348'907);
  EXPECT_GE(passes[1].run, 64 << 10);
}

}  // namespace
}  // namespace binomseq::test
