#include "host/jobs/support/chunk_pipeline.hpp"

#include <fmt/format.h>

#include <utility>

#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/messages/progress.hpp"

namespace binomseq::jobs {

io::ReadOptions read_options(const Context& context, const Inputs& inputs,
                             const io::OutputFile& output, bool coefficients, const Work& work) {
  for (const io::Input& input : inputs.list) {
    if (!input.typed) output.require_apart_from(input.text);
  }
  io::ReadOptions options = inputs.options;
  context.budget.fit(work, options.assembly);
  options.assembly.temporary_directory = output.temporary_directory();
  options.coefficients = coefficients;
  options.threads = &context.threads();
  options.note = std::bind_front(&Listener::note, &context.listener);
  options.opened = std::bind_front(&Listener::uses, &context.listener);
  options.progress = [&context](double bytes, double all) {
    context.listener.progress("reading", bytes, all, "B");
  };
  return options;
}

io::Reader open_inputs(const Context& context, const Inputs& inputs, const io::OutputFile& output,
                       bool coefficients) {
  return io::read(inputs.list, read_options(context, inputs, output, coefficients));
}

Batch read_one_period(const Context& context, const Inputs& inputs, const io::OutputFile& output) {
  io::Reader reader = open_inputs(context, inputs, output, false);
  const io::Chunk chunk = reader.next().value_or(io::Chunk());
  if (chunk.rows.rows() > 1 || reader.next())
    throw HintedError(
        chunk.place +
        ": this command takes one sequence, and there are more\n`--length all` joins them");
  require_period(context.field, chunk.rows.length(), chunk.place, "");
  context.budget.require(8 * static_cast<double>(chunk.rows.row_bytes()), "this sequence");
  return Batch(chunk.rows);
}

bool is_large(const io::Chunk& chunk) {
  return chunk.stored || chunk.rows.row_bytes() > size_t{8} << 20;
}

void for_each_chunk(Context& context, io::Reader& reader,
                    const std::function<Threads::Deliver(io::Chunk&)>& compute, const Work& work) {
  const auto run = [&](io::Chunk& chunk) {
    const ProgressScope progress(std::bind_front(&Listener::progress, &context.listener));
    return compute(chunk);
  };
  for (bool more = true; more;) {
    // A long row drains the pipeline and then runs alone, on all threads.
    std::optional<io::Chunk> alone;
    context.threads().pipeline(context.budget.chunks_in_flight(), [&]() -> Threads::Compute {
      if (!more || alone) return nullptr;
      auto chunk = reader.next();
      more = chunk.has_value();
      if (!chunk) return nullptr;
      for (const io::Chunk& part : chunk->parts())
        context.terms += part.rows.rows() * part.rows.length();
      if (is_large(*chunk) || context.budget.runs_alone(work, chunk->rows)) {
        alone = std::move(chunk);
        return nullptr;
      }
      return [&, shared = std::make_shared<io::Chunk>(std::move(*chunk))]() -> Threads::Deliver {
        return [shared, deliver = run(*shared)] { deliver(); };
      };
    });
    if (alone) std::invoke(run(*alone));
  }
}

void require_period(const Field& field, uint64_t length, const std::string& place,
                    std::string_view options) {
  if (is_power(length, field.prime())) return;
  throw HintedError(fmt::format("{}: {}\n{}`--length N` or `--length all` ignores line breaks",
                                place, no_power_text(length, field.prime()), options));
}

}  // namespace binomseq::jobs
