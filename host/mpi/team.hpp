// A job as the ranks share it: by chunks of rows, or by the tiles of each long row's passes.
#pragma once

#include "host/cli/console.hpp"
#include "host/mpi/input.hpp"

namespace binomseq::mpi {

class Team {
 public:
  /// A census may take a GPU for any p.
  Team(const World& all, const cli::Arguments& given, bool is_census = false);

  jobs::Context& context() { return *context_; }

  /// The size of a task. It is the same on all ranks, whatever memory each has.
  uint64_t task_bytes() const { return task_bytes_; }

  /// Whether each row is better shared by all ranks than given to one.
  bool shares_rows(const InputTerms& input) const;

  /// Rows in a chunk, such that all ranks get as many, and chunks of packed terms begin on a byte.
  uint64_t chunk_rows(const InputTerms& input, uint64_t most) const;
  io::Chunk read_chunk(const InputTerms& input, uint64_t first_row, uint64_t rows);

  /// Collective: one row goes through its passes in `output`, from term `first` on.
  void run_passes(Direction direction, InputTerms& input, uint64_t row, SharedFile& file,
                  OutputTerms& output, uint64_t first);

  /// World::deal, with the progress of this rank's share.
  void deal(std::string_view label, uint64_t count, const std::function<void(uint64_t)>& task);

  /// Collective: commits, and reports for --verify and --time.
  void finish(SharedOutput& output, uint64_t terms);

  const World& world;
  const cli::Arguments& arguments;

 private:
  cli::Console console_;
  std::optional<jobs::Context> context_;
  uint64_t memory_ = 0;
  uint64_t task_bytes_ = 0;
  Batch buffer_;
};

void run_generate(const World& world, const cli::Arguments& arguments);
void run_transform(const World& world, Direction direction, const cli::Arguments& arguments);
void run_census(const World& world, const cli::Arguments& arguments);
void run_analyze(const World& world, const cli::Arguments& arguments);

}  // namespace binomseq::mpi
