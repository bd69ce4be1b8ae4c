#include "host/io/files/resources.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include <binomseq/error.hpp>

#include "host/core/messages/message.hpp"
#include "system/linux.hpp"

namespace binomseq::io {

uint64_t default_memory() {
  uint64_t bytes =
      std::min(system::physical_memory(), system::cgroup_memory().value_or(UINT64_MAX));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) bytes = std::min<uint64_t>(bytes, limit.rlim_cur);
  }
  return bytes / 2;
}

std::string default_temporary_directory() {
  if (const auto named = system::environment("TMPDIR")) return *named;
  return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

void require_disk(const std::string& directory, double bytes, const std::string& what) {
  struct statvfs disk {};
  if (statvfs(directory.c_str(), &disk) != 0 || disk.f_blocks == 0) return;
  const double free = static_cast<double>(disk.f_bavail) * static_cast<double>(disk.f_frsize);
  if (bytes <= free) return;
  throw SystemError(ENOSPC,
                    fmt::format("{} needs {} of disk space, but only {} is free in {}", what,
                                size_text(bytes), size_text(free), printable(directory)));
}

void require_memory(uint64_t budget, double bytes, const std::string& what) {
  if (bytes <= static_cast<double>(budget)) return;
  throw Error(fmt::format("{} needs {} of memory, but the limit is {}\n--memory sets the limit",
                          what, size_text(bytes), size_text(static_cast<double>(budget))));
}

}  // namespace binomseq::io
