// The transform of a chunk, as decompose, compose and analyze run it.
#pragma once

#include "host/jobs/context.hpp"

namespace binomseq::cli {

TransformOptions transform_options_of(const Arguments& arguments);

/// Throws InputError for a length that is no period, unless --prefix allows it.
void require_transform_length(const Job& job, uint64_t length, const std::string& place);

/// Throws Error if the tables for rows of this length are more than the memory.
void require_stage_memory(const Job& job, uint64_t length);

/// Transforms a chunk in place, by passes over its file if it is stored, and checks for --verify.
void transform_chunk(Job& job, Direction direction, const TransformOptions& options,
                     io::Chunk& chunk);

}  // namespace binomseq::cli
