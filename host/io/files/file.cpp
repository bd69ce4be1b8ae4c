#include "host/io/files/file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "host/core/message.hpp"

namespace binomseq::io {
namespace {

std::string reason() { return std::generic_category().message(errno); }

/// After a failed call: whether to try again. Whoever made a pipe may have left it non-blocking.
bool may_retry(int descriptor, int16_t event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd waiting{descriptor, event, 0};
  return poll(&waiting, 1, -1) >= 0 || errno == EINTR;
}

/// Repeats move(done) until all is moved. Returns false, with errno set, if it cannot be.
template <class Move>
bool move_all(int descriptor, size_t bytes, Move move) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t moved = move(done);
    if (moved == 0) errno = EIO;
    if (moved <= 0 && !may_retry(descriptor, POLLOUT)) return false;
    if (moved > 0) done += moved;
  }
  return true;
}

}  // namespace

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  return *this;
}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

File File::open_input(const std::string& path) {
  File file = path == "-" ? File(dup(STDIN_FILENO), "<stdin>")
                          : File(open(path.c_str(), O_RDONLY | O_CLOEXEC), printable(path));
  struct stat status {};
  if (file.is_open() && fstat(file.descriptor_, &status) == 0) {
    if (!S_ISDIR(status.st_mode)) return file;
    errno = EISDIR;
  }
  throw InputError(fmt::format("{}: cannot read: {}", file.name_, reason()));
}

File File::temporary(const std::string& directory) {
  std::string path = directory + "/.binomseq-XXXXXX";
  File file(mkostemp(path.data(), O_CLOEXEC), "a temporary file in " + printable(directory));
  if (!file.is_open()) file.fail("create");
  unlink(path.c_str());
  return file;
}

std::optional<uint64_t> File::bytes_left() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return status.st_size - std::min(status.st_size, lseek(descriptor_, 0, SEEK_CUR));
}

size_t File::read_some(void* to, size_t bytes) {
  for (;;) {
    const ssize_t got = read(descriptor_, to, bytes);
    if (got >= 0) return got;
    if (!may_retry(descriptor_, POLLIN)) fail("read");
  }
}

void File::read_at(uint64_t offset, void* to, size_t bytes) const {
  const auto move = [&](size_t done) {
    return pread(descriptor_, static_cast<char*>(to) + done, bytes - done,
                 static_cast<off_t>(offset + done));
  };
  if (!move_all(descriptor_, bytes, move)) fail("read");
}

void File::write(const void* from, size_t bytes) {
  const auto move = [&](size_t done) {
    return ::write(descriptor_, static_cast<const char*>(from) + done, bytes - done);
  };
  if (move_all(descriptor_, bytes, move)) return;
  if (errno == EPIPE) throw OutputClosed();
  fail("write");
}

void File::write_at(uint64_t offset, const void* from, size_t bytes) {
  const auto move = [&](size_t done) {
    return pwrite(descriptor_, static_cast<const char*>(from) + done, bytes - done,
                  static_cast<off_t>(offset + done));
  };
  if (!move_all(descriptor_, bytes, move)) fail("write");
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

void File::fail(std::string_view action) const {
  throw Error(fmt::format("{}: cannot {}: {}", name_, action, reason()));
}

}  // namespace binomseq::io
