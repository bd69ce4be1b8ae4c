// How much memory and disk there is.
#pragma once

#include <cstdint>
#include <string>

#include <binomseq/error.hpp>

namespace binomseq::io {

/// A call to the system has failed.
class SystemError : public Error {
 public:
  SystemError(int error_number, const std::string& message)
      : Error(message), number(error_number) {}

  int number;  ///< errno
};

/// Half of what the machine, the process's cgroup and its resource limits allow.
std::uint64_t default_memory();

/// $TMPDIR, else /var/tmp, as /tmp is often memory.
std::string default_temporary_directory();

/// Throws Error, saying `what` needs how much, if that is more than is free in `directory`.
void require_disk(const std::string& directory, double bytes, const std::string& what);

/// The same against a budget of memory.
void require_memory(std::uint64_t budget, double bytes, const std::string& what);

}  // namespace binomseq::io
