#pragma once

#include <cstdint>
#include <string_view>

namespace binomseq::jobs {

/// The bytes in a size such as 4096, 256M, 1.5G or 4GiB. Throws InputError.
std::uint64_t read_memory_size(std::string_view text);

}  // namespace binomseq::jobs
