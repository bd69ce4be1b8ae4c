#include "host/reference/backend.hpp"

#include <algorithm>

#include "host/reference/definitions.hpp"
#include "host/reference/periods.hpp"
#include "system/interrupt.hpp"

namespace binomseq::reference {
namespace {

bool all_below(const Terms& terms, uint32_t p) { return std::ranges::max(terms) < p; }

class ReferenceBackend final : public AbstractBackend {
 public:
  std::string_view name() const override { return "reference"; }

  void generate(const Generation& job) override {
    constexpr size_t part = 1 << 20;
    const View& out = job.out;
    for (size_t row = 0; row < out.rows(); ++row) {
      std::memset(out.data(row), 0, out.row_bytes());
      for (size_t first = 0; first < out.length(); first += part) {
        check_interrupt();
        const Terms terms =
            reference::generate(job.field.prime(), job.sequences[row], job.start + first,
                                std::min(part, out.length() - first));
        for (size_t i = 0; i < terms.size(); ++i) out.set(row, first + i, terms[i]);
      }
    }
  }

  void binomials(const Pairs& job) override {
    for (size_t i = 0; i < job.out.size(); ++i) {
      check_interrupt();
      job.out[i] = binomial(job.field.prime(), job.n[i], job.k[i]);
    }
  }

  bool transform(const Transform& job) override {
    const auto [p, direction, type] = job.stages;
    const auto [rows, span, inner] = job.shape;
    const ConstView in(job.in, type, rows, span * inner);
    const View out(job.out, type, rows, span * inner);
    for (size_t row = 0; row < rows; ++row) {
      check_interrupt();
      for (size_t column = 0; column < inner; ++column) {
        Terms x(span);
        for (size_t n = 0; n < span; ++n) x[n] = in(row, n * inner + column);
        if (!all_below(x, p)) return false;
        x = direction == Direction::compose ? compose(p, std::move(x)) : decompose(p, std::move(x));
        for (size_t n = 0; n < span; ++n) out.set(row, n * inner + column, x[n]);
      }
    }
    return true;
  }

  bool transform_periods(const Transform& job) override {
    const auto [p, direction, type] = job.stages;
    const ConstView in(job.in, type, job.shape.rows, job.shape.span);
    const View out(job.out, type, job.shape.rows, job.shape.span);
    for (size_t row = 0; row < in.rows(); ++row) {
      check_interrupt();
      Terms x = row_terms(in, row);
      if (!all_below(x, p)) return false;
      x = direction == Direction::compose ? compose_period(p, x) : decompose_period(p, x);
      std::memset(out.data(row), 0, out.row_bytes());
      for (size_t n = 0; n < x.size(); ++n) out.set(row, n, x[n]);
    }
    return true;
  }

  bool measure(const Field& field, Measure what, ConstView sequences, uint64_t* out) override {
    for (size_t row = 0; row < sequences.rows(); ++row) {
      check_interrupt();
      Terms terms = row_terms(sequences, row);
      if (!all_below(terms, field.prime())) return false;
      const Terms coefficients = decompose(field.prime(), std::move(terms));
      out[row] = what == Measure::weight ? weight(coefficients) : linear_complexity(coefficients);
      if (what == Measure::degree) out[row] = degree(field.prime(), coefficients);
    }
    return true;
  }
};

}  // namespace

std::unique_ptr<AbstractBackend> make_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace binomseq::reference
