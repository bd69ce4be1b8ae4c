#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "system/linux.hpp"

namespace binomseq::test {
namespace {

TEST(Cgroups, TheLowestLimitOfEitherVersionCounts) {
  const std::string root = testing::TempDir() + "binomseq-root-" + std::to_string(getpid());
  const auto write = [&](const std::string& path, const std::string& text) {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << text;
  };
  write("/proc/self/cgroup", "0::/job/step\n");
  write("/sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  EXPECT_EQ(system::cgroup_cores(root), std::nullopt);
  write("/sys/fs/cgroup/job/cpu.max", "250000 100000\n");
  write("/sys/fs/cgroup/job/memory.max", "4096\n");
  EXPECT_EQ(system::cgroup_cores(root), 3U);
  EXPECT_EQ(system::cgroup_memory(root), 4096U);

  write("/proc/self/cgroup", "5:cpuset:/a\n4:cpu,cpuacct:/b\n");
  write("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  write("/sys/fs/cgroup/cpu/b/cpu.cfs_quota_us", "50000\n");
  write("/sys/fs/cgroup/cpu/b/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(system::cgroup_cores(root), 1U);
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace binomseq::test
