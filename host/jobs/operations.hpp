// shift, difference, expand and the products, on whole inputs.
#pragma once

#include <binomseq/algebra.hpp>

#include "host/jobs/support/chunk_pipeline.hpp"
#include "host/jobs/support/row_output.hpp"

namespace binomseq::jobs {

class Operation {
 public:
  /// `domain` says whether the rows that go in and come out are terms or coefficients.
  Operation(Context& context, Domain domain, Inputs inputs, const RowTarget& target);

  // Each of these is the whole job.

  void shift(const Index& by);
  void difference(const Index& order);
  void expand(unsigned times);
  /// Of two inputs: row by row, or a single row against each row of the other.
  void multiply(bool is_kronecker);

 private:
  class Operand;
  /// An operation in either domain and on either engine, and its definition on terms.
  struct Apply {
    std::function<Batch(const Engine&, std::span<const ConstView>, Domain)> run;
    std::function<reference::Terms(std::span<const reference::Terms>)> definition;
    double steps_per_term = 1;  // of the definition
  };

  /// Throws unless so many copies of a row fit the memory, and coefficients are a power of p.
  void require_operand(const io::Chunk& chunk, double copies) const;

  /// Streams the input through an operation whose results are as long as its rows.
  void map_rows(const Apply& apply);

  /// Writes results that may be far larger than a chunk, part by part: fill(row, term, out).
  void write_parts(std::span<const ConstView> operands, uint64_t first_row, const Apply& apply,
                   uint64_t length, const FillRows& fill);
  void write_products(bool is_kronecker, ConstView a, ConstView b, uint64_t first_row,
                      bool is_matrix);

  /// Takes some rows into the other domain and back, by the reference. Rows whose length has no
  /// coefficients are held against the definition.
  void verify(std::span<const ConstView> operands, const Apply& apply, ConstView result,
              uint64_t first_row);
  void verify_by_definition(std::span<const ConstView> operands, const Apply& apply,
                            ConstView result, uint64_t first_row);

  Context& context_;
  Domain domain_;
  Inputs inputs_;
  RowOutput output_;
};

}  // namespace binomseq::jobs
