#include "host/mpi/team.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "host/engine/access.hpp"
#include "host/io/files/resources.hpp"
#include "host/jobs/out_of_core.hpp"
#include "host/jobs/support/chunk_pipeline.hpp"
#include "host/jobs/transform.hpp"

namespace binomseq::mpi {
namespace {

/// A parallel file system is at its best with requests of a few stripes.
constexpr uint64_t usual_task_bytes = 4 << 20;

/// One row of a store as the verifier reads it.
jobs::RowAccess access_row(const io::TermStore& store, uint64_t first, uint64_t length) {
  jobs::RowAccess access(store);
  access.length = length;
  access.at = [at = access.at, first](size_t row, uint64_t n) { return at(row, first + n); };
  return access;
}

}  // namespace

Team::Team(const World& all, const cli::Arguments& given, bool is_census)
    : world(all), arguments(given), console_(given, !all.leads()) {
  world.together([&] {
    if (arguments.has("--modulus"))
      throw InputError("--modulus is not shared among ranks\nbinomseq itself takes it");
    EngineOptions options = cli::engine_options_of(arguments);
    world.share_node(options);
    const bool needs_device = may_use_gpu(options.backend, cli::field_of(arguments).prime()) ||
                              (is_census && options.backend == Backend::automatic);
    if (needs_device && !arguments.has("--device")) options.device = world.device();
    context_.emplace(cli::field_of(arguments), Engine(options), console_,
                     arguments.has("--verify"));
  });
  memory_ = INT64_MAX -
            world.maximum(INT64_MAX - std::min<uint64_t>(context_->budget.limit(), INT64_MAX));
  task_bytes_ = std::bit_floor(std::min(usual_task_bytes, memory_ / 16));
}

bool Team::shares_rows(const InputTerms& input) const {
  const uint64_t bytes = bytes_of(input.type(), input.length());
  const bool few = input.rows() < 2 * static_cast<uint64_t>(world.size()) && bytes > task_bytes_;
  const bool whole_bytes = context_->field.prime() != 2 || input.length() % 8 == 0;
  return (few || bytes > memory_ / 4) && whole_bytes;
}

uint64_t Team::chunk_rows(const InputTerms& input, uint64_t most) const {
  most = std::clamp<uint64_t>(task_bytes_ / bytes_of(input.type(), input.length()), 1, most);
  const uint64_t chunks = round_up<uint64_t>(divide_up(input.rows(), most), world.size());
  const uint64_t rows = divide_up(input.rows(), chunks);
  return context_->field.prime() == 2 && input.length() % 8 != 0 ? round_up<uint64_t>(rows, 8)
                                                                 : rows;
}

io::Chunk Team::read_chunk(const InputTerms& input, uint64_t first_row, uint64_t rows) {
  rows = std::min(rows, input.rows() - first_row);
  io::require_memory(memory_, static_cast<double>(bytes_of(input.type(), rows * input.length())),
                     "a chunk of these rows");
  if (buffer_.length() < rows * input.length())
    buffer_ = Batch(input.type(), 1, rows * input.length());
  input.read(first_row * input.length(), columns_of(buffer_.view(), 0, rows * input.length()));
  return {View(buffer_.view().data(), input.type(), rows, input.length()), nullptr, nullptr,
          first_row, input.name()};
}

void Team::run_passes(Direction direction, InputTerms& input, uint64_t row, SharedFile& file,
                      OutputTerms& output, uint64_t first) {
  const uint64_t length = input.length();
  const uint64_t fair_tile =
      std::max(bytes_of(input.type(), length) / world.size() / 4, task_bytes_);
  std::optional<jobs::OutOfCorePlan> plan;
  world.together([&] {
    jobs::require_stage_memory(*context_, length);
    plan.emplace(context_->engine, Stages{context_->field.prime(), direction, input.type()}, length,
                 std::min<uint64_t>({fair_tile, memory_ / 3, jobs::largest_tile_bytes}));
  });
  jobs::StoredRow from{&input, row * length, length};
  const jobs::StoredRow to{&output, first, length};
  size_t number = 0;
  for (const Pass& pass : plan->passes()) {
    deal(fmt::format("pass {} of {}", ++number, plan->passes().size()), pass.tiles(),
         [&](uint64_t tile) { plan->run_tile(pass, tile, from, to); });
    file.synchronise(world);
    from = to;
  }
  world.together([&] {
    if (!context_->verifier || !world.leads()) return;
    context_->verifier->confirm(
        context_->verifier->expect_transformed(direction, access_row(input, row * length, length)),
        access_row(output, first, length), row);
  });
}

void Team::deal(std::string_view label, uint64_t count, const std::function<void(uint64_t)>& task) {
  world.deal(count, [&](uint64_t index) {
    context_->listener.progress(label, static_cast<double>(index), static_cast<double>(count),
                                "tasks");
    task(index);
  });
}

void Team::finish(SharedOutput& output, uint64_t terms) {
  output.commit();
  if (auto& verifier = context_->verifier) {
    const uint64_t checked = world.sum(verifier->checked());
    const uint64_t all = world.sum(verifier->all());
    verifier->count(checked - verifier->checked(), all - verifier->all());
  }
  context_->terms = terms;
  if (world.leads()) console_.report(*context_);
}

}  // namespace binomseq::mpi
