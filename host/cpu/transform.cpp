// The transform on the CPU. The planner cuts it into passes whose tiles fit the cache, and each
// pass becomes tasks for one of three kernels: consecutive blocks, strided runs, or convolutions.
#include <algorithm>
#include <atomic>

#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "kernels/cpu/transform/dense.hpp"
#include "kernels/cpu/transform/staged.hpp"
#include "kernels/cpu/tuning.hpp"

namespace binomseq::cpu {
namespace {

bool is_convolved(const Stages& stages, uint64_t radix) {
  if (stages.type == TermType::u32) return radix >= tuning::convolution_radix_u32;
  return stages.prime > tuning::largest_lazy_prime && radix >= tuning::convolution_radix_u16;
}

const void* in_at(const Transform& job, uint64_t offset) {
  return TermPointer<const void>{job.in, job.stages.type, offset}.element();
}

void* out_at(const Transform& job, uint64_t offset) {
  return TermPointer<void>{job.out, job.stages.type, offset}.element();
}

}  // namespace

double stage_memory(uint32_t prime, uint64_t length) {
  const uint64_t radix = std::min<uint64_t>(prime, length);
  const Stages stages{prime, Direction::decompose, Field(prime).term_type()};
  return is_convolved(stages, radix) ? Convolution::table_bytes(prime, radix) : 0;
}

bool CpuBackend::all_ranges(size_t total, size_t step,
                            const std::function<bool(size_t, size_t)>& task) {
  std::atomic<bool> good = true;
  threads_.for_ranges(total, step, [&](size_t first, size_t count) {
    if (good && !task(first, count)) good = false;
  });
  return good;
}

bool CpuBackend::transform(const Transform& job) {
  if (job.dense) return run_dense(job);
  const TermType type = job.stages.type;
  const uint64_t radix = std::min<uint64_t>(job.stages.prime, job.shape.span);
  TileBudget budget{terms_in(type, tuning::tile_bytes), terms_in(type, tuning::shortest_run_bytes)};
  if (job.stages.prime == 2 && job.shape.length() > budget.tile)
    budget.tile = terms_in(type, tuning::binary_tile_bytes);
  // A convolution takes one digit. A tile below 2 * radix keeps the planner from adding a second.
  if (is_convolved(job.stages, radix)) budget.tile = std::min(budget.tile, 2 * radix - 1);

  const auto passes = plan_passes(job.stages.prime, job.shape, budget);
  Transform step = job;
  for (const Pass& pass : passes) {
    auto run = pass.stride == 1 ? &CpuBackend::run_blocks : &CpuBackend::run_strided;
    if (is_convolved(job.stages, std::min(radix, pass.span))) run = &CpuBackend::run_convolutions;
    if (!(this->*run)(step, pass)) return false;
    step.in = job.out;
  }
  return true;
}

bool CpuBackend::run_dense(const Transform& job) {
  const size_t length = job.shape.span;
  // Each task makes the matrix anew. Sums of words are so fast that they need longer tasks to repay
  // that.
  const size_t terms = tuning::tile_bytes / (has_word_sums(job.stages.prime, length) ? 4 : 32);
  return all_ranges(
      job.shape.rows, std::max<size_t>(terms / length, 4), [&](size_t first, size_t rows) {
        return transform_dense(job.stages, in_at(job, first * length), out_at(job, first * length),
                               rows, length, *scratch_.borrow());
      });
}

bool CpuBackend::run_blocks(const Transform& job, const Pass& pass) {
  const TermType type = job.stages.type;
  const size_t span = pass.span / terms_per_element(type);
  const bool streaming =
      job.in != job.out && bytes_of(type, job.shape.terms()) >= tuning::streaming_bytes;
  constexpr size_t tasks_per_thread = 8;  // so that threads end together
  const size_t tiles = std::clamp<size_t>(pass.tiles() / threads_.count() / tasks_per_thread, 1,
                                          tuning::joined_tiles);
  return all_ranges(pass.blocks, tiles * pass.blocks_per_tile, [&](size_t first, size_t count) {
    const Blocks blocks{in_at(job, first * pass.span), out_at(job, first * pass.span), count * span,
                        span, streaming};
    return transform_blocks(job.stages, blocks, *scratch_.borrow());
  });
}

bool CpuBackend::run_strided(const Transform& job, const Pass& pass) {
  const size_t per_element = terms_per_element(job.stages.type);
  return all_ranges(pass.tiles(), 1, [&](size_t index, size_t /*count*/) {
    const Tile tile = pass.tile(index);
    const auto scratch = scratch_.borrow();
    const size_t stride = pass.stride / per_element;
    for (size_t block = 0; block < tile.blocks; ++block) {
      const uint64_t at = tile.offset + block * pass.span * pass.stride;
      const Runs runs{in_at(job, at), stride,    out_at(job, at),
                      stride,         pass.span, tile.run / per_element};
      if (!transform_runs(job.stages, runs, *scratch)) return false;
    }
    return true;
  });
}

bool CpuBackend::run_convolutions(const Transform& job, const Pass& pass) {
  const auto tables = convolution(job.stages, pass.span);
  // Neighbouring columns share cache lines, so they go to the same task.
  const size_t step = pass.stride == 1 ? (1 << 16) / pass.span : tuning::cache_line;
  return all_ranges(pass.blocks * pass.stride, step, [&](size_t first, size_t count) {
    const auto scratch = scratch_.borrow();
    for (size_t column = first; column < first + count; ++column) {
      const uint64_t at = column / pass.stride * pass.span * pass.stride + column % pass.stride;
      if (!tables->apply(in_at(job, at), out_at(job, at), pass.stride, *scratch)) return false;
    }
    return true;
  });
}

std::shared_ptr<const Convolution> CpuBackend::convolution(const Stages& stages, size_t radix) {
  constexpr size_t kept = 2;  // both directions, or the radices p and t of t * p^j terms
  const std::tuple key{stages.prime, stages.direction, radix};
  const std::lock_guard lock(convolutions_mutex_);
  const auto found = std::ranges::find(convolutions_, key, &KeptConvolution::key);
  if (found != convolutions_.end()) {
    convolutions_.splice(convolutions_.begin(), convolutions_, found);
  } else {
    if (convolutions_.size() == kept) convolutions_.pop_back();
    convolutions_.push_front({key, Convolution::make(stages, radix)});
  }
  return convolutions_.front().tables;
}

}  // namespace binomseq::cpu
