#include "kernels/cpu/scratch.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "kernels/cpu/tuning.hpp"
#include "system/linux.hpp"

namespace binomseq::cpu {

std::shared_ptr<void> allocate(size_t bytes) {
  constexpr size_t huge_page = 2 << 20;
  const auto refusal = [&] {
    return OutOfMemory("the system refuses " + std::to_string(divide_up<size_t>(bytes, 1 << 20)) +
                       " MiB more");
  };
  if (bytes < huge_page) {
    void* memory = std::aligned_alloc(tuning::cache_line, round_up(bytes + 1, tuning::cache_line));
    if (memory == nullptr) throw refusal();
    return {std::memset(memory, 0, bytes), [](void* block) { std::free(block); }};
  }
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw refusal();
  system::prefer_huge_pages(memory, bytes);
  return {memory, [bytes](void* block) { munmap(block, bytes); }};
}

}  // namespace binomseq::cpu
