// C(n,k) mod p for one pair of any size, or for a file of pairs. Text has a value to a line, and
// every other format holds the values as one row.
#pragma once

#include "host/jobs/support/row_output.hpp"

namespace binomseq::jobs {

void write_binomial(Context& context, const Index& n, const Index& k, const RowTarget& target);

/// "-" is standard input.
void write_binomials(Context& context, const std::string& path, std::optional<bool> header,
                     const RowTarget& target);

}  // namespace binomseq::jobs
