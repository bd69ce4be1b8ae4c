// Where output goes. A regular file is written beside its target, flushed and renamed, so that the
// target is at all times either its old self or complete.
#pragma once

#include <string>
#include <string_view>

#include "host/io/files/gzip.hpp"

namespace binomseq::io {

class OutputFile {
 public:
  /// "-" is standard output. Links are followed; devices and FIFOs are written to as they are.
  /// A name that ends in .gz gets a gzip stream.
  explicit OutputFile(const std::string& path);
  /// Appends to a string, which must outlive this.
  explicit OutputFile(std::string* text) : text_(text) {}
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Without a commit, the target stays as it was.
  ~OutputFile();

  bool is_terminal() const;

  /// Throws InputError if what is written goes straight into this file, or for "-" standard input.
  void require_apart_from(const std::string& input) const;

  /// Whether earlier bytes can be rewritten.
  bool can_rewrite() const { return is_private() && !gzip_; }
  const std::string& partial_path() const { return partial_path_; }

  /// Where large temporary files of this job belong: on the target's disk, if it has one.
  std::string temporary_directory() const;

  /// Throws Error if so many bytes cannot fit.
  void require_room(double bytes) const;

  void write(std::string_view bytes);
  void rewrite_start(std::string_view bytes);
  void flush();
  void commit();

 private:
  bool is_private() const { return !partial_path_.empty(); }
  void open_beside(const std::string& target);
  void copy_to_target();
  void put(std::string_view bytes);

  File file_;
  std::string* text_ = nullptr;
  Deflater gzip_;
  std::string target_;
  std::string partial_path_;
  std::string buffer_;
};

/// Opens those of standard input, output and error that are closed. Call it before any other file.
void fill_standard_streams();

/// Makes the signals that users and batch schedulers send remove a partial file before they end the
/// program, and turns SIGPIPE and SIGXFSZ into errors of the write.
void install_signal_handlers();

}  // namespace binomseq::io
