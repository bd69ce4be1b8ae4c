#include "host/core/planner.hpp"

#include <algorithm>
#include <bit>

namespace binomseq {
namespace {

/// The span of as many of the lowest digits of `rest` as fit `room`, and at least of one.
uint64_t take_digits(uint64_t prime, uint64_t rest, uint64_t room) {
  return rest <= std::max(room, prime) ? rest : power_dividing(prime, rest, std::max(room, prime));
}

}  // namespace

std::vector<Pass> plan_passes(uint32_t prime, const Shape& shape, const TileBudget& budget) {
  std::vector<Pass> passes;
  uint64_t stride = shape.inner;
  uint64_t rest = shape.span;
  do {
    const uint64_t span =
        take_digits(prime, rest, budget.tile / std::min(stride, budget.shortest_run));
    const uint64_t block = span * stride;
    const uint64_t room = std::max<uint64_t>(budget.tile / span, 1);
    const uint64_t blocks = shape.terms() / block;
    passes.push_back({.span = span,
                      .stride = stride,
                      .blocks = blocks,
                      .run = stride <= room ? stride : std::bit_floor(room),
                      .blocks_per_tile = std::max<uint64_t>(std::min(room / stride, blocks), 1)});
    stride = block;
    rest /= span;
  } while (rest > 1);
  return passes;
}

}  // namespace binomseq
