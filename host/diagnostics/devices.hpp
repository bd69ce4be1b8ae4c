// What devices, selftest and bench share: the machine that they try, and terms to try it on.
#pragma once

#include <string>
#include <vector>

#include "host/cli/options.hpp"

namespace binomseq::cli {

std::string processor_name();

/// The back end that is named, or else the CPU and each GPU that works.
std::vector<EngineOptions> backends_to_try(const Arguments& arguments);

/// Terms that look random, and are the same for the same seed.
void fill_randomly(const Field& field, View rows, uint64_t seed);

}  // namespace binomseq::cli
