// Rows on their way in. Chunks are read in order, computed side by side and delivered in order, so
// reading, computing and writing overlap.
#pragma once

#include "host/io/reader.hpp"
#include "host/jobs/support/context.hpp"

namespace binomseq::jobs {

/// What a job reads, and what the user has said of its form.
struct Inputs {
  std::vector<io::Input> list;
  io::ReadOptions options;
};

/// The user's options, with the context's sizes and its listener. Throws InputError if the output
/// goes straight into an input.
io::ReadOptions read_options(const Context& context, const Inputs& inputs,
                             const io::OutputFile& output, bool coefficients,
                             const Work& work = {});

/// Long rows are stored beside `output`.
io::Reader open_inputs(const Context& context, const Inputs& inputs, const io::OutputFile& output,
                       bool coefficients);

/// For a job on one sequence. Throws InputError unless the inputs hold one period, and Error if a
/// few copies of it do not fit the memory.
Batch read_one_period(const Context& context, const Inputs& inputs, const io::OutputFile& output);

/// Whether a chunk is one row so long that nothing is to be in memory beside it.
bool is_large(const io::Chunk& chunk);

/// Calls `compute` on chunks side by side, and what it returns in their order.
void for_each_chunk(Context& context, io::Reader& reader,
                    const std::function<Threads::Deliver(io::Chunk&)>& compute,
                    const Work& work = {});

/// Throws InputError unless the rows are a power of p long. `options` are the ways out.
void require_period(const Field& field, uint64_t length, const std::string& place,
                    std::string_view options);

}  // namespace binomseq::jobs
