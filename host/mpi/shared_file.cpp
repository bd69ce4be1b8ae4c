#include "host/mpi/shared_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include "host/core/messages/message.hpp"
#include "host/io/formats/formats.hpp"
#include "system/linux.hpp"

namespace binomseq::mpi {
namespace {

/// MPI counts in int, so large ranges go in pieces. A short transfer is an error too.
template <class Move, class Byte>
int move_in_pieces(Move move, MPI_File file, uint64_t offset, Byte* data, size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    const int count = static_cast<int>(std::min<size_t>(bytes - done, 1 << 30));
    MPI_Status status;
    const int error = move(file, offset + done, data + done, count, MPI_BYTE, &status);
    if (error != MPI_SUCCESS) return error;
    int moved = 0;
    MPI_Get_count(&status, MPI_BYTE, &moved);
    if (moved != count) return MPI_ERR_IO;
    done += count;
  }
  return MPI_SUCCESS;
}

}  // namespace

SharedFile::SharedFile(const std::string& path, std::string name, bool writable)
    : name_(std::move(name)),
      opened_(open(path.c_str(), (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC), name_) {
  if (!opened_.is_open()) opened_.fail("open it on every rank");
  // MPI gets a short path of our own: Open MPI aborts on a long one, and ROMIO takes what stands
  // before a colon for the name of a file system.
  check(MPI_File_open(MPI_COMM_SELF, system::path_of_descriptor(opened_.descriptor()).c_str(),
                      writable ? MPI_MODE_RDWR : MPI_MODE_RDONLY, MPI_INFO_NULL, &file_),
        "open it on every rank");
}

void SharedFile::read(uint64_t offset, void* to, size_t bytes) const {
  check(move_in_pieces(MPI_File_read_at, file_, offset, static_cast<char*>(to), bytes), "read");
}

void SharedFile::write(uint64_t offset, const void* from, size_t bytes) {
  check(move_in_pieces(MPI_File_write_at, file_, offset, static_cast<const char*>(from), bytes),
        "write");
}

/// The standard's sync, barrier, sync.
void SharedFile::synchronise(const World& world) {
  for (int twice = 0; twice < 2; ++twice)
    world.together([&] { check(MPI_File_sync(file_), "write"); });
}

void SharedFile::check(int status, const char* action) const {
  if (status == MPI_SUCCESS) return;
  std::string reason(MPI_MAX_ERROR_STRING, '\0');
  int length = 0;
  MPI_Error_string(status, reason.data(), &length);
  throw Error(fmt::format("{}: cannot {}: {}", name_, action, reason.substr(0, length)));
}

SharedOutput::SharedOutput(const World& world, const std::string& path, double bytes)
    : world_(world) {
  world.together([&] {
    if (io::has_gzip_name(path))
      throw InputError(printable(path) +
                       ": gzip cannot be split among ranks\ncompress the file afterwards");
    if (world.leads()) output_.emplace(path).require_room(bytes);
  });
  const std::string partial = world.from_leader(output_ ? output_->partial_path() : "");
  world.together([&] {
    if (!partial.empty()) file_.emplace(partial, printable(path), true);
  });
}

void SharedOutput::append(const std::string& text) {
  const std::string all = file_ ? "" : world_.join_on_leader(text);
  const uint64_t offset = appended_ + world_.sum_below(text.size());
  appended_ += world_.sum(text.size());
  world_.together([&] {
    if (file_) return file_->write(offset, text.data(), text.size());
    if (output_) output_->write(all);
  });
}

void SharedOutput::commit() {
  if (file_) file_->synchronise(world_);
  file_.reset();
  world_.together([&] {
    if (output_) output_->commit();
  });
}

void OutputTerms::read(uint64_t first, View to) const {
  Batch stored(layout_.stored, 1, to.type() == layout_.stored ? 0 : to.length());
  const View bytes = stored.length() == 0 ? to : stored.view();
  file_.read(layout_.offset + bytes_of(layout_.stored, first), bytes.data(), bytes.row_bytes());
  if (is_reversed()) io::reverse_bits(static_cast<uint8_t*>(bytes.data()), bytes.row_bytes());
  if (stored.length() != 0) copy_rows(stored, to);
}

void OutputTerms::write(uint64_t first, ConstView from) {
  Batch stored;
  if (from.type() != layout_.stored || is_reversed() ||
      from.length() % terms_per_element(from.type()) != 0) {
    stored = Batch(layout_.stored, 1, from.length());
    copy_rows(from, stored);
    if (is_reversed())
      io::reverse_bits(static_cast<uint8_t*>(stored.view().data()), stored.view().row_bytes());
    from = stored;
  }
  file_.write(layout_.offset + bytes_of(layout_.stored, first), from.data(), from.row_bytes());
}

}  // namespace binomseq::mpi
