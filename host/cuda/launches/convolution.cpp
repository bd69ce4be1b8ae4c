// Fits a stage of any radix to the cyclic products of kernels/cuda/transform/ntt.hpp.
//
// A product of 2r points is exact for a radix of r. A radix a little past that spoils only the
// first results, where the product's top wraps around. The spoilt results are not written, so even
// in place the first terms survive, and a much shorter stage transforms them afterwards. For a
// radix of 1031 and 2048 points:
//
//     product   0 .. 12 | 13 ............ 1030 | 1031 ...... 2047 | 2048 .. 2060
//               spoilt    written                not needed         falls on 0 .. 12
//
// A radix that is too long for the largest transform, of N points, is cut into S segments of N / 2.
// Segment t of the results is the sum of one product with each of the segments 0 .. t of the terms,
// so the work grows with S^2.
#include "host/cuda/launches/convolution.hpp"

#include <algorithm>
#include <bit>

#include "host/cuda/tables/convolution_tables.hpp"
#include "host/cuda/tables/digit_tables.hpp"

namespace binomseq::gpu {
namespace {

ntt::Lines lines_of(const PassJob& job) {
  return {job.stages.type, Modulus(job.stages.prime), job.in, job.out, job.bad, job.pass.span,
          job.pass.stride};
}

/// Calls `run` for all lines of a pass, in groups of at most `most`.
template <class Run>
void for_line_groups(ntt::Lines lines, const Pass& pass, uint32_t most, Run run) {
  for (const uint64_t count = pass.blocks * pass.stride; lines.first < count; lines.first += most) {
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

DeviceTables make_tables(const Stages& stages, const ConvolutionKernel& kernel, StreamMemory& kept,
                         cudaStream_t stream) {
  const uint32_t radix = kernel.radix;
  const uint32_t levels = kernel.levels;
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
  if (kernel.has_segments) return tables;
  tables.product.spectrum = kept.make<ntt::Factor>(points);
  StreamMemory work(stream);
  check(ntt::fill_spectrum(tables.product, {tables.weight, 0, radix}, work.make<int32_t>(points),
                           stream),
        "launch the weights' transform");
  return tables;
}

class ConvolvedStage {
 public:
  ConvolvedStage(const PassJob& job, const ConvolutionKernel& kernel, uint8_t* work,
                 cudaStream_t stream)
      : job_(job),
        kernel_(kernel),
        work_(reinterpret_cast<int32_t*>(work)),
        stream_(stream),
        memory_(stream) {
    tables_ = memory_.table(
        key_of(TableKey::Kind::convolution, job.stages, {kernel.radix, kernel.levels}),
        [&](StreamMemory& kept) { return make_tables(job.stages, kernel, kept, stream); });
    if (kernel.has_segments)
      tables_.product.spectrum = reinterpret_cast<ntt::Factor*>(work_ + kernel.points);
  }

  void run() const {
    const uint32_t radix = kernel_.radix;
    if (!kernel_.has_segments) {
      return convolve({lines_of(job_), tables_.product, radix, kernel_.spoilt, radix,
                       tables_.inverse, tables_.factorial},
                      false);
    }
    // In place, segment t of the results overwrites segment t of the terms. So the highest comes
    // first, and begins with the product of its own terms, to which the other products are added.
    const uint32_t half = tables_.product.points() / 2;
    for (uint32_t to = divide_up(radix, half); to-- > 0;) {
      for (uint32_t from = to + 1; from-- > 0;) run_segments(from * half, to * half);
    }
  }

 private:
  /// What the segment of terms at `from` gives to the segment of results at `to`.
  void run_segments(uint32_t from, uint32_t to) const {
    const uint32_t half = tables_.product.points() / 2;
    const uint32_t results = std::min(half, kernel_.radix - to);
    // The NTT negates sum i of a segment where i has an odd number of ones. The table of k! undoes
    // that by the ones of k = to + i, so the ones of `to` need a sign of their own.
    const int32_t sign = std::popcount(to) % 2 == 0 ? 1 : -1;
    ntt::Lines lines = lines_of(job_);
    lines.in += bytes_of(lines.type, from * lines.stride);
    lines.out += bytes_of(lines.type, to * lines.stride);
    const ntt::Weights weights{tables_.weight + (to - from), from == to ? 0 : half - 1, results,
                               sign};
    check(ntt::fill_spectrum(tables_.product, weights, work_, stream_),
          "launch the weights' transform");
    convolve({lines, tables_.product, std::min(half, kernel_.radix - from), 0, results,
              tables_.inverse + size_t{from} * tables_.words_per_entry,
              tables_.factorial + size_t{to} * tables_.words_per_entry},
             from != to);
  }

  void convolve(ntt::Convolution job, bool adds) const {
    const uint32_t most = std::max(kernel_.points / tables_.product.work_per_line(), 1U);
    for_line_groups(job.lines, job_.pass, most, [&](const ntt::Lines& lines) {
      job.lines = lines;
      return kernel_.levels <= ntt::tile_levels ? ntt::convolve_short(job, stream_)
                                                : ntt::convolve_long(job, adds, work_, stream_);
    });
  }

  const PassJob& job_;
  const ConvolutionKernel& kernel_;
  int32_t* work_;
  cudaStream_t stream_;
  StreamMemory memory_;
  DeviceTables tables_{};
};

}  // namespace

void enqueue_convolution(const PassJob& job, const ConvolutionKernel& kernel, uint8_t* work,
                         cudaStream_t stream) {
  ConvolvedStage(job, kernel, work, stream).run();
}

void enqueue_direct_sums(const PassJob& job, const DirectKernel& kernel, cudaStream_t stream) {
  StreamMemory memory(stream);
  const FactorialTables tables = stage_factorials(job.stages, kernel.radix, memory);
  for_line_groups(lines_of(job), job.pass, kernel.lines, [&](const ntt::Lines& group) {
    return ntt::sum_directly({group, kernel.radix, tables.factorial, tables.inverse, tables.weight},
                             stream);
  });
}

}  // namespace binomseq::gpu
