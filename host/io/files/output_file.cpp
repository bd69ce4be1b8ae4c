#include "host/io/files/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <utility>

#include "host/io/files/resources.hpp"
#include "host/io/formats/formats.hpp"
#include "system/interrupt.hpp"
#include "system/linux.hpp"

namespace binomseq::io {
namespace {

namespace fs = std::filesystem;

constexpr size_t buffer_bytes = 64 << 10;

/// A partial file. A handler may run on any thread at any time, so it reads a copy of the path that
/// is never freed.
struct PartialFile {
  std::atomic<const OutputFile*> owner;
  std::atomic<bool> ready;
  std::array<char, PATH_MAX> path;
};

std::array<PartialFile, 2> partial_files;  // a command's output, and a file of its work

void spare(const OutputFile* owner) {
  for (PartialFile& file : partial_files) {
    if (file.owner != owner) continue;
    file.ready = false;
    file.owner = nullptr;
  }
}

void doom(const OutputFile* owner, const std::string& path) {
  spare(owner);
  for (PartialFile& file : partial_files) {
    if (const OutputFile* none = nullptr; !file.owner.compare_exchange_strong(none, owner))
      continue;
    file.path[path.copy(file.path.data(), file.path.size() - 1)] = '\0';
    file.ready = true;
    return;
  }
}

void remove_and_end(int signal) {
  for (const PartialFile& file : partial_files) {
    if (file.ready) unlink(file.path.data());
  }
  raise(signal);  // the handler has been reset
}

/// Where the links lead, whether or not a file is there. Links to descriptors, as /dev/stdout is,
/// lead nowhere: whoever opened that file expects the output in it.
std::optional<fs::path> follow_links(fs::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40; ++hops) {
    if (!fs::is_symlink(path, error)) return path;
    if (system::holds_descriptors(path.parent_path())) break;
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return std::nullopt;
}

}  // namespace

void fill_standard_streams() {
  // The first files that are opened would take the places of closed standard streams. Input and
  // output are opened the wrong way round, so that using them still fails.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0)
      open("/dev/null", stream == STDOUT_FILENO ? O_RDONLY : O_WRONLY);
  }
}

void install_signal_handlers() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGUSR1, SIGUSR2, SIGALRM}) {
    struct sigaction action {};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler == SIG_IGN)
      continue;  // nohup
    // An MPI library may use these for itself.
    if (action.sa_handler != SIG_DFL &&
        (signal == SIGUSR1 || signal == SIGUSR2 || signal == SIGALRM))
      continue;
    action.sa_handler = remove_and_end;
    action.sa_flags = SA_RESETHAND;
    sigaction(signal, &action, nullptr);
  }
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

OutputFile::OutputFile(const std::string& path) {
  if (path == "-") {
    file_ = File(dup(STDOUT_FILENO), "standard output");
  } else {
    struct stat status {};
    const bool special = stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode);
    const auto target = special ? std::nullopt : follow_links(path);
    file_ =
        File(target ? -1 : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC), printable(path));
    if (target) open_beside(*target);
  }
  if (!file_.is_open()) file_.fail("write");
  system::enlarge_pipe(file_.descriptor());  // fewer switches, if it is a pipe
  if (has_gzip_name(path)) gzip_ = deflater_to(file_);
}

void OutputFile::open_beside(const std::string& target) {
  struct stat old {};
  const bool replaces = stat(target.c_str(), &old) == 0;
  if (replaces ? access(target.c_str(), W_OK) != 0 : errno != ENOENT || target.empty()) return;
  target_ = target;
  for (int attempt = 0; !file_.is_open(); ++attempt) {
    const std::string name = fmt::format(".binomseq-{}-{}.part", getpid(), attempt);
    const std::string path = fs::path(target).replace_filename(name);
    doom(this, path);
    file_ = File(open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666), file_.name());
    if (file_.is_open()) partial_path_ = path;
    if (!file_.is_open() && errno != EEXIST) return spare(this);
  }
  if (!replaces) return;
  // Only root may give a file away, but any member of its group may keep that.
  for (const uid_t owner : {old.st_uid, static_cast<uid_t>(-1)}) {
    if (fchown(file_.descriptor(), owner, old.st_gid) == 0) break;
  }
  fchmod(file_.descriptor(), old.st_mode & 0777);
}

