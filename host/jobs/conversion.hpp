// Rows from any format to any other.
#pragma once

#include "host/jobs/support/chunk_pipeline.hpp"
#include "host/jobs/support/row_output.hpp"

namespace binomseq::jobs {

/// The rows may have any lengths, and be terms or coefficients.
void convert(Context& context, const Inputs& inputs, const RowTarget& target);

}  // namespace binomseq::jobs
