// census: a table of counts, or the members themselves.
#pragma once

#include "host/algebra/census/census.hpp"
#include "host/io/table.hpp"
#include "host/jobs/support/row_output.hpp"

namespace binomseq::jobs {

/// Throws Error if one member, with what its measure needs, is past the memory.
void require_census_memory(const Context& context, const algebra::Census& census);

std::string census_text(const algebra::Census& census, const algebra::CensusTable& table,
                        io::TableFormat format);

/// Checks the first member of each line, as far as the reference can afford. The members that were
/// counted have so many terms in all.
void verify_census(Verifier& verifier, const algebra::Census& census,
                   std::span<const CensusLine> lines, uint64_t terms);

/// If `is_interrupted` turns true, it leaves the target alone, and returns what the user needs to
/// go on.
std::optional<std::string> write_census(Context& context, const Family& family,
                                        const CensusOptions& options, const io::TableTarget& target,
                                        const std::function<bool()>& is_interrupted);

void write_members(Context& context, const Family& family, std::optional<CensusPart> part,
                   const RowTarget& target);

}  // namespace binomseq::jobs
