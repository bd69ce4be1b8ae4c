// Fits a stage of any radix to the cyclic products of kernels/cuda/transform/ntt.hpp.
//
// A product of 2r points is exact for a radix of r. A radix a little past that spoils only the
// first results, where the product's top wraps around. Those are not written, so their terms are
// still there, and a much shorter stage makes them afterwards. For a radix of 1031 and 2048 points:
//
//     product   0 .. 12 | 13 ............ 1030 | 1031 ...... 2047 | 2048 .. 2060
//               spoilt    written                not needed         falls on 0 .. 12
//
// A radix that is too long for the largest transform is cut into segments of half its points. A
// segment of results is the sum of a product with each segment of terms up to its own, so there the
// work grows with the square of their number.
#include "host/cuda/convolution.hpp"

#include <algorithm>
#include <bit>

#include "host/cuda/convolution_tables.hpp"
#include "host/cuda/digit_tables.hpp"

namespace binomseq::gpu {
namespace {

/// Calls `run` for all the lines, in groups of at most `most`.
template <class Run>
void for_line_groups(ntt::Lines lines, uint64_t count, uint32_t most, Run run) {
  for (; lines.first < count; lines.first += most) {
    lines.count = std::min<uint64_t>(most, count - lines.first);
    check(run(lines), "launch a convolution");
  }
}

/// What a stage needs on the device, whatever its terms are.
struct DeviceTables {
  uint32_t words_per_entry;
  const uint32_t* factorial;
  const uint32_t* inverse;
  const int32_t* weight;
  ntt::Product product;  ///< without a spectrum if the radix is cut into segments
};

bool has_segments(uint32_t radix, uint32_t levels) { return radix > ntt::most_terms(1U << levels); }

DeviceTables make_tables(const Stages& stages, uint32_t radix, uint32_t levels, StreamMemory& kept,
                         cudaStream_t stream) {
  ntt::StageTables on_host(stages, radix);
  const uint32_t count = on_host.prime_count;
  const uint32_t points = count << levels;
  DeviceTables tables{
      on_host.words_per_entry,
      kept.upload(std::move(on_host.factorial)),
      kept.upload(std::move(on_host.inverse)),
      reinterpret_cast<const int32_t*>(kept.upload(std::move(on_host.weight))),
      {levels, count,
       reinterpret_cast<const ntt::Prime*>(
           kept.upload(ntt::prime_table(stages.prime, count, levels))),
       ntt::product_of_primes(stages.prime, count), kept.make<ntt::Factor>(points / 2),
       kept.make<ntt::Factor>(points), nullptr}};
  check(ntt::fill_twiddles(tables.product, stream), "launch the twiddles");
  if (has_segments(radix, levels)) return tables;
  tables.product.spectrum = kept.make<ntt::Factor>(points);
  StreamMemory work(stream);
  check(ntt::fill_spectrum(tables.product, {tables.weight, 0, radix}, work.make<int32_t>(points),
                           stream),
        "launch the weights' transform");
  return tables;
}

/// The first `radix` results of `count` lines, but for those that are spoilt.
class ConvolvedStage {
 public:
  ConvolvedStage(const Stages& stages, const ntt::Lines& lines, uint64_t count, uint32_t radix,
                 const ConvolutionLimits& limits, cudaStream_t stream)
      : lines_(lines), count_(count), radix_(radix), stream_(stream), memory_(stream) {
    uint32_t levels = ntt::least_levels;
    while (levels < limits.levels && has_segments(radix, levels)) ++levels;
    tables_ = memory_.table(
        key_of(TableKey::Kind::convolution, stages, {radix, levels}),
        [&](StreamMemory& kept) { return make_tables(stages, radix, levels, kept, stream); });
    const uint32_t points = tables_.product.work_per_line();
    const uint32_t room = is_short() ? limits.launch_points : limits.work_points;
    group_ = std::min<uint64_t>(std::max(room / points, 1U), count_);
    if (!is_short()) work_ = memory_.make<int32_t>(size_t{points} * group_);
    if (has_segments(radix, levels)) tables_.product.spectrum = memory_.make<ntt::Factor>(points);
  }

