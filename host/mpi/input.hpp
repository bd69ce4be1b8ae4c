// The inputs as one array of terms, any range of which a rank can read.
#pragma once

#include <deque>

#include "host/cli/options.hpp"
#include "host/io/formats/array_layout.hpp"
#include "host/mpi/shared_file.hpp"

namespace binomseq::mpi {

/// A command that copies rows from one format to another.
std::string conversion_command(const cli::Arguments& arguments, const std::string& from,
                               const std::string& to);

class InputTerms final : public io::TermStore {
 public:
  /// Throws InputError for an input that cannot be split.
  InputTerms(const jobs::Context& context, const cli::Arguments& arguments, bool coefficients);

  uint64_t rows() const { return terms_ / length_; }
  uint64_t length() const { return length_; }
  bool is_matrix() const { return is_matrix_; }
  io::ArrayShape outer_shape() const {
    return files_.size() == 1 && !options_.assembly.cut ? files_.front().layout.outer_shape
                                                        : io::ArrayShape();
  }
  const std::string& name() const { return files_.front().layout.file; }

  TermType type() const override { return type_; }
  uint64_t size() const override { return terms_; }

  /// Checks the range, and here packed terms may begin at any bit.
  void read(uint64_t first, View to) const override;
  void write(uint64_t /*first*/, ConstView /*from*/) override {
    throw std::logic_error("an input is written");
  }

 private:
  struct File {
    std::string path;
    io::ArrayLayout layout;
    uint64_t terms;
  };

  const SharedFile& opened(const File& file) const;
  void add(const io::Input& input);
  void drop_padding(File& file) const;
  void read_file(const File& file, uint64_t first, TermPointer<void> to, size_t count) const;
  [[noreturn]] void refuse(const std::string& what) const;

  const cli::Arguments& arguments_;
  io::ReadOptions options_;
  std::deque<File> files_;
  // There may be more inputs than descriptors, so one is open at a time.
  mutable const File* open_file_ = nullptr;
  mutable std::optional<SharedFile> shared_;
  TermType type_;
  uint64_t terms_ = 0;
  uint64_t length_ = 0;
  bool is_matrix_ = false;
};

}  // namespace binomseq::mpi
