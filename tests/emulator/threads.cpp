// A block's threads are fibers. Each runs alone until it meets a barrier, a shuffle or an
// `mma.sync`, or ends.
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <boost/context/fiber.hpp>
#include <cstring>
#include <deque>
#include <numeric>
#include <random>

#include "kernels/common/terms.hpp"
#include "tests/emulator/memory.hpp"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#else
#define __sanitizer_start_switch_fiber(...)   // NOLINT: the sanitizer's name
#define __sanitizer_finish_switch_fiber(...)  // NOLINT: the sanitizer's name
#endif

namespace binomseq::emulator {

Position position;

namespace {

namespace context = boost::context;

constexpr size_t stack_bytes = 128 << 10;
constexpr size_t shared_bytes = 48 << 10;
constexpr size_t guard_bytes = 1 << 20;
constexpr uint8_t garbage = 0xC9;

enum class State : uint8_t { ready, at_barrier, at_shuffle, at_mma, ended };

struct Thread {
  context::fiber fiber;
  context::stack_context stack = context::fixedsize_stack(stack_bytes).allocate();
  State state = State::ended;
  uint32_t site = 0;  // of a barrier; or the lanes of a shuffle
  uint32_t value = 0;
  uint32_t distance = 0;
  Fragments* fragments = nullptr;
};

// Fibers are kept from launch to launch, and never unwound.
auto& threads = *new std::deque<Thread>();
auto& scheduler = *new context::fiber();
const Launch* running = nullptr;
[[maybe_unused]] const void* scheduler_stack = nullptr;
[[maybe_unused]] size_t scheduler_stack_bytes = 0;

void pause(State state) {
  threads[position.thread].state = state;
  [[maybe_unused]] void* frames = nullptr;
  __sanitizer_start_switch_fiber(&frames, scheduler_stack, scheduler_stack_bytes);
  scheduler = std::move(scheduler).resume();
  __sanitizer_finish_switch_fiber(frames, &scheduler_stack, &scheduler_stack_bytes);
}

context::fiber thread_main(context::fiber&& caller) {
  __sanitizer_finish_switch_fiber(nullptr, &scheduler_stack, &scheduler_stack_bytes);
  for (scheduler = std::move(caller);; pause(State::ended)) running->thread();
}

void resume(uint32_t index) {
  Thread& thread = threads[index];
  if (!thread.fiber) {
    thread.fiber = context::fiber(
        std::allocator_arg, context::preallocated(thread.stack.sp, thread.stack.size, thread.stack),
        context::fixedsize_stack(stack_bytes), thread_main);
  }
  position.thread = index;
  [[maybe_unused]] void* frames = nullptr;
  __sanitizer_start_switch_fiber(&frames, static_cast<char*>(thread.stack.sp) - thread.stack.size,
                                 thread.stack.size);
  thread.fiber = std::move(thread.fiber).resume();
  __sanitizer_finish_switch_fiber(frames, nullptr, nullptr);
}

/// Carries out the `mma.sync` of a warp, with the layouts of the PTX ISA's "Matrix Fragments for
/// mma.m16n8k32" and "for mma.m8n8k16". The second is the first's top left corner.
std::vector<uint32_t> multiply_in_warp(uint32_t first) {
  uint8_t a[16][32] = {};
  uint8_t b[8][32] = {};  // by column
  for (uint32_t lane = 0; lane < 32; ++lane) {
    if (first + lane >= running->threads || threads[first + lane].state != State::at_mma ||
        threads[first + lane].fragments->depth != threads[first].fragments->depth)
      fault("not all lanes of a warp have reached the same mma.sync");
    const Fragments& own = *threads[first + lane].fragments;
    for (uint32_t i = 0; i < 4; ++i)
      std::memcpy(&a[lane / 4 + i % 2 * 8][lane % 4 * 4 + i / 2 * 16], &own.a[i], 4);
    for (uint32_t i = 0; i < 2; ++i) std::memcpy(&b[lane / 4][lane % 4 * 4 + i * 16], &own.b[i], 4);
  }
  std::vector<uint32_t> lanes(32);
  for (uint32_t lane = 0; lane < 32; ++lane) {
    for (uint32_t i = 0; i < 4; ++i) {
      const uint8_t* row = a[lane / 4 + i / 2 * 8];
      threads[first + lane].fragments->c[i] +=
          std::inner_product(row, row + 32, b[lane % 4 * 2 + i % 2], 0);
    }
    lanes[lane] = first + lane;
  }
  return lanes;
}

/// Carries out the shuffle or product that lanes of a warp wait at, and returns those lanes as
/// threads.
std::vector<uint32_t> exchange_in_warp(uint32_t first) {
  std::vector<uint32_t> waiting;
  std::array<uint32_t, 32> values{};
  uint32_t lanes = 0;
  for (uint32_t i = first; i < std::min(first + 32, running->threads); ++i) {
    if (threads[i].state == State::at_mma) return multiply_in_warp(first);
    if (threads[i].state != State::at_shuffle) continue;
    waiting.push_back(i);
    values[i % 32] = threads[i].value;
    lanes |= 1U << i % 32;
  }
  for (const uint32_t i : waiting) {
    const uint32_t source = i % 32 ^ threads[i].distance;
    if (threads[i].site != lanes) fault("a shuffle's mask is not the lanes that take part in it");
    if (source >= 32 || (lanes >> source & 1) == 0)
      fault("a shuffle reads a lane outside its mask");
    threads[i].value = values[source];
  }
  return waiting;
}

/// One warp after another runs as far as it can, so warps drift apart as far as barriers let them.
void run_block(std::mt19937_64& random) {
  std::vector<uint32_t> warps(divide_up(running->threads, 32U));
  std::iota(warps.begin(), warps.end(), 0);
  do {
    std::ranges::shuffle(warps, random);
    for (const uint32_t warp : warps) {
      std::vector<uint32_t> lanes(std::min(32U, running->threads - 32 * warp));
      std::iota(lanes.begin(), lanes.end(), 32 * warp);
      std::ranges::shuffle(lanes, random);
      for (; !lanes.empty(); lanes = exchange_in_warp(32 * warp))
        std::ranges::for_each(lanes, resume);
    }
    for (uint32_t i = 1; i < running->threads; ++i) {
      const bool same = threads[i].state == threads[0].state &&
                        (threads[i].state == State::ended || threads[i].site == threads[0].site);
      if (!same) fault("a divergent barrier: not all threads of a block have reached the same one");
    }
  } while (threads[0].state != State::ended);
}

/// The end of room for the largest shared memory, between pages that fault.
uint8_t* shared_end() {
  static uint8_t* const end = [] {
    auto* mapping = static_cast<uint8_t*>(mmap(nullptr, shared_bytes + 2 * guard_bytes, PROT_NONE,
                                               MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    mprotect(mapping + guard_bytes, shared_bytes, PROT_READ | PROT_WRITE);
    return mapping + guard_bytes + shared_bytes;
  }();
  return end;
}

}  // namespace

void barrier(uint32_t site) {
  threads[position.thread].site = site;
  pause(State::at_barrier);
}

uint32_t shuffle_xor(uint32_t lanes, uint32_t value, uint32_t distance) {
  Thread& thread = threads[position.thread];
  thread.site = lanes;
  thread.value = value;
  thread.distance = distance;
  pause(State::at_shuffle);
  return thread.value;
}

void mma(Fragments& own) {
  threads[position.thread].fragments = &own;
  pause(State::at_mma);
}

void run_grid(const Launch& launch) {
  std::mt19937_64 random(settings().seed + counters().launches);
  if (threads.size() < launch.threads) threads.resize(launch.threads);
  running = &launch;
  begin_launch();
  // Shared memory ends at a page that faults, and garbage that must survive lies around it.
  position.shared = shared_end() - round_up<size_t>(launch.shared_bytes, 16);
  uint8_t* const fence = std::max(position.shared - 256, shared_end() - shared_bytes);
  const auto is_garbage = [](uint8_t byte) { return byte == garbage; };
  std::vector<uint32_t> blocks(launch.blocks);
  std::iota(blocks.begin(), blocks.end(), 0);
  std::ranges::shuffle(blocks, random);
  for (const uint32_t block : blocks) {
    position.block = block;
    std::fill(fence, shared_end(), garbage);
    run_block(random);
    if (!std::all_of(fence, position.shared, is_garbage) ||
        !std::all_of(position.shared + launch.shared_bytes, shared_end(), is_garbage)) {
      fault("a write outside shared memory");
    }
    count_block_traffic();
  }
}

}  // namespace binomseq::emulator
