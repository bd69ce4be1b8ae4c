// generate, decompose and compose.
#include <fmt/format.h>

#include "host/core/backend.hpp"
#include "host/core/messages/message.hpp"
#include "host/jobs/generation.hpp"
#include "host/jobs/support/chunk_pipeline.hpp"
#include "host/jobs/transform.hpp"
#include "host/mpi/team.hpp"

namespace binomseq::mpi {
namespace {

io::Format splittable_format(const cli::Arguments& arguments, bool coefficients) {
  jobs::Listener nobody;
  const io::Format format = cli::row_target_of(arguments, nobody).format;
  io::require_fit(format, cli::field_of(arguments), coefficients);
  if (io::is_array(format)) return format;
  std::string to = fmt::format("--format {} -o {}", io::name_of(format),
                               printable(cli::output_path_of(arguments)));
  if (arguments.has("--bit-order")) to += " --bit-order " + arguments.text("--bit-order");
  throw InputError(
      fmt::format("the format {} cannot be split among ranks\nwrite -o out.npy, and convert it: {}",
                  io::name_of(format), conversion_command(arguments, "out.npy", to)));
}

/// The output of rows, with its header once they are all there.
class RowFile {
 public:
  RowFile(Team& team, io::Format format, uint64_t rows, uint64_t length, bool is_matrix,
          const io::ArrayShape& outer_shape = {})
      : team_(team),
        stored_(io::stored_type(format, team.context().field)),
        header_(format == io::Format::npy
                    ? io::npy_header(stored_, io::npy_shape(rows, length, is_matrix, outer_shape))
                    : ""),
        terms_(rows * length),
        output_(team.world, cli::output_path_of(team.arguments),
                static_cast<double>(rows) * static_cast<double>(bytes_of(stored_, length))) {
    team.world.together([&] {
      if (!output_.is_shared())
        throw InputError("the ranks need a regular file to write into\nname one with -o");
    });
  }

  SharedFile& file() { return output_.file(); }

  OutputTerms terms(TermType type) {
    return {file(),
            {stored_, team_.arguments.choice("--bit-order", io::bit_order_names), header_.size(),
             terms_},
            type};
  }

  void finish() {
    team_.world.together([&] {
      if (team_.world.leads()) file().write(0, header_.data(), header_.size());
    });
    team_.finish(output_, terms_);
  }

 private:
  Team& team_;
  TermType stored_;
  std::string header_;
  uint64_t terms_;
  SharedOutput output_;
};

/// A range of all rows laid end to end: the end of one, some whole ones, the start of another.
void fill_range(const jobs::GeneratedRows& rows, uint64_t first, View out) {
  const uint64_t length = rows.length();
  for (size_t done = 0; done < out.length();) {
    const uint64_t term = (first + done) % length;
    const size_t count = std::min(length - term, out.length() - done);
    const size_t whole_rows =
        count == length ? std::min<size_t>((out.length() - done) / length, 1 << 16) : 1;
    const size_t per_element = terms_per_element(out.type());
    if (done % per_element == 0 && count % per_element == 0) {
      rows.fill((first + done) / length, term,
                View((row_of(out) + done).element(), out.type(), whole_rows, count));
      done += whole_rows * count;
      continue;
    }
    Batch part(out.type(), whole_rows, count);
    rows.fill((first + done) / length, term, part);
    for (size_t row = 0; row < whole_rows; ++row, done += count)
      copy_terms(row_of(part.view(), row), row_of(out) + done, count);
  }
}

}  // namespace

void run_generate(const World& world, const cli::Arguments& arguments) {
  Team team(world, arguments);
  std::optional<jobs::GeneratedRows> rows;
  io::Format format{};
  world.together([&] {
    rows.emplace(team.context(), cli::sequences_of(arguments), cli::generate_options_of(arguments));
    format = splittable_format(arguments, false);
  });
  RowFile file(team, format, rows->rows(), rows->length(), false);
  const TermType type = io::stored_type(format, team.context().field);
  OutputTerms output = file.terms(type);
  const uint64_t step = std::min(terms_in(type, team.task_bytes()),
                                 round_up<uint64_t>(output.size() / world.size() + 1, 8));
  Batch buffer(type, 1, step);
  team.deal("writing", divide_up(output.size(), step), [&](uint64_t index) {
    const View part = columns_of(buffer.view(), 0, std::min(step, output.size() - index * step));
    fill_range(*rows, index * step, part);
    output.write(index * step, part);
  });
  file.finish();
}

void run_transform(const World& world, Direction direction, const cli::Arguments& arguments) {
  Team team(world, arguments);
  const TransformOptions options = cli::transform_options_of(arguments);
  std::optional<InputTerms> input;
  io::Format format{};
  bool dense = false;
  world.together([&] {
    input.emplace(team.context(), arguments, direction == Direction::compose);
    format = splittable_format(arguments, direction == Direction::decompose);
    jobs::require_transform_length(team.context().field, options, input->length(), input->name());
    dense = wants_dense(options, input->length());
  });
  const uint64_t length = input->length();
  RowFile file(team, format, input->rows(), length, input->is_matrix(), input->outer_shape());
  OutputTerms output = file.terms(input->type());
  const bool has_passes =
      !dense && (!options.any_period || is_power(length, team.context().field.prime()));
  if (team.shares_rows(*input) && has_passes) {
    for (uint64_t row = 0; row < input->rows(); ++row)
      team.run_passes(direction, *input, row, file.file(), output, row * length);
  } else {
    const uint64_t step = team.chunk_rows(*input, UINT64_MAX);
    team.deal("rows", divide_up(input->rows(), step), [&](uint64_t index) {
      io::Chunk chunk = team.read_chunk(*input, index * step, step);
      jobs::transform_chunk(team.context(), direction, options, chunk);
      output.write(chunk.first_row * length,
                   ConstView(chunk.rows.data(), chunk.rows.type(), 1, chunk.rows.rows() * length));
    });
  }
  file.finish();
}

}  // namespace binomseq::mpi
