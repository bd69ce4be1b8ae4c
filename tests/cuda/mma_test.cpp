// The three ways in which kernels make a product of bytes, against the layouts that CuTe gives. On
// a real GPU this tests the kernels' idea of `mma.sync`, and on the emulator the emulator's.
#include <random>

#include "host/cuda/runtime/runtime.hpp"
#include "tests/cuda/mma_kernels.hpp"
#include "tests/support/device.hpp"

namespace binomseq::test {
namespace {

/// A layout in CuTe's notation: the digits of the lane and of a value's number, lowest first, each
/// with its radix and its weight in the matrix's column-major index. B counts as n x k.
struct Digit {
  uint32_t radix;
  uint32_t weight;
};

// What CUTLASS 4.2 prints for ALayout, BLayout and CLayout of SM80_16x8x32_S32U8U8S32_TN.
constexpr Digit a_layout[] = {{4, 64}, {8, 1}, {4, 16}, {2, 8}, {2, 256}};
constexpr Digit b_layout[] = {{4, 32}, {8, 1}, {4, 8}, {2, 128}};
constexpr Digit c_layout[] = {{4, 32}, {8, 1}, {2, 16}, {2, 8}};

constexpr uint32_t lane_count = 32;

uint32_t index_of(std::span<const Digit> layout, uint32_t lane, uint32_t value) {
  uint32_t rest = lane + lane_count * value;
  uint32_t index = 0;
  for (const auto [radix, weight] : layout) {
    index += rest % radix * weight;
    rest /= radix;
  }
  return index;
}

std::vector<Registers> run_warp(cudaError_t (*launch)(Registers*, cudaStream_t),
                                const std::vector<Registers>& lanes) {
  const gpu::DeviceMemory memory = gpu::allocate_on_device(lane_count * sizeof(Registers));
  auto* on_device = reinterpret_cast<Registers*>(memory.get());
  gpu::copy(on_device, lanes.data(), lane_count * sizeof(Registers), nullptr);
  gpu::check(launch(on_device, nullptr), "launch");
  return gpu::download(on_device, lane_count, nullptr);
}

/// Each pair of bytes in shared memory holds its own number, and row r is the eight from 8 (31 -
/// r).
template <uint32_t sm>
void expect_matrices() {
  std::vector<Registers> lanes(lane_count);
  for (uint32_t word = 0; word < 4 * lane_count; ++word)
    lanes[word / 4].a[word % 4] = 2 * word | (2 * word + 1) << 16;
  const std::vector<Registers> results = run_warp(load_in_warp<sm>, lanes);
  for (uint32_t lane = 0; lane < lane_count; ++lane) {
    const uint32_t g = lane / 4;
    const uint32_t t = lane % 4;
    for (uint32_t m = 0; m < 4; ++m) {
      const auto pair = [&](uint32_t row, uint32_t column) {
        return 8 * (31 - 8 * m - row) + column;
      };
      EXPECT_EQ(results[lane].a[m], pair(g, 2 * t) | pair(g, 2 * t + 1) << 16);
      EXPECT_EQ(results[lane].c[m], pair(2 * t, g) | pair(2 * t + 1, g) << 16);
    }
  }
}

template <uint32_t sm>
void expect_product() {
  std::mt19937 random(1);
  std::vector<uint32_t> a(512);
  std::vector<uint32_t> b(256);
  std::vector<uint32_t> c(128);
  for (auto* matrix : {&a, &b, &c}) std::ranges::generate(*matrix, [&] { return random() % 256; });
  std::vector<Registers> lanes(lane_count);
  for (uint32_t lane = 0; lane < lane_count; ++lane) {
    for (uint32_t i = 0; i < 16; ++i)
      lanes[lane].a[i / 4] |= a[index_of(a_layout, lane, i)] << i % 4 * 8;
    for (uint32_t i = 0; i < 8; ++i)
      lanes[lane].b[i / 4] |= b[index_of(b_layout, lane, i)] << i % 4 * 8;
    for (uint32_t i = 0; i < 4; ++i) lanes[lane].c[i] = c[index_of(c_layout, lane, i)];
  }
  for (uint32_t i = 0; i < c.size(); ++i) {
    for (uint32_t k = 0; k < 32; ++k) c[i] += a[i % 16 + k * 16] * b[i / 16 + k * 8];
  }

  const std::vector<Registers> results = run_warp(multiply_in_warp<sm>, lanes);
  for (uint32_t lane = 0; lane < lane_count; ++lane) {
    for (uint32_t i = 0; i < 4; ++i)
      EXPECT_EQ(results[lane].c[i], c[index_of(c_layout, lane, i)]) << lane << ", " << i;
  }
}

using Mma = GpuTest;

TEST_F(Mma, MultipliesByM16N8K32) { expect_product<80>(); }
TEST_F(Mma, MultipliesByM8N8K16) { expect_product<75>(); }
TEST_F(Mma, MultipliesByShuffles) { expect_product<70>(); }
TEST_F(Mma, LoadsByLdmatrix) { expect_matrices<80>(); }
TEST_F(Mma, LoadsByShuffles) { expect_matrices<70>(); }

}  // namespace
}  // namespace binomseq::test
