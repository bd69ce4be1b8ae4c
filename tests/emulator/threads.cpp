// A block's threads are fibers. Each runs alone until it meets a barrier or an instruction
// that takes the whole warp, or ends.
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
constexpr size_t shared_bytes = Settings::most_shared;
constexpr size_t guard_bytes = 1 << 20;
constexpr uint8_t garbage = 0xC9;

enum class State : uint8_t { ready, at_barrier, at_shuffle, at_mma, at_ldmatrix, ended };

struct PendingCopy {
  uint32_t to;
  std::array<uint8_t, 16> bytes;
};

struct Thread {
  context::fiber fiber;
  context::stack_context stack = context::fixedsize_stack(stack_bytes).allocate();
  State state = State::ended;
  uint32_t site = 0;  // of a barrier; the lanes of a shuffle; or whether ldmatrix transposes
  uint32_t value = 0;
  uint32_t distance = 0;
  Fragments* fragments = nullptr;
  std::array<uint32_t, 4> loaded = {};  // by ldmatrix
  std::vector<PendingCopy> copies = {};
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
  for (scheduler = std::move(caller);; pause(State::ended)) {
    running->thread();
    if (!threads[position.thread].copies.empty()) fault("a thread ends before its cp.async");
  }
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

uint8_t* shared_packet(uint32_t address) {
  if (address % 16 != 0) fault("a misaligned packet in shared memory");
  if (address + uint64_t{16} > running->shared_bytes) fault("a packet outside shared memory");
  return position.shared + address;
}

/// Carries out the `ldmatrix` of a warp, as the PTX ISA describes it for four matrices.
std::vector<uint32_t> load_in_warp(uint32_t first) {
  uint16_t rows[32][8];
  std::vector<uint32_t> lanes(32);
  for (uint32_t lane = 0; lane < 32; ++lane) {
    lanes[lane] = first + lane;
    if (first + lane >= running->threads || threads[first + lane].state != State::at_ldmatrix ||
        threads[first + lane].site != threads[first].site)
      fault("not all lanes of a warp have reached the same ldmatrix");
    std::memcpy(rows[lane], shared_packet(threads[first + lane].value), 16);
  }
  for (uint32_t i = 0; i < 32 * 4; ++i) {
    const uint32_t lane = i / 4;
    const auto* matrix = rows + i % 4 * 8;
    const auto element = [&](uint32_t at) -> uint32_t {
      return threads[first].site != 0 ? matrix[at][lane / 4] : matrix[lane / 4][at];
    };
    threads[first + lane].loaded[i % 4] = element(lane % 4 * 2) | element(lane % 4 * 2 + 1) << 16;
  }
  return lanes;
}

/// Carries out the shuffle, load or product that lanes of a warp wait at, and returns those lanes
/// as threads.
std::vector<uint32_t> exchange_in_warp(uint32_t first) {
  std::vector<uint32_t> waiting;
  std::array<uint32_t, 32> values{};
  uint32_t lanes = 0;
  for (uint32_t i = first; i < std::min(first + 32, running->threads); ++i) {
    if (threads[i].state == State::at_mma) return multiply_in_warp(first);
    if (threads[i].state == State::at_ldmatrix) return load_in_warp(first);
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

void ldmatrix(uint32_t (&words)[4], uint32_t row, bool transposed) {
  Thread& thread = threads[position.thread];
  thread.site = transposed ? 1 : 0;
  thread.value = row;
  pause(State::at_ldmatrix);
  std::ranges::copy(thread.loaded, words);
}

void cp_async(uint32_t to, const void* from) {
  PendingCopy& copy = threads[position.thread].copies.emplace_back(PendingCopy{to, {}});
  access_global(from, copy.bytes.size(), false);
  std::memcpy(copy.bytes.data(), from, copy.bytes.size());
  std::fill_n(shared_packet(to), copy.bytes.size(), garbage);
}

void cp_async_wait() {
  std::vector<PendingCopy>& copies = threads[position.thread].copies;
  for (const auto& [to, bytes] : copies) std::ranges::copy(bytes, shared_packet(to));
  copies.clear();
}

void run_grid(const Launch& launch) {
  std::mt19937_64 random(settings().seed + counters().launches);
  if (threads.size() < launch.threads) threads.resize(launch.threads);
  running = &launch;
  position.threads = launch.threads;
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
