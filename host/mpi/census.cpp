// A census on a cluster. The ranks take its rounds in turn, and only their tables meet.
#include "host/jobs/census.hpp"
#include "host/cli/families.hpp"
#include "host/mpi/team.hpp"

namespace binomseq::mpi {

void run_census(const World& world, const cli::Arguments& arguments) {
  Team team(world, arguments, true);
  jobs::Context& context = team.context();
  std::optional<algebra::Census> census;
  io::TableTarget target;
  world.together([&] {
    if (arguments.has("--terms"))
      throw InputError("--terms is not shared among ranks\nbinomseq census writes the members");
    const CensusOptions options = cli::census_options_of(arguments);
    census.emplace(context.engine, context.field, cli::family_of(arguments, context), options);
    jobs::require_census_memory(context, *census);
    target = cli::table_target_of(arguments);
  });
  SharedOutput output(world, target.path, 0);
  const CensusPart part = census->part();
  const uint64_t step =
      std::min(world.maximum(census->round()), (part.last - part.first) / (4 * world.size()) + 1);
  algebra::CensusTable own;
  team.deal("counting", (part.last - part.first) / step + 1, [&](uint64_t index) {
    const uint64_t first = part.first + index * step;
    const uint64_t last = first + std::min(step - 1, part.last - first);
    census->count({first, last}, own, [](uint64_t /*last*/) { return true; });
    context.terms += (last - first + 1) * census->members().longest();
  });
  world.together([&] {
    if (context.verifier)
      jobs::verify_census(*context.verifier, *census, own.lines(), context.terms);
  });
  algebra::CensusTable all;
  for (const CensusLine& line : world.gather<CensusLine>(own.lines())) all.add(line);
  std::string text;
  world.together([&] {
    if (world.leads()) text = jobs::census_text(*census, all, target.format);
  });
  output.append(text);
  team.finish(output, world.sum(context.terms));
}

}  // namespace binomseq::mpi
