#include "tests/emulator/memory.hpp"

#include <sys/mman.h>

#include <array>
#include <bit>
#include <cstring>
#include <map>
#include <unordered_map>
#include <utility>

#include "kernels/common/terms.hpp"

namespace binomseq::emulator {
namespace {

constexpr size_t page = 4096;
constexpr int no_device = -2;

struct Allocation {
  int device;
  size_t bytes;
  char* pages;  // the usable ones
  size_t page_bytes;
};

// Never destroyed, since objects with static lifetime may free their memory later.
auto& allocations = *new std::map<uintptr_t, Allocation>();
int open_device = no_device;
std::array<std::unordered_map<uintptr_t, uint32_t>, 2>
    touched;  // sectors read and written: their bytes

/// The same for the finished blocks of a launch.
decltype(touched) touched_before;

/// Blocks run in no order, so none may touch a byte that another block of its launch writes.
void find_races() {
  auto& [read_before, written_before] = touched_before;
  for (const bool writes : {false, true}) {
    for (const auto& [sector, bytes] : touched.at(writes ? 1 : 0)) {
      if (((written_before[sector] | (writes ? read_before[sector] : 0)) & bytes) != 0)
        fault("a race: two blocks touch one byte, and one of them writes it");
    }
  }
  for (const auto& [sector, bytes] : touched[0]) read_before[sector] |= bytes;
  for (const auto& [sector, bytes] : touched[1]) written_before[sector] |= bytes;
}

void protect(const Allocation& allocation) {
  const bool open = allocation.device == pinned || allocation.device == open_device;
  mprotect(allocation.pages, allocation.page_bytes, open ? PROT_READ | PROT_WRITE : PROT_NONE);
}

void open_only(int device) {
  const int before = std::exchange(open_device, device);
  for (const auto& [address, allocation] : allocations) {
    if (allocation.device == device || allocation.device == before) protect(allocation);
  }
}

const Allocation* owner_of(const void* address, size_t bytes) {
  const auto at = reinterpret_cast<uintptr_t>(address);
  const auto after = allocations.upper_bound(at);
  if (after == allocations.begin()) return nullptr;
  const auto& [start, allocation] = *std::prev(after);
  if (at + bytes <= start + allocation.bytes) return &allocation;
  if (at < reinterpret_cast<uintptr_t>(allocation.pages) + allocation.page_bytes + page)
    fault("an access runs past its allocation");
  return nullptr;
}

}  // namespace

void* allocate(int device, size_t bytes) {
  if (device != pinned && bytes > settings().memory - allocated_on(device)) return nullptr;
  const size_t page_bytes = round_up(bytes + 1, page);
  void* mapping =
      mmap(nullptr, page_bytes + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  char* pages = static_cast<char*>(mapping) + page;
  mprotect(pages, page_bytes, PROT_READ | PROT_WRITE);
  std::memset(pages, 0xA7, page_bytes);
  char* memory = pages + page_bytes - round_up<size_t>(std::max<size_t>(bytes, 1), 256);
  protect(allocations[reinterpret_cast<uintptr_t>(memory)] = {device, bytes, pages, page_bytes});
  ++counters().alive;
  return memory;
}

void release(void* memory, bool is_pinned) {
  const auto found = allocations.find(reinterpret_cast<uintptr_t>(memory));
  if (found == allocations.end() || (found->second.device == pinned) != is_pinned)
    fault("this memory is not there to be freed");
  munmap(found->second.pages - page, found->second.page_bytes + 2 * page);
  allocations.erase(found);
  --counters().alive;
}

uint64_t allocated_on(int device) {
  uint64_t bytes = 0;
  for (const auto& [address, allocation] : allocations)
    bytes += allocation.device == device ? allocation.bytes : 0;
  return bytes;
}

bool is_on_device(const void* address, size_t bytes) {
  const Allocation* owner = owner_of(address, bytes);
  return owner != nullptr && owner->device != pinned;
}

DeviceAccess::DeviceAccess(int device) : outer_(open_device) { open_only(device); }

DeviceAccess::~DeviceAccess() { open_only(outer_); }

void access_global(const void* address, size_t bytes, bool writes) {
  const auto at = reinterpret_cast<uintptr_t>(address);
  if (at % bytes != 0) fault("a misaligned access of " + std::to_string(bytes) + " bytes");
  const Allocation* owner = owner_of(address, bytes);
  if (owner == nullptr && settings().unified == 0)
    fault("a kernel touches memory that is not the device's");
  if (owner != nullptr && owner->device != pinned && owner->device != open_device)
    fault("a kernel touches another device's memory");
  if (counters().count_traffic) touched[writes ? 1 : 0][at / 32] |= ((1U << bytes) - 1) << at % 32;
}

void begin_launch() { touched_before = {}; }

void count_block_traffic() {
  if (counters().find_races) find_races();
  counters().bytes_read += 32 * touched[0].size();
  counters().bytes_written += 32 * touched[1].size();
  for (auto& sectors : touched) {
    for (const auto& [sector, used] : sectors) counters().bytes_used += std::popcount(used);
    if (!sectors.empty()) sectors.clear();
  }
}

}  // namespace binomseq::emulator
