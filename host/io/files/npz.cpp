// minizip finds the archive's member. Its data is read here, because minizip 1.1 overlooks the
// zip64 sizes that NumPy writes from 2 GiB on.
#include "host/io/files/npz.hpp"

#include <minizip/unzip.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "host/io/files/gzip.hpp"
#include "system/linux.hpp"

namespace binomseq::io {
namespace {

[[noreturn]] void fail_damaged_zip(const std::string& name) {
  fail_at(name, "the zip archive is damaged or cut short");
}

File copy_of(Source& archive, const std::string& temporary_directory) {
  File copy = File::temporary(temporary_directory);
  for (auto bytes = archive.peek(1); !bytes.empty(); bytes = archive.peek(1)) {
    copy.write(bytes.data(), bytes.size());
    archive.skip(bytes.size());
  }
  return copy;
}

struct ZipMember {
  std::string name;
  unz_file_info64 info;
  uint64_t offset = 0;  ///< of its data
};

/// A size of 2^32 - 1 stands for the next number in the extra field with the tag 1.
void read_zip64_sizes(std::string_view extra, unz_file_info64& info) {
  for (std::array<uint16_t, 2> head{}; extra.size() >= sizeof(head);
       extra.remove_prefix(std::min<size_t>(4 + head[1], extra.size()))) {
    std::memcpy(head.data(), extra.data(), sizeof(head));
    std::string_view field = extra.substr(4, head[0] == 1 ? head[1] : 0);
    for (auto* size : {&info.uncompressed_size, &info.compressed_size}) {
      if (*size != UINT32_MAX || field.size() < 8) continue;
      std::memcpy(size, field.data(), 8);
      field.remove_prefix(8);
    }
  }
}

ZipMember current_member(unzFile zip, const std::string& archive) {
  unz_file_info64 info{};
  std::array<char, 256> name{};
  std::array<char, 1024> extra{};
  if (unzGetCurrentFileInfo64(zip, &info, name.data(), name.size() - 1, extra.data(), extra.size(),
                              nullptr, 0) != UNZ_OK)
    fail_damaged_zip(archive);
  read_zip64_sizes({extra.data(), std::min<size_t>(info.size_file_extra, extra.size())}, info);
  return {name.data(), info};
}

ZipMember only_member(const File& file, const std::string& name) {
  const std::unique_ptr<void, int (*)(unzFile)> zip(
      unzOpen64(system::path_of_descriptor(file.descriptor()).c_str()), unzClose);
  if (!zip || unzGoToFirstFile(zip.get()) != UNZ_OK) fail_damaged_zip(name);
  ZipMember member = current_member(zip.get(), name);
  if (!member.name.ends_with(".npy"))
    fail_at(
        name,
        "this is a zip archive or a spreadsheet, and no .npz\nunpack it, or save the sheet as CSV");
  if (unzOpenCurrentFile(zip.get()) != UNZ_OK) fail_damaged_zip(name);
  member.offset = unzGetCurrentFileZStreamPos64(zip.get());
  if (unzGoToNextFile(zip.get()) == UNZ_OK)
    fail_at(name,
            "it holds several arrays, {} and {} among them\nunzip -p FILE NAME.npy writes one out",
            quote(member.name), quote(current_member(zip.get(), name).name));
  return member;
}

}  // namespace

std::unique_ptr<Source> only_array_of(Source& archive, const std::string& path,
                                      const std::string& temporary_directory) {
  const std::string name = archive.name();
  const auto file =
      std::make_shared<File>(archive.size() && path != "-" ? File::open_input(path)
                                                           : copy_of(archive, temporary_directory));
  const ZipMember member = only_member(*file, name);
  Source::ReadSome read_data = [file, at = member.offset,
                                left = uint64_t{member.info.compressed_size}](
                                   void* to, size_t bytes) mutable {
    bytes = std::min<uint64_t>(bytes, left);
    file->read_at(std::exchange(at, at + bytes), to, bytes);
    left -= bytes;
    return bytes;
  };
  if (member.offset + member.info.compressed_size > archive.size().value_or(archive.position()))
    fail_damaged_zip(name);
  if (member.info.compression_method != 0)
    read_data = inflater_of(std::make_unique<Source>(name, read_data, std::nullopt), Framing::none);
  const auto read_some = [read_data, name, wanted = member.info.crc, sum = uLong{0}](
                             void* to, size_t bytes) mutable {
    const size_t got = read_data(to, bytes);
    sum = crc32_z(sum, static_cast<const Bytef*>(to), got);
    if (got == 0 && sum != wanted) fail_damaged_zip(name);
    return got;
  };
  return std::make_unique<Source>(name, read_some, member.info.uncompressed_size);
}

}  // namespace binomseq::io
