// lfsr and automaton, as streams of rows.
#pragma once

#include <binomseq/registers.hpp>

#include "host/jobs/support/chunk_pipeline.hpp"
#include "host/jobs/support/row_output.hpp"

namespace binomseq::jobs {

void write_registers(Context& context, std::vector<Polynomial> polynomials,
                     const LfsrOptions& options, const RowTarget& target);

/// One to a line.
void write_polynomials(Context& context, std::span<const Polynomial> polynomials,
                       const std::string& path);

void write_automaton(Context& context, const Inputs& inputs, const RowTarget& target);

}  // namespace binomseq::jobs
