#include "host/jobs/conversion.hpp"

namespace binomseq::jobs {

void convert(Context& context, const Inputs& inputs, const RowTarget& target) {
  RowOutput output(context, target, true);
  io::Reader reader = open_inputs(context, inputs, output.file(), true);
  for_each_chunk(context, reader, [&](io::Chunk& chunk) {
    return [&] {
      output.expect_like(reader, chunk, chunk.rows.length());
      output.write(chunk);
    };
  });
  output.finish();
}

}  // namespace binomseq::jobs
