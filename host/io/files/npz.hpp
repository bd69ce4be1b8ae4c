// NumPy's .npz: a zip archive of .npy files.
#pragma once

#include <memory>

#include "host/io/files/source.hpp"

namespace binomseq::io {

inline constexpr std::string_view zip_magic = "PK\x03\x04";

/// The archive's .npy file. Throws InputError unless there is exactly one. A zip archive has its
/// directory at the end, so one that comes through a pipe is first copied to a temporary file.
std::unique_ptr<Source> only_array_of(Source& archive, const std::string& path,
                                      const std::string& temporary_directory);

}  // namespace binomseq::io