  /// Returns how many results are spoilt.
  uint32_t run() const {
    const uint32_t half = tables_.product.points() / 2;
    if (has_segments(radix_, tables_.product.levels)) {
      // From the top down and each with its own terms first, so that none is overwritten too soon.
      for (uint32_t to = divide_up(radix_, half); to-- > 0;) {
        for (uint32_t from = to + 1; from-- > 0;) run_segments(from * half, to * half);
      }
      return 0;
    }
    const uint32_t spoilt = radix_ > half ? 2 * (radix_ - half) - 1 : 0;
    convolve({lines_, tables_.product, radix_, spoilt, radix_, tables_.inverse, tables_.factorial},
             false);
    return spoilt;
  }

 private:
  bool is_short() const { return tables_.product.levels <= ntt::tile_levels; }

  /// What the segment of terms at `from` gives to the segment of results at `to`.
  void run_segments(uint32_t from, uint32_t to) const {
    const uint32_t half = tables_.product.points() / 2;
    const uint32_t results = std::min(half, radix_ - to);
    // The signs in the table of k! count the ones of `to` as well, and those of the sums do not.
    const int32_t sign = std::popcount(to) % 2 == 0 ? 1 : -1;
    ntt::Lines lines = lines_;
    lines.in += bytes_of(lines.type, from * lines.stride);
    lines.out += bytes_of(lines.type, to * lines.stride);
    const ntt::Weights weights{tables_.weight + (to - from), from == to ? 0 : half - 1, results,
                               sign};
    check(ntt::fill_spectrum(tables_.product, weights, work_, stream_),
          "launch the weights' transform");
    convolve({lines, tables_.product, std::min(half, radix_ - from), 0, results,
              tables_.inverse + size_t{from} * tables_.words_per_entry,
              tables_.factorial + size_t{to} * tables_.words_per_entry},
             from != to);
  }

  void convolve(ntt::Convolution job, bool adds) const {
    for_line_groups(job.lines, count_, group_, [&](const ntt::Lines& lines) {
      job.lines = lines;
      return is_short() ? ntt::convolve_short(job, stream_)
                        : ntt::convolve_long(job, adds, work_, stream_);
    });
  }

  ntt::Lines lines_;
  uint64_t count_;
  uint32_t radix_;
  cudaStream_t stream_;
  StreamMemory memory_;
  DeviceTables tables_{};
  uint32_t group_ = 0;  // the lines of one launch
  int32_t* work_ = nullptr;
};

void enqueue_direct_sums(const Stages& stages, const ntt::Lines& lines, uint64_t count,
                         uint32_t terms, const ConvolutionLimits& limits, cudaStream_t stream) {
  StreamMemory memory(stream);
  const FactorialTables tables = stage_factorials(stages, terms, memory);
  for_line_groups(lines, count, divide_up(limits.launch_points, terms),
                  [&](const ntt::Lines& group) {
                    return ntt::sum_directly(
                        {group, terms, tables.factorial, tables.inverse, tables.weight}, stream);
                  });
}

}  // namespace

bool takes_convolutions(const Transform& job) {
  static_assert(tuning::least_convolved_radix > 256, "terms must have 16 or 32 bits");
  return !job.dense &&
         std::min<uint64_t>(job.stages.prime, job.shape.span) >= tuning::least_convolved_radix;
}

void enqueue_convolutions(const Transform& job, const Queue& queue,
                          const ConvolutionLimits& limits) {
  if (job.shape.terms() == 0) return;
  ntt::Lines lines{job.stages.type, Modulus(job.stages.prime), static_cast<const uint8_t*>(job.in),
                   static_cast<uint8_t*>(job.out), queue.bad};
  for (const Pass& pass : plan_passes(job.stages.prime, job.shape, {1, 1})) {
    lines.span = pass.span;
    lines.stride = pass.stride;
    const uint64_t count = pass.blocks * pass.stride;
    auto left = static_cast<uint32_t>(pass.span);
    while (left > ntt::most_direct_terms)
      left = ConvolvedStage(job.stages, lines, count, left, limits, queue.stream).run();
    if (left != 0) enqueue_direct_sums(job.stages, lines, count, left, limits, queue.stream);
    lines.in = lines.out;
  }
}

}  // namespace binomseq::gpu
