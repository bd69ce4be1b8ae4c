#include "host/io/files/resources.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include <binomseq/error.hpp>

#include "host/core/message.hpp"

namespace binomseq::io {
namespace {

/// The lowest limit of a cgroup and of those above it.
uint64_t lowest_limit(const std::string& root, std::string group, const std::string& file) {
  uint64_t lowest = UINT64_MAX;
  for (;; group.resize(group.rfind('/'))) {
    uint64_t limit = 0;
    if (std::ifstream(fmt::format("{}{}/{}", root, group, file)) >> limit)
      lowest = std::min(lowest, limit);
    if (group.find('/') == std::string::npos) return lowest;
  }
}

uint64_t cgroup_memory() {
  uint64_t lowest = UINT64_MAX;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) {
      lowest = std::min(lowest, lowest_limit("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      lowest =
          std::min(lowest, lowest_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return lowest;
}

}  // namespace

uint64_t default_memory() {
  uint64_t bytes =
      std::min<uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE), cgroup_memory());
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) bytes = std::min<uint64_t>(bytes, limit.rlim_cur);
  }
  return bytes / 2;
}

std::string default_temporary_directory() {
  const char* named = secure_getenv("TMPDIR");
  if (named != nullptr && *named != '\0') return named;
  return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

void require_disk(const std::string& directory, double bytes, const std::string& what) {
  struct statvfs disk {};
  if (statvfs(directory.c_str(), &disk) != 0 || disk.f_blocks == 0) return;
  const double free = static_cast<double>(disk.f_bavail) * static_cast<double>(disk.f_frsize);
  if (bytes <= free) return;
  throw Error(fmt::format("{} needs {} of disk space, but only {} is free in {}", what,
                          size_text(bytes), size_text(free), printable(directory)));
}

void require_memory(uint64_t budget, double bytes, const std::string& what) {
  if (bytes <= static_cast<double>(budget)) return;
  throw Error(fmt::format("{} needs {} of memory, but the limit is {}\n--memory sets the limit",
                          what, size_text(bytes), size_text(static_cast<double>(budget))));
}

}  // namespace binomseq::io
