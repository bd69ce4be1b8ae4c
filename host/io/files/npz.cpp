#include "host/io/files/npz.hpp"

#include <fmt/format.h>
#include <minizip/unzip.h>

#include <algorithm>
#include <array>

#include "host/core/message.hpp"
#include "system/linux.hpp"

namespace binomseq::io {
namespace {

using Zip = std::shared_ptr<void>;

[[noreturn]] void fail_damaged_zip(const std::string& name) {
  throw InputError(name + ": the zip archive is damaged or cut short");
}

Zip open_zip(const std::string& path, const std::string& name) {
  unzFile zip = unzOpen64(path.c_str());
  if (zip == nullptr) fail_damaged_zip(name);
  return {zip, unzClose};
}

Zip open_copy(Source& archive, const std::string& temporary_directory) {
  File copy = File::temporary(temporary_directory);
  for (auto bytes = archive.peek(1); !bytes.empty(); bytes = archive.peek(1)) {
    copy.write(bytes.data(), bytes.size());
    archive.skip(bytes.size());
  }
  return open_zip(system::path_of_descriptor(copy.descriptor()), archive.name());
}

struct ZipMember {
  std::string name;
  uint64_t bytes;
};

ZipMember current_member(const Zip& zip, const std::string& archive) {
  unz_file_info64 info{};
  std::array<char, 256> name{};
  if (unzGetCurrentFileInfo64(zip.get(), &info, name.data(), name.size() - 1, nullptr, 0, nullptr,
                              0) != UNZ_OK)
    fail_damaged_zip(archive);
  return {name.data(), info.uncompressed_size};
}

}  // namespace

std::unique_ptr<Source> only_array_of(Source& archive, const std::string& path,
                                      const std::string& temporary_directory) {
  const std::string name = archive.name();
  const Zip zip = archive.size() && path != "-" ? open_zip(path, name)
                                                : open_copy(archive, temporary_directory);
  if (unzGoToFirstFile(zip.get()) != UNZ_OK) fail_damaged_zip(name);
  const ZipMember member = current_member(zip, name);
  if (!member.name.ends_with(".npy")) {
    throw InputError(name +
                     ": this is a zip archive or a spreadsheet, and no .npz\n"
                     "unpack it, or save the sheet as CSV");
  }
  if (unzGoToNextFile(zip.get()) == UNZ_OK) {
    throw InputError(fmt::format(
        "{}: it holds several arrays, {} and {} among them\nunzip -p FILE NAME.npy writes one out",
        name, quote(member.name), quote(current_member(zip, name).name)));
  }
  if (unzGoToFirstFile(zip.get()) != UNZ_OK || unzOpenCurrentFile(zip.get()) != UNZ_OK)
    fail_damaged_zip(name);
  const auto read_some = [zip, name](void* to, size_t bytes) -> size_t {
    const int got = unzReadCurrentFile(zip.get(), to, std::min<size_t>(bytes, 1 << 30));
    // Closing compares the checksum.
    if (got < 0 || (got == 0 && unzCloseCurrentFile(zip.get()) != UNZ_OK)) fail_damaged_zip(name);
    return got;
  };
  return std::make_unique<Source>(name, read_some, member.bytes);
}

}  // namespace binomseq::io
