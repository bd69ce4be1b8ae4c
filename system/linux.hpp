// All that is asked of Linux beyond POSIX. A port to another system replaces linux.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace binomseq::system {

/// For each core that there may be, 1 if this process may run on it. Always equally long.
std::vector<std::uint8_t> allowed_cores();

/// What the process's cgroup, and those above it, allow. `root` is for tests.
std::optional<unsigned> cgroup_cores(const std::string& root = "");
std::optional<std::uint64_t> cgroup_memory(const std::string& root = "");

std::uint64_t physical_memory();

/// Of the first processor, under the kernel's names, such as "model name".
std::map<std::string, std::string> processor_facts();

/// On AArch64, whether the processor multiplies without carries. Elsewhere false.
bool has_pmull();

/// An environment variable, unless the program runs with raised privileges.
std::optional<std::string> environment(const char* name);

/// A short path that opens the descriptor's file again, even if it has no name.
std::string path_of_descriptor(int descriptor);

/// Whether links in this directory stand for descriptors, as /dev/stdout leads to one that does.
bool holds_descriptors(const std::filesystem::path& directory);

// Hints, which may do nothing.
void prefer_huge_pages(void* memory, std::size_t bytes);
void enlarge_pipe(int descriptor);

}  // namespace binomseq::system
