// Generation on the CPU. A task is one window of a few rows. It writes each row's first summand,
// and adds the others to it.
#include <algorithm>

#include "host/core/numbers/window.hpp"
#include "host/core/term_copy.hpp"
#include "host/cpu/backend.hpp"
#include "kernels/cpu/generate/generate.hpp"
#include "kernels/cpu/tuning.hpp"
#include "system/interrupt.hpp"

namespace binomseq::cpu {
namespace {

/// The terms of a row that one task writes. Each task builds its own Window and tile, so:
///
///     one tiled summand       a thread's whole share, which repays that set-up
///     a sum                   what stays in cache while the summands are added
///     no tile, or a huge p    a short window, whose tables are used once and stay in L2
size_t task_terms(const Generation& job, unsigned threads) {
  const size_t length = job.out.length();
  const size_t cached = terms_in(job.out.type(), tuning::tile_bytes);
  const bool lone = std::ranges::all_of(
      job.sequences, [](const Combination& sequence) { return sequence.summands().size() <= 1; });
  const size_t share =
      round_up(divide_up<size_t>(length, divide_up<size_t>(threads, job.out.rows())), cached);
  const bool reused = job.field.prime() <= std::min(share / 2, tuning::longest_column);
  if (!is_tiled(job.method) || (job.field.prime() > cached && !reused))
    return tuning::single_use_window;
  if (!lone || !reused) return cached;
  return std::min<size_t>(share, longest_window / 2);
}

auto* kernel_of(GenerateMethod method) {
  if (method == GenerateMethod::lucas) return generate_lucas;
  return method == GenerateMethod::horner ? generate_horner : generate_tiled;
}

}  // namespace

void CpuBackend::generate(const Generation& job) {
  const auto is_long = [&](const Combination& sum) {
    return job.method == GenerateMethod::automatic &&
           is_long_sum(job.field, sum, job.start, job.out.length());
  };
  if (std::ranges::none_of(job.sequences, is_long)) return generate_windows(job);
  threads_.for_each(job.out.rows(), [&](size_t row) {
    const View out = job.out.slice(row, 1);
    if (is_long(job.sequences[row]))
      return generate_long_sum(job.field, job.sequences[row], job.start, out);
    generate_windows({job.field, job.sequences.subspan(row, 1), job.start, job.method, out});
  });
}

void CpuBackend::generate_windows(const Generation& job) {
  const View& out = job.out;
  const size_t terms = std::min(task_terms(job, threads_.count()), out.length());
  const size_t across = divide_up(out.length(), terms);
  const size_t rows = std::max<size_t>(tuning::tile_bytes / (out.row_bytes() + 256), 1);
  const bool large = out.rows() * out.row_bytes() >= tuning::streaming_bytes;

  threads_.for_each(divide_up(out.rows(), rows) * across, [&](size_t task) {
    const size_t first_row = task / across * rows;
    const size_t first = task % across * terms;
    const auto count = static_cast<uint32_t>(std::min(terms, out.length() - first));
    // No tile would be used twice in a very short window.
    const GenerateMethod method = is_tiled(job.method) && count < tuning::shortest_tiled_window
                                      ? GenerateMethod::horner
                                      : job.method;
    Window window(binomials_, job.field.prime(), job.start + first, count, !is_tiled(method));
    const auto scratch = scratch_.borrow();
    for (size_t row = first_row; row < std::min(out.rows(), first_row + rows); ++row) {
      const auto& summands = job.sequences[row].summands();
      Destination to{(row_of(out, row) + first).element(), out.type(), count,
                     large && summands.size() == 1 ? Write::stream : Write::store};
      if (summands.empty()) std::memset(to.elements, 0, bytes_of(to.type, count));
      for (const Summand& summand : summands) {
        check_interrupt();
        window.clear();
        window.add(summand);
        kernel_of(method)(window.factors(0), to, *scratch);
        to.write = Write::add;
      }
    }
  });
}

}  // namespace binomseq::cpu
