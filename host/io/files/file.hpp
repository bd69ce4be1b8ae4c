// Files by descriptor. Every failure is an exception that names the file.
#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <string_view>

#include "host/io/place.hpp"

namespace binomseq::io {

/// The reader of a pipe has gone. That is no error: it has all that it wants.
class OutputClosed : public std::exception {};

class File {
 public:
  File() = default;
  /// Owns the descriptor.
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
  File(File&& other) noexcept { *this = std::move(other); }
  File& operator=(File&& other) noexcept;
  ~File();

  /// "-" is standard input. Throws InputError.
  static File open_input(const std::string& path);

  /// A file without a name, so that nothing is left whatever ends the program.
  static File temporary(const std::string& directory);

  bool is_open() const { return descriptor_ >= 0; }
  int descriptor() const { return descriptor_; }
  const std::string& name() const { return name_; }

  /// The bytes from the current position on, for a regular file.
  std::optional<std::uint64_t> bytes_left() const;

  /// Returns 0 only at the end.
  std::size_t read_some(void* to, std::size_t bytes);
  void read_at(std::uint64_t offset, void* to, std::size_t bytes) const;
  void write(const void* from, std::size_t bytes);
  void write_at(std::uint64_t offset, const void* from, std::size_t bytes);

  /// A network file system may report a failed write only now.
  void close();

  /// Throws Error for the failure in errno.
  [[noreturn]] void fail(std::string_view action) const;

 private:
  int descriptor_ = -1;
  std::string name_;
};

}  // namespace binomseq::io
