// The options that name registers and other families of sequences, for lfsr and census.
#pragma once

#include <binomseq/census.hpp>

#include "host/cli/arguments.hpp"
#include "host/jobs/support/context.hpp"

namespace binomseq::cli {

Options register_options();
Registers registers_of(const Arguments& arguments, jobs::Context& context);

Family family_of(const Arguments& arguments, jobs::Context& context);
CensusOptions census_options_of(const Arguments& arguments);

}  // namespace binomseq::cli