OutputFile::~OutputFile() {
  if (is_private()) unlink(partial_path_.c_str());
  spare(this);
}

bool OutputFile::is_terminal() const { return isatty(file_.descriptor()) != 0; }

void OutputFile::require_apart_from(const std::string& input) const {
  struct stat out {};
  struct stat in {};
  const bool are_files = fstat(file_.descriptor(), &out) == 0 && S_ISREG(out.st_mode) &&
                         (input == "-" ? fstat(STDIN_FILENO, &in) : stat(input.c_str(), &in)) == 0;
  if (!are_files || in.st_dev != out.st_dev || in.st_ino != out.st_ino) return;
  fail_at(input == "-" ? "<stdin>" : printable(input),
          "the input is also the output, so it would never end\n-o may name an input, which it "
          "replaces once it is read");
}

std::string OutputFile::temporary_directory() const {
  if (!is_private()) return default_temporary_directory();
  const fs::path directory = fs::path(target_).parent_path();
  return directory.empty() ? "." : directory;
}

void OutputFile::require_room(double bytes) const {
  if (gzip_) return;
  if (is_private()) {
    require_disk(temporary_directory(), bytes, file_.name());
  } else if (file_.bytes_left()) {
    std::error_code error;
    const auto path = fs::read_symlink(system::path_of_descriptor(file_.descriptor()), error);
    require_disk(path.parent_path(), bytes, file_.name());
  }
}

void OutputFile::write(std::string_view bytes) {
  if (buffer_.size() + bytes.size() > buffer_bytes) flush();
  if (bytes.size() > buffer_bytes) return put(bytes);
  buffer_ += bytes;
}

void OutputFile::put(std::string_view bytes) {
  check_interrupt();
  if (text_ != nullptr) return void(text_->append(bytes));
  gzip_ ? gzip_(bytes, false) : file_.write(bytes.data(), bytes.size());
}

void OutputFile::rewrite_start(std::string_view bytes) {
  flush();
  file_.write_at(0, bytes.data(), bytes.size());
}

void OutputFile::flush() {
  put(buffer_);
  buffer_.clear();
}

void OutputFile::commit() {
  flush();
  if (gzip_) gzip_("", true);
  if (is_private() && fsync(file_.descriptor()) != 0 && errno != EINVAL) file_.fail("write");
  if (file_.is_open()) file_.close();
  if (!is_private()) return;
  if (rename(partial_path_.c_str(), target_.c_str()) != 0)
    return errno == EBUSY ? copy_to_target() : file_.fail("replace");
  // The new name is on disk only once its directory is. One that cannot be read cannot be flushed.
  const File directory(open(temporary_directory().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC),
                       file_.name());
  partial_path_.clear();
  if (directory.is_open() && fsync(directory.descriptor()) != 0 && errno != EINVAL)
    directory.fail("write");
}

/// A file that is mounted by itself, as into a container, can only be overwritten. If that fails,
/// the complete output stays beside it.
void OutputFile::copy_to_target() {
  const std::string complete = std::exchange(partial_path_, "");
  spare(this);
  File from = File::open_input(complete);
  File to(open(target_.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC),
          fmt::format("{} (all of it is in {})", file_.name(), printable(complete)));
  if (!to.is_open()) to.fail("replace");
  buffer_.resize(buffer_bytes);
  while (const size_t bytes = from.read_some(buffer_.data(), buffer_.size()))
    to.write(buffer_.data(), bytes);
  if (fsync(to.descriptor()) != 0 && errno != EINVAL) to.fail("write");
  to.close();
  unlink(complete.c_str());
}

}  // namespace binomseq::io
