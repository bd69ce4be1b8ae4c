#include "host/jobs/conversion.hpp"

#include <utility>

namespace binomseq::jobs {

void convert(Context& context, const Inputs& inputs, const RowTarget& target) {
  RowOutput output(context, target, true);
  io::ReadOptions options = read_options(context, inputs, output.file(), true);
  const bool writes_formulas = io::holds_formulas(target.format);
  options.opened = [&, noted = false](io::Format format) mutable {
    context.listener.uses(format);
    if (io::holds_formulas(format) == writes_formulas || std::exchange(noted, true)) return;
    context.listener.note(
        writes_formulas
            ? "the rows are written as they are, so they are taken for coefficients; 'decompose' "
              "gives the formula of a sequence"
            : "these are the formula's coefficients, and not its terms; 'compose' gives those");
  };
  io::Reader reader = io::read(inputs.list, options);
  for_each_chunk(context, reader, [&](io::Chunk& chunk) {
    return [&] {
      output.expect_like(chunk, chunk.rows.length());
      output.write(chunk);
    };
  });
  output.finish();
}

}  // namespace binomseq::jobs
