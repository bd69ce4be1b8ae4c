#include "host/core/backend.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/core/checks.hpp"
#include "host/core/messages/message.hpp"
#include "kernels/cpu/transform/dense.hpp"

namespace binomseq {

Form Form::to_transform(const Field& field, ConstView in, bool dense) {
  if (dense) return {field.term_type(), in.length()};
  // The matrices are triangular, so zeros after a prefix do not change it.
  if (in.type() != TermType::bit)
    return {field.term_type(), padded_span(in.length(), field.prime())};
  return {TermType::bit, padded_span(std::max<size_t>(in.length(), 8), 2)};
}

Form Form::to_transform_periods(const Field& field, ConstView in, bool dense) {
  return {in.type() == TermType::bit && !dense ? TermType::bit : field.term_type(), in.length()};
}

Form Form::to_measure(const Field& field, ConstView in) {
  return {in.type() == TermType::bit && in.length() >= 8 ? TermType::bit : field.term_type(),
          in.length()};
}

bool Form::fits(ConstView view) const {
  return view.type() == type && view.length() == length &&
         (view.rows() <= 1 || view.stride_bytes() == view.row_bytes());
}

void AbstractBackend::generate_many(const ManyK& job) {
  as_sequences(job, [&](const Generation& part) { generate(part); });
}

void as_sequences(const ManyK& job, const std::function<void(const Generation&)>& generate) {
  constexpr size_t step = 1 << 16;
  for (size_t first = 0; first < job.ks.size(); first += step) {
    const auto ks = job.ks.subspan(first, std::min(step, job.ks.size() - first));
    const std::vector<Combination> sequences(ks.begin(), ks.end());
    generate({job.field, sequences, job.start, job.method, job.out.slice(first, ks.size())});
  }
}

bool AbstractBackend::count(const Field& field, ConstView sequences, Histogram& histogram) {
  // Nearly all complexities are close to the length, and these are counted in an array.
  std::vector<uint64_t> near_top(std::min<size_t>(sequences.length() + 1, 1 << 10));
  std::vector<uint64_t> values(std::min<size_t>(sequences.rows(), 1 << 16));
  for (size_t first = 0; first < sequences.rows(); first += values.size()) {
    values.resize(std::min(values.size(), sequences.rows() - first));
    const ConstView part = sequences.slice(first, values.size());
    if (!measure(field, Measure::linear_complexity, part, values.data())) return false;
    for (const uint64_t value : values) {
      const uint64_t gap = sequences.length() - value;
      ++(gap < near_top.size() ? near_top[gap] : histogram[value]);
    }
  }
  for (size_t gap = 0; gap < near_top.size(); ++gap) {
    if (near_top[gap] != 0) histogram[sequences.length() - gap] += near_top[gap];
  }
  return true;
}

std::vector<CensusLine> AbstractBackend::census(const NumberedCensus& /*job*/) {
  throw Error(fmt::format("the {} back end makes no members", name()));
}

void require_k(const Index& k) {
  if (k.negative()) throw InputError("k must not be negative, but is " + abridged(k));
}

void require_generable(const Field& field, size_t rows, ConstView out,
                       const GenerateOptions& options) {
  require_layout(field, out);
  if (out.rows() == rows && options.count.value_or(out.length()) == out.length()) return;
  throw InputError(fmt::format("the output is {} by {}, but {} by {} were asked for", out.rows(),
                               out.length(), rows, options.count.value_or(out.length())));
}

void require_pairs(std::span<const uint64_t> tops, std::span<const uint64_t> bottoms,
                   std::span<const uint32_t> out) {
  for (const auto in : {tops, bottoms}) require_apart(bytes_view(in), bytes_view(out));
  const size_t n = tops.size();
  const size_t k = bottoms.size();
  const size_t places = out.size();
  if (n != k)
    throw InputError(fmt::format("{} of n cannot be paired with {} of k", counted(n, "value"), k));
  if (places != n)
    throw InputError(
        fmt::format("there are {} for {}", counted(places, "place"), counted(n, "result")));
}

std::optional<std::vector<uint64_t>> plain_ks(std::span<const Combination> sequences) {
  std::vector<uint64_t> ks;
  ks.reserve(sequences.size());
  for (const Combination& sequence : sequences) {
    const auto& summands = sequence.summands();
    if (summands.size() != 1 || summands[0].coefficient != 1) return std::nullopt;
    const auto k = summands[0].k.to_uint64();
    if (!k) return std::nullopt;
    ks.push_back(*k);
  }
  return ks;
}

void require_generable(const Field& field, std::span<const Combination> sequences, ConstView out,
                       const GenerateOptions& options) {
  require_generable(field, sequences.size(), out, options);
  for (const Combination& sequence : sequences) {
    for (const auto& [k, coefficient] : sequence.summands()) {
      require_k(k);
      if (coefficient < field.prime()) continue;
      throw InputError(
          fmt::format("the coefficient {} is outside 0..{}", coefficient, field.prime() - 1));
    }
  }
}

bool wants_dense(const TransformOptions& options, size_t length) {
  if (options.method != TransformMethod::dense) return false;
  if (length <= cpu::longest_dense_row) return true;
  throw InputError(fmt::format("the dense method is quadratic and takes at most {} terms, not {}",
                               cpu::longest_dense_row, length));
}

}  // namespace binomseq
