// gzip streams, in and out, in bounded memory.
#pragma once

#include <memory>

#include "host/io/files/source.hpp"

namespace binomseq::io {

/// Whether a valid header comes next: the two marks, method 8, and no reserved flag.
bool begins_as_gzip(Source& source);

/// A member of a zip archive is deflated too, without gzip's header and checksum.
enum class Framing : std::uint8_t { gzip, none };

/// Reads what the stream holds, and throws InputError where it is damaged or cut short.
Source::ReadSome inflater_of(std::unique_ptr<Source> compressed, Framing framing);

/// Compresses bytes into a file, which must outlive it. The stream ends with the call that is
/// `last`.
using Deflater = std::function<void(std::string_view bytes, bool last)>;
Deflater deflater_to(File& file);

}  // namespace binomseq::io
