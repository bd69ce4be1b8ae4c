// decompose and compose.
#include "host/jobs/chunk_pipeline.hpp"
#include "host/jobs/transform.hpp"

namespace binomseq::cli {
namespace {

void run_transform(Direction direction, const Arguments& arguments) {
  Job job(arguments);
  RowOutput output(job, direction == Direction::decompose);
  io::Reader reader = open_inputs(job, output.file(), direction == Direction::compose);
  const TransformOptions options = transform_options_of(arguments);
  for_each_chunk(job, reader, [&](io::Chunk& chunk) {
    require_transform_length(job, chunk.rows.length(), chunk.place);
    if (is_large(chunk)) output.expect_like(reader, chunk, chunk.rows.length());  // before the work
    transform_chunk(job, direction, options, chunk);
    return [&] {
      output.expect_like(reader, chunk, chunk.rows.length());
      output.write(chunk);
    };
  });
  output.finish();
}

Options transform_command_options() {
  const Options own = {
      {"--prefix", "", "take any length, as the start of a longer row"},
      {"--method", "NAME", "all give the same result", names_in(transform_method_names)}};
  return prime_option() + own + input_options() + row_output_options() + engine_options() +
         verify_option() + report_options();
}

}  // namespace

Command decompose_command() {
  return {"decompose",
          "Turn sequences into their coefficients c, where s = sum of c_k C(n,k)",
          transform_command_options(),
          true,
          {"binomseq decompose -p 3 -s 012122202 --format expr",
           "binomseq decompose -p 3 in.npy -o out.npy --verify"},
          std::bind_front(run_transform, Direction::decompose)};
}

Command compose_command() {
  return {"compose",
          "Turn coefficients into their sequences",
          transform_command_options(),
          true,
          {"binomseq compose -p 3 -s 010102000",
           "binomseq compose -p 3 --input-format expr -s 'C(n,1) + 2*C(n,5)'"},
          std::bind_front(run_transform, Direction::compose)};
}

}  // namespace binomseq::cli
