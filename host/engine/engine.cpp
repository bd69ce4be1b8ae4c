// Checks a job, brings its rows into the form that back ends take, and hands it to one.
#include <binomseq/engine.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/core/checks.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/engine/backends.hpp"

namespace binomseq {
namespace {

/// Calls run(first row, rows in that form, room for as many results in that form), on the views
/// themselves where they fit, else on copies of a few rows at a time.
template <class Run>
void run_in_form(const Field& field, const Form& form, ConstView in, std::optional<View> out,
                 Run run) {
  constexpr size_t copied_bytes = 4 << 20;
  const bool fits = form.fits(in) && (!out || form.fits(*out));
  const size_t step =
      fits ? in.rows() : std::max<size_t>(copied_bytes / bytes_of(form.type, form.length), 1);
  Batch copy;
  for (size_t first = 0; first < in.rows(); first += step) {
    const size_t rows = std::min(step, in.rows() - first);
    const ConstView from = in.slice(first, rows);
    const View to = out ? out->slice(first, rows) : View();
    const bool copy_in = !form.fits(from);
    const bool copy_out = out && !form.fits(to);
    if ((copy_in || copy_out) && copy.rows() < rows) copy = Batch(form.type, rows, form.length);
    const View spare = copy.view().slice(0, rows);
    if (copy_in) copy_rows(from, spare);
    if (!run(first, copy_in ? ConstView(spare) : from, copy_out ? spare : to)) {
      require_residues(field, in);
      throw InputError("a term is out of range, and the input changed while it was read");
    }
    if (copy_out) copy_rows(spare, to);
  }
}

Transform job_of(const Field& field, Direction direction, bool dense, ConstView in, View out) {
  return {{field.prime(), direction, in.type()},
          dense,
          {in.rows(), in.length()},
          in.data(),
          out.data()};
}

void transform(Backends& backends, const Field& field, Direction direction, ConstView in, View out,
               const TransformOptions& options) {
  require_transformable(field, in, out, options);
  if (in.rows() == 0 || in.length() == 0) return;
  if (options.any_period && !is_power(in.length(), field.prime())) {
    const auto [m, power] = split_period(in.length(), field.prime());
    const bool dense = wants_dense(options, power);
    AbstractBackend& backend = backends.for_stages(field.prime(), {in.rows() * m, power});
    return run_in_form(
        field, Form::to_transform_periods(field, in, dense), in, out,
        [&](size_t /*first*/, ConstView from, View to) {
          return backend.transform_periods(job_of(field, direction, dense, from, to));
        });
  }
  const bool dense = wants_dense(options, in.length());
  const Form form = Form::to_transform(field, in, dense);
  AbstractBackend& backend = backends.for_stages(field.prime(), {in.rows(), form.length});
  run_in_form(field, form, in, out, [&](size_t /*first*/, ConstView from, View to) {
    return backend.transform(job_of(field, direction, dense, from, to));
  });
}

template <class Run>
void analyze(const Field& field, ConstView sequences, Run run) {
  require_periods(field, sequences);
  if (sequences.rows() == 0) return;
  run_in_form(field, Form::to_measure(field, sequences), sequences, std::nullopt,
              [&](size_t first, ConstView rows, View /*out*/) { return run(first, rows); });
}

void require_places(ConstView out, ConstView sequences) {
  require_apart(sequences, out);
  const size_t places = out.length() / sizeof(uint64_t);
  if (places == sequences.rows()) return;
  throw InputError(fmt::format("there are {} for {}", counted(places, "place"),
                               counted(sequences.rows(), "result")));
}

/// For the measures that take the whole transform.
void measure_by_stages(Backends& backends, const Field& field, Measure what, ConstView sequences,
                       uint64_t* out) {
  analyze(field, sequences, [&](size_t first, ConstView rows) {
    return backends.for_stages(field.prime(), {rows.rows(), rows.length()})
        .measure(field, what, rows, out + first);
  });
}

Index highest_k(std::span<const Combination> sequences) {
  Index highest;
  for (const Combination& sequence : sequences) {
    for (const Summand& summand : sequence.summands()) highest = std::max(highest, summand.k);
  }
  return highest;
}

size_t period_length(const Field& field, const Index& highest) {
  const Index period = period_of_binomial(highest, field.prime());
  if (const auto count = period.to_uint64()) return *count;
  throw InputError(fmt::format("one period has {} terms: give a count", abridged(period)));
}

}  // namespace

std::string_view version() { return BINOMSEQ_VERSION; }

Engine::Engine(const EngineOptions& options) : backends_(Backends::make(options)) {}

Batch Engine::generate(const Field& field, const Combination& sequence,
                       const GenerateOptions& options) const {
  return generate(field, std::span(&sequence, 1), options);
}

Batch Engine::generate(const Field& field, std::span<const Combination> sequences,
                       const GenerateOptions& options) const {
  Batch out(field.term_type(), sequences.size(),
            options.count ? *options.count : period_length(field, highest_k(sequences)));
  generate(field, sequences, out, options);
  return out;
}

void Engine::generate(const Field& field, const Combination& sequence, View out,
                      const GenerateOptions& options) const {
  generate(field, std::span(&sequence, 1), out, options);
}

void Engine::generate(const Field& field, std::span<const Combination> sequences, View out,
                      const GenerateOptions& options) const {
  require_generable(field, sequences, out, options);
  if (out.rows() == 0 || out.length() == 0) return;
  if (const auto ks = plain_ks(sequences)) return generate(field, *ks, out, options);
  Backends::of(*this).usual().generate({field, sequences, options.start, options.method, out});
}

Batch Engine::generate(const Field& field, std::span<const uint64_t> ks,
                       const GenerateOptions& options) const {
  Batch out(
      field.term_type(), ks.size(),
      options.count ? *options.count : period_length(field, ks.empty() ? 0 : std::ranges::max(ks)));
  generate(field, ks, out, options);
  return out;
}

void Engine::generate(const Field& field, std::span<const uint64_t> ks, View out,
                      const GenerateOptions& options) const {
  require_generable(field, ks.size(), out, options);
  require_apart(bytes_view(ks), out);
  if (out.rows() == 0 || out.length() == 0) return;
  Backends::of(*this).usual().generate_many({field, ks, options.start, options.method, out});
}

Batch Engine::decompose(const Field& field, ConstView sequences,
                        const TransformOptions& options) const {
  Batch out(sequences.type(), sequences.rows(), sequences.length());
  decompose(field, sequences, out, options);
  return out;
}

void Engine::decompose(const Field& field, ConstView sequences, View out,
                       const TransformOptions& options) const {
  transform(Backends::of(*this), field, Direction::decompose, sequences, out, options);
}

Batch Engine::compose(const Field& field, ConstView coefficients,
                      const TransformOptions& options) const {
  Batch out(coefficients.type(), coefficients.rows(), coefficients.length());
  compose(field, coefficients, out, options);
  return out;
}

void Engine::compose(const Field& field, ConstView coefficients, View out,
                     const TransformOptions& options) const {
  transform(Backends::of(*this), field, Direction::compose, coefficients, out, options);
}

std::vector<uint64_t> Engine::linear_complexity(const Field& field, ConstView sequences) const {
  std::vector<uint64_t> out(sequences.rows());
  linear_complexity(field, sequences, out);
  return out;
}

void Engine::linear_complexity(const Field& field, ConstView sequences,
                               std::span<uint64_t> out) const {
  require_places(bytes_view(out), sequences);
  analyze(field, sequences, [&](size_t first, ConstView rows) {
    return Backends::of(*this).usual().measure(field, Measure::linear_complexity, rows,
                                               &out[first]);
  });
}

std::vector<uint64_t> Engine::weight(const Field& field, ConstView sequences) const {
  std::vector<uint64_t> out(sequences.rows());
  measure_by_stages(Backends::of(*this), field, Measure::weight, sequences, out.data());
  return out;
}

std::vector<int64_t> Engine::degree(const Field& field, ConstView sequences) const {
  std::vector<int64_t> out(sequences.rows());
  degree(field, sequences, out);
  return out;
}

void Engine::degree(const Field& field, ConstView sequences, std::span<int64_t> out) const {
  require_places(bytes_view(out), sequences);
  measure_by_stages(Backends::of(*this), field, Measure::degree, sequences,
                    reinterpret_cast<uint64_t*>(out.data()));
}

Histogram Engine::histogram(const Field& field, ConstView sequences) const {
  Histogram counts;
  analyze(field, sequences, [&](size_t /*first*/, ConstView rows) {
    return Backends::of(*this).usual().count(field, rows, counts);
  });
  return counts;
}

uint32_t Engine::binomial(const Field& field, const Index& n, const Index& k) const {
  return generate(field, k, {.count = 1, .start = n})(0, 0);
}

std::vector<uint32_t> Engine::binomial(const Field& field, std::span<const uint64_t> n,
                                       std::span<const uint64_t> k) const {
  std::vector<uint32_t> out(n.size());
  binomial(field, n, k, out);
  return out;
}

void Engine::binomial(const Field& field, std::span<const uint64_t> n, std::span<const uint64_t> k,
                      std::span<uint32_t> out) const {
  require_pairs(n, k, out);
  if (!out.empty()) Backends::of(*this).usual().binomials({field, n, k, out});
}

}  // namespace binomseq
