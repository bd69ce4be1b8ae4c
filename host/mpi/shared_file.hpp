// A file of which each rank reads and writes its own ranges, with MPI-IO.
#pragma once

#include <mpi.h>

#include "host/io/files/output_file.hpp"
#include "host/io/files/spool.hpp"
#include "host/io/formats/formats.hpp"
#include "host/mpi/world.hpp"

namespace binomseq::mpi {

/// Each rank opens it by itself, so a failure on one cannot leave the others waiting.
class SharedFile {
 public:
  SharedFile(const std::string& path, std::string name, bool writable);
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  ~SharedFile() { MPI_File_close(&file_); }

  void read(uint64_t offset, void* to, size_t bytes) const;
  void write(uint64_t offset, const void* from, size_t bytes);

  /// Collective: afterwards each rank sees what all have written.
  void synchronise(const World& world);

 private:
  void check(int status, const char* action) const;

  std::string name_;
  io::File opened_;
  MPI_File file_ = MPI_FILE_NULL;
};

/// An output that all ranks write. The leader makes it beside its target and renames it at the end.
class SharedOutput {
 public:
  /// Collective. Where the target is no regular file, only the leader has it.
  SharedOutput(const World& world, const std::string& path, double bytes);

  bool is_shared() const { return file_.has_value(); }
  SharedFile& file() { return *file_; }
  io::OutputFile& on_leader() { return *output_; }

  /// Collective: adds the texts of all ranks in order. Each writes its own, unless only the leader
  /// has the output.
  void append(const std::string& text);

  /// Collective.
  void commit();

 private:
  const World& world_;
  std::optional<io::OutputFile> output_;
  std::optional<SharedFile> file_;
  uint64_t appended_ = 0;
};

/// The terms of an npy, raw or bits output, for rows of another type too.
class OutputTerms final : public io::TermStore {
 public:
  struct Layout {
    TermType stored;
    io::BitOrder bit_order;
    uint64_t offset;
    uint64_t terms;
  };

  OutputTerms(SharedFile& file, const Layout& layout, TermType type)
      : file_(file), layout_(layout), type_(type) {}

  TermType type() const override { return type_; }
  uint64_t size() const override { return layout_.terms; }
  void read(uint64_t first, View to) const override;
  void write(uint64_t first, ConstView from) override;

 private:
  bool is_reversed() const {
    return layout_.stored == TermType::bit && layout_.bit_order == io::BitOrder::lsb;
  }

  SharedFile& file_;
  Layout layout_;
  TermType type_;
};

}  // namespace binomseq::mpi
