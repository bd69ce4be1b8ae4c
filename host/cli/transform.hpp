#pragma once

#include "host/cli/job.hpp"

namespace binomseq::cli {

TransformOptions transform_options_of(const Arguments& arguments);

/// Throws InputError for a length that is no period, unless --prefix allows it.
void require_transform_length(const Job& job, uint64_t length, const std::string& place);

}  // namespace binomseq::cli
