// The emulator's `mma.sync`, and the three ways in which kernels make a product of bytes.
#include "kernels/cuda/device/mma.cuh"

#include <gtest/gtest.h>

#include <random>

#include "host/cuda/runtime.hpp"

namespace binomseq::gpu {
namespace {

/// A layout in CuTe's notation: the digits of the lane and of a value's number, lowest first, each
/// with its radix and its weight in the matrix's column-major index. B counts as n x k.
struct Digit {
  uint32_t radix;
  uint32_t weight;
};
using FragmentLayout = std::vector<Digit>;

struct MmaShape {
  uint32_t m;
  uint32_t k;
  FragmentLayout a;
  FragmentLayout b;
  FragmentLayout c;
};

// What CUTLASS 4.2 prints for ALayout, BLayout and CLayout of these MMA_Traits.

/// SM80_16x8x32_S32U8U8S32_TN
MmaShape m16n8k32() {
  return {16,
          32,
          {{4, 64}, {8, 1}, {4, 16}, {2, 8}, {2, 256}},
          {{4, 32}, {8, 1}, {4, 8}, {2, 128}},
          {{4, 32}, {8, 1}, {2, 16}, {2, 8}}};
}

/// SM75_8x8x16_S32S8S8S32_TN
MmaShape m8n8k16() {
  return {8, 16, {{4, 32}, {8, 1}, {4, 8}}, {{4, 32}, {8, 1}, {4, 8}}, {{4, 16}, {8, 1}, {2, 8}}};
}

uint32_t index_of(const FragmentLayout& layout, uint32_t lane, uint32_t value) {
  uint32_t rest = lane + warp_size * value;
  uint32_t index = 0;
  for (const auto [radix, weight] : layout) {
    index += rest % radix * weight;
    rest /= radix;
  }
  return index;
}

struct Registers {
  uint32_t a[4];
  uint32_t b[2];
  uint32_t c[4];
};
using WarpKernel = void (*)(Registers*);

void run_warp(WarpKernel kernel, std::vector<Registers>& lanes) {
  const size_t bytes = lanes.size() * sizeof(Registers);
  const Stream stream = make_stream();
  const DeviceMemory memory = allocate_on_device(bytes);
  copy(memory.get(), lanes.data(), bytes, stream.get());
  check(launch(kernel, {1, warp_size}, stream.get(), reinterpret_cast<Registers*>(memory.get())),
        "launch");
  copy(lanes.data(), memory.get(), bytes, stream.get());
  wait_for(stream.get());
}

void expect_product(const MmaShape& shape, WarpKernel kernel) {
  std::mt19937 random(1);
  std::vector<uint32_t> a(512);
  std::vector<uint32_t> b(256);
  std::vector<uint32_t> c(128);
  for (auto* matrix : {&a, &b, &c}) std::ranges::generate(*matrix, [&] { return random() % 256; });
  const uint32_t sums = shape.m / 4;
  std::vector<Registers> lanes(warp_size);
  for (uint32_t lane = 0; lane < warp_size; ++lane) {
    for (uint32_t i = 0; i < shape.m * shape.k / warp_size; ++i)
      lanes[lane].a[i / 4] |= a[index_of(shape.a, lane, i)] << i % 4 * 8;
    for (uint32_t i = 0; i < shape.k / 4; ++i)
      lanes[lane].b[i / 4] |= b[index_of(shape.b, lane, i)] << i % 4 * 8;
    for (uint32_t i = 0; i < sums; ++i) lanes[lane].c[i] = c[index_of(shape.c, lane, i)];
  }
  for (uint32_t i = 0; i < 8 * shape.m; ++i) {
    for (uint32_t k = 0; k < shape.k; ++k)
      c[i] += a[i % shape.m + k * shape.m] * b[i / shape.m + k * 8];
  }
  run_warp(kernel, lanes);
  for (uint32_t lane = 0; lane < warp_size; ++lane) {
    for (uint32_t i = 0; i < sums; ++i)
      EXPECT_EQ(lanes[lane].c[i], c[index_of(shape.c, lane, i)]) << lane << ", " << i;
  }
}

template <uint32_t sm>
void product_kernel(Registers* lanes) {
  Registers& own = lanes[thread_index()];
  multiply_bytes<sm>(own.c, own.a, own.b[0], own.b[1]);
}

TEST(Mma, HasTheLayoutsOfCute) {
  expect_product(m16n8k32(), product_kernel<80>);
  expect_product(m8n8k16(), [](Registers* lanes) {
    Registers& own = lanes[thread_index()];
    mma_m8n8k16(own.c[0], own.c[1], own.a[0], own.b[0]);
  });
}

TEST(Mma, GivesTheSameProductOnOlderGpus) {
  expect_product(m16n8k32(), product_kernel<75>);
  expect_product(m16n8k32(), product_kernel<70>);
}

void divergent_kernel(Registers* lanes) {
  if (thread_index() != 7) product_kernel<80>(lanes);
}

TEST(MmaDeathTest, NeedsTheWholeWarp) {
  std::vector<Registers> lanes(warp_size);
  EXPECT_DEATH(run_warp(divergent_kernel, lanes), "same mma.sync");
}

}  // namespace
}  // namespace binomseq::gpu
