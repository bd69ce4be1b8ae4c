#include "host/io/files/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "host/io/files/resources.hpp"
#include "system/interrupt.hpp"

namespace binomseq::io {
namespace {

std::string reason() { return std::generic_category().message(errno); }

/// Waits until a call would not block, and meanwhile looks for an interrupt.
void wait_for(int descriptor, int16_t event) {
  constexpr int milliseconds = 100;
  pollfd waiting{descriptor, event, 0};
  for (int ready = 0; ready == 0 || (ready < 0 && errno == EINTR);) {
    check_interrupt();
    ready = poll(&waiting, 1, milliseconds);
  }
}

/// After a failed call. Whoever made a pipe may have left it non-blocking.
bool may_retry() { return errno == EAGAIN || errno == EINTR; }

/// Opening a FIFO waits for its other end, which a signal cuts short.
int open_to_read(const std::string& path) {
  for (;; check_interrupt()) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0 || errno != EINTR) return descriptor;
    poll(nullptr, 0, 100);  // a check for an interrupt may skip its turn if the last was recent
  }
}

/// Repeats move(done, bytes) until all is moved. Returns false, with errno set, if it cannot be.
template <class Move>
bool move_all(int descriptor, size_t bytes, Move move) {
  for (size_t done = 0; done < bytes;) {
    // A signal ends a write that waits, and a bounded one lets an interrupt through.
    constexpr size_t most = 16 << 20;
    if (done != 0) wait_for(descriptor, POLLOUT);
    const ssize_t moved = move(done, std::min(bytes - done, most));
    if (moved == 0) errno = EIO;
    if (moved <= 0 && !may_retry()) return false;
    if (moved < 0) wait_for(descriptor, POLLOUT);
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
  File file =
      path == "-" ? File(dup(STDIN_FILENO), "<stdin>") : File(open_to_read(path), printable(path));
  struct stat status {};
  if (file.is_open() && fstat(file.descriptor_, &status) == 0) {
    if (!S_ISDIR(status.st_mode)) return file;
    errno = EISDIR;
  }
  fail_at(file.name_, "cannot read: {}", reason());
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
    wait_for(descriptor_, POLLIN);
    const ssize_t got = ::read(descriptor_, to, bytes);
    if (got >= 0) return got;
    if (!may_retry()) fail("read");
  }
}

void File::read_at(uint64_t offset, void* to, size_t bytes) const {
  const auto move = [&](size_t done, size_t part) {
    return pread(descriptor_, static_cast<char*>(to) + done, part,
                 static_cast<off_t>(offset + done));
  };
  if (!move_all(descriptor_, bytes, move)) fail("read");
}

void File::write(const void* from, size_t bytes) {
  const auto move = [&](size_t done, size_t part) {
    return ::write(descriptor_, static_cast<const char*>(from) + done, part);
  };
  if (move_all(descriptor_, bytes, move)) return;
  if (errno == EPIPE) throw OutputClosed();
  fail("write");
}

void File::write_at(uint64_t offset, const void* from, size_t bytes) {
  const auto move = [&](size_t done, size_t part) {
    return pwrite(descriptor_, static_cast<const char*>(from) + done, part,
                  static_cast<off_t>(offset + done));
  };
  if (!move_all(descriptor_, bytes, move)) fail("write");
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail("write");
}

void File::fail(std::string_view action) const {
  const int number = errno;
  throw SystemError(number, fmt::format("{}: cannot {}: {}", name_, action, reason()));
}

}  // namespace binomseq::io
