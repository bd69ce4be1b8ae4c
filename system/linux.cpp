#include "system/linux.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <functional>

namespace binomseq::system {
namespace {

using Limit = std::optional<uint64_t>;

/// The numbers in a file. "max" and -1, which mean no limit, give none.
std::vector<uint64_t> numbers_in(const std::string& path) {
  std::vector<uint64_t> numbers;
  std::ifstream file(path);
  for (int64_t number = 0; file >> number && number > 0;) numbers.push_back(number);
  return numbers;
}

/// The lowest that `read` finds in the directory of any of the process's cgroups. Version 2 has one
/// tree, and version 1 a tree for each controller.
Limit lowest_limit(const std::string& root, const std::string& controller,
                   const std::function<Limit(const std::string&)>& read) {
  Limit lowest;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const size_t first = line.find(':') + 1;
    const size_t last = line.find(':', first);
    const std::string controllers = "," + line.substr(first, last - first) + ",";
    if (controllers != ",," && controllers.find("," + controller + ",") == std::string::npos)
      continue;
    const std::string tree = root + "/sys/fs/cgroup/" + (controllers == ",," ? "" : controller);
    for (std::string group = line.substr(last + 1);; group.resize(group.rfind('/'))) {
      if (const Limit limit = read(tree + group + "/"))
        lowest = std::min(*limit, lowest.value_or(UINT64_MAX));
      if (group.find('/') == std::string::npos) break;
    }
  }
  return lowest;
}

std::string stripped(const std::string& text) {
  const size_t first = std::min(text.find_first_not_of(" \t"), text.size());
  return text.substr(first, text.find_last_not_of(" \t") + 1 - first);
}

}  // namespace

std::vector<uint8_t> allowed_cores() {
  constexpr size_t most_cores = 8192;  // the kernel's own limit
  std::vector<cpu_set_t> set(most_cores / CPU_SETSIZE);
  const size_t bytes = set.size() * sizeof(cpu_set_t);
  const bool known = sched_getaffinity(0, bytes, set.data()) == 0;
  std::vector<uint8_t> cores(most_cores);
  if (!known)
    std::fill_n(cores.begin(), std::clamp<int64_t>(sysconf(_SC_NPROCESSORS_ONLN), 1, most_cores),
                1);
  for (size_t core = 0; known && core < most_cores; ++core)
    cores[core] = CPU_ISSET_S(core, bytes, set.data()) ? 1 : 0;
  return cores;
}

std::optional<unsigned> cgroup_cores(const std::string& root) {
  return lowest_limit(root, "cpu", [](const std::string& directory) -> Limit {
    std::vector<uint64_t> share = numbers_in(directory + "cpu.max");  // so much time in each period
    if (share.empty()) {
      share = numbers_in(directory + "cpu.cfs_quota_us");
      if (!share.empty())
        std::ranges::copy(numbers_in(directory + "cpu.cfs_period_us"), std::back_inserter(share));
    }
    return share.size() == 2 ? Limit((share[0] + share[1] - 1) / share[1]) : std::nullopt;
  });
}

std::optional<uint64_t> cgroup_memory(const std::string& root) {
  return lowest_limit(root, "memory", [](const std::string& directory) -> Limit {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      if (const auto bytes = numbers_in(directory + name); !bytes.empty()) return bytes[0];
    }
    return std::nullopt;
  });
}

uint64_t physical_memory() { return sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }

std::map<std::string, std::string> processor_facts() {
  std::ifstream lines("/proc/cpuinfo");
  std::map<std::string, std::string> facts;
  for (std::string line; std::getline(lines, line) && !line.empty();) {
    const size_t colon = line.find(':');
    facts[stripped(line.substr(0, colon))] = stripped(line.substr(colon + 1));
  }
  return facts;
}

bool has_pmull() {
#ifdef __aarch64__
  return (getauxval(AT_HWCAP) & HWCAP_PMULL) != 0;
#else
  return false;
#endif
}

std::optional<std::string> environment(const char* name) {
  const char* value = secure_getenv(name);
  return value != nullptr && *value != '\0' ? std::optional<std::string>(value) : std::nullopt;
}

std::string path_of_descriptor(int descriptor) {
  return "/proc/self/fd/" + std::to_string(descriptor);
}

bool holds_descriptors(const std::filesystem::path& directory) {
  std::error_code error;
  return std::filesystem::weakly_canonical(directory, error).string().starts_with("/proc/");
}

void prefer_huge_pages(void* memory, size_t bytes) { madvise(memory, bytes, MADV_HUGEPAGE); }

void enlarge_pipe(int descriptor) { fcntl(descriptor, F_SETPIPE_SZ, 1 << 20); }

}  // namespace binomseq::system
