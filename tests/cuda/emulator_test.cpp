// The emulator is only worth something if wrong kernels fail on it.
#include <gtest/gtest.h>

#include <numeric>

#include "host/cuda/runtime/runtime.hpp"
#include "kernels/cuda/device/packet.cuh"

namespace binomseq::gpu {
namespace {

using Kernel = void (*)(uint32_t*);

uint32_t* shared_words() { return reinterpret_cast<uint32_t*>(shared_memory()); }

/// Runs one block of 64 threads, which write a word each.
std::vector<uint32_t> run_kernel(Kernel kernel, bool waits = true, Grid grid = {1, 64, 256}) {
  std::vector<uint32_t> words(64);  // it outlives the stream, which writes to it in the end
  const Stream stream = make_stream();
  const DeviceMemory out = allocate_on_device(256);
  check(launch(kernel, grid, stream.get(), reinterpret_cast<uint32_t*>(out.get())), "launch");
  copy(words.data(), out.get(), 256, stream.get());
  if (waits) wait_for(stream.get());
  return {words.begin(), words.end()};
}

template <bool with_barrier>
void reversing_kernel(uint32_t* out) {
  shared_words()[thread_index()] = 63 - thread_index();
  if (with_barrier) barrier();
  store(out + thread_index(), shared_words()[63 - thread_index()]);
}

std::vector<uint32_t> counting() {
  std::vector<uint32_t> words(64);
  std::iota(words.begin(), words.end(), 0);
  return words;
}

TEST(Emulator, RunsARightKernel) {
  EXPECT_EQ(run_kernel(reversing_kernel<true>), counting());
  EXPECT_EQ(run_kernel([](uint32_t* out) {
              store(out + thread_index(), shuffle_xor(whole_warp, thread_index() ^ 5, 5));
            }),
            counting());
}

TEST(Emulator, ShowsAMissingBarrier) { EXPECT_NE(run_kernel(reversing_kernel<false>), counting()); }

TEST(Emulator, ShowsAMissingStreamWait) {
  EXPECT_NE(run_kernel(reversing_kernel<true>, false), counting());
}

/// Swaps the halves of `out` by way of shared memory, after it has written them.
template <bool waits>
void copying_kernel(uint32_t* out) {
  store(out + thread_index(), thread_index() ^ 32);
  barrier();
  if (thread_index() % 4 == 0) cp_async(4 * thread_index(), out + thread_index());
  if (waits) cp_async_wait();
  barrier();
  store(out + thread_index(), shared_words()[thread_index() ^ 32]);
  cp_async_wait();
}

TEST(Emulator, HoldsAnAsynchronousCopyBackUntilItIsWaitedFor) {
  EXPECT_EQ(run_kernel(copying_kernel<true>), counting());
  EXPECT_NE(run_kernel(copying_kernel<false>), counting());
}

TEST(Emulator, GivesMoreSharedMemoryToAKernelThatHasAskedForIt) {
  check(allow_all_shared_memory(copying_kernel<true>), "ask");
  EXPECT_EQ(run_kernel(copying_kernel<true>, true, {1, 64, most_shared_bytes + 1}), counting());
  EXPECT_DEATH(run_kernel(copying_kernel<false>, true, {1, 64, most_shared_bytes + 1}), "limits");
}

TEST(Emulator, StartsMemoryAsGarbage) {
  EXPECT_NE(run_kernel([](uint32_t* /*out*/) {}).front(), 0);
  EXPECT_NE(run_kernel([](uint32_t* out) { store(out, shared_words()[0]); }).front(), 0);
}

TEST(EmulatorDeathTest, CatchesAWrongShuffleMask) {
  EXPECT_DEATH(run_kernel([](uint32_t* /*out*/) { shuffle_xor(0xFFFF, 0, 1); }), "mask");
  EXPECT_DEATH(run_kernel([](uint32_t* /*out*/) {
                 if (thread_index() % 32 < 16) shuffle_xor(0xFFFF, 0, 16);
               }),
               "mask");
}

TEST(EmulatorDeathTest, CatchesADivergentBarrier) {
  EXPECT_DEATH(run_kernel([](uint32_t* /*out*/) {
                 if (thread_index() != 7) barrier();
               }),
               "divergent");
}

TEST(EmulatorDeathTest, CatchesAProductWithoutTheWholeWarp) {
  EXPECT_DEATH(run_kernel([](uint32_t* /*out*/) {
                 uint32_t sums[2] = {};
                 if (thread_index() != 7) mma_m8n8k16(sums[0], sums[1], 1, 1);
               }),
               "same mma.sync");
}

TEST(EmulatorDeathTest, CatchesAccessOutsideSharedMemory) {
  EXPECT_DEATH(run_kernel([](uint32_t* out) { store(out, shared_words()[thread_index() + 1]); }),
               "");
  EXPECT_DEATH(run_kernel([](uint32_t* /*out*/) { *(shared_words() + thread_index() - 1) = 0; }),
               "outside shared");
  EXPECT_DEATH(run_kernel(reversing_kernel<true>, true, {1, 64, 252}), "outside shared");
}

TEST(EmulatorDeathTest, CatchesBadGlobalAccess) {
  EXPECT_DEATH(run_kernel([](uint32_t* out) { store(out + thread_index() + 1, 0U); }),
               "past its allocation");
  EXPECT_DEATH(run_kernel([](uint32_t* out) { load(reinterpret_cast<Packet*>(out + 1)); }),
               "misaligned");
  EXPECT_DEATH(*static_cast<volatile uint8_t*>(allocate_on_device(1).get()) = 0, "");
}

void run_racing_blocks() {
  emulator::counters() = {.count_traffic = true, .find_races = true};
  run_kernel([](uint32_t* out) { store(out + block_index(), load(out)); }, true, {2, 1});
}

TEST(EmulatorDeathTest, CatchesARaceBetweenBlocks) { EXPECT_DEATH(run_racing_blocks(), "a race"); }

TEST(EmulatorDeathTest, CatchesALaunchPastTheLimits) {
  EXPECT_DEATH(run_kernel(reversing_kernel<true>, true, {1, 1025, 256}), "limits");
  EXPECT_DEATH(run_kernel(reversing_kernel<true>, true, {1, 64, most_shared_bytes + 1}), "limits");
}

}  // namespace
}  // namespace binomseq::gpu
