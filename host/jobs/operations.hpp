// What shift, difference, expand and product share.
#pragma once

#include <binomseq/algebra.hpp>

#include "host/jobs/chunk_pipeline.hpp"

namespace binomseq::cli {

Options operation_options(const Options& own);

class Operation {
 public:
  explicit Operation(const Arguments& arguments);

  /// Applies an operation in either domain, on either engine.
  using Apply = std::function<Batch(const Engine&, std::span<const ConstView>, Domain)>;

  /// Throws unless a chunk is periods, of which so many copies fit the memory.
  void require_operand(const io::Chunk& chunk, double copies) const;

  /// Streams the input through an operation whose results are as long as its rows.
  void map_rows(const Apply& apply);

  /// Writes results that may be far larger than a chunk, part by part: fill(row, term, out).
  void write_parts(std::span<const ConstView> operands, uint64_t first_row, const Apply& apply,
                   uint64_t length, const FillRows& fill);

  Job job;
  const Domain domain;
  RowOutput output;

 private:
  /// For --verify: takes some rows into the other domain and back, by the reference.
  void verify(std::span<const ConstView> operands, const Apply& apply, ConstView result,
              uint64_t first_row);
};

}  // namespace binomseq::cli
