// decompose and compose, of a chunk or of whole inputs.
#pragma once

#include "host/jobs/support/chunk_pipeline.hpp"
#include "host/jobs/support/row_output.hpp"

namespace binomseq::jobs {

/// Throws InputError for a length that is no period, unless the rows are prefixes.
void require_transform_length(const Field& field, const TransformOptions& options, uint64_t length,
                              const std::string& place);

/// Throws Error if the tables for rows of this length are more than the memory.
void require_stage_memory(const Context& context, uint64_t length);

/// Transforms a chunk in place, by passes over its file if it is stored.
void transform_chunk(Context& context, Direction direction, const TransformOptions& options,
                     io::Chunk& chunk);

void transform(Context& context, Direction direction, const TransformOptions& options,
               const Inputs& inputs, const RowTarget& target);

}  // namespace binomseq::jobs
