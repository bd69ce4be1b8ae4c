// With B a power of p that fits 64 bits, Lucas's theorem gives
//
//     C(n,k) = C(n / B, k / B) * C(n mod B, k mod B).
//
// The first factor is one scalar for nearly any range and window, and the second is many small k.
#include "host/algebra/k_range.hpp"

#include <numeric>

#include "host/algebra/matrices.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/core/term_copy.hpp"
#include "host/engine/access.hpp"
#include "kernels/cpu/generate/scale.hpp"

namespace binomseq::algebra {
namespace {

/// One term of each row is a stretch of row n of Pascal's triangle. That is one block of the row of
/// n's low digits, again and again, each time scaled by C(n / B, k / B) for the block's length B.
void generate_column(const Engine& engine, const Field& field, uint64_t first, const Index& n,
                     View out) {
  const uint64_t block = power_at_most(field.prime(), out.rows());
  const auto [high_n, low_n] = divide(n, block);
  const Batch low = triangle_row(field, low_n, block);
  for (size_t done = 0, count = 0; done < out.rows(); done += count) {
    const uint64_t k = first + done;
    count = std::min(out.rows() - done, block - k % block);
    cpu::scale(Modulus(field.prime()), out.type(), engine.binomial(field, high_n, k / block),
               (row_of(low.view()) + k % block).element(), out.data(done), count,
               cpu::Write::store);
  }
}

void generate_small(const Engine& engine, const Field& field, uint64_t first, View out,
                    const GenerateOptions& options) {
  const Backend backend = options_of(engine).backend;
  const bool is_column = out.length() == 1 && out.type() == field.term_type() && is_unbroken(out) &&
                         out.rows() >= 1024 * uint64_t{field.prime()};
  if (is_column && is_tiled(options.method) &&
      (backend == Backend::automatic || backend == Backend::cpu))
    return generate_column(engine, field, first, options.start, out);
  std::vector<uint64_t> ks(out.rows());
  std::iota(ks.begin(), ks.end(), first);
  engine.generate(field, ks, out, options);
}

void scale_rows(const Field& field, uint32_t scalar, View out) {
  const size_t joined = is_unbroken(out) ? out.rows() : 1;
  for (size_t row = 0; row < out.rows(); row += joined) {
    if (scalar == 0) {
      zero_terms(row_of(out, row), joined * terms_in(out.type(), out.row_bytes()));
    } else {
      cpu::scale(Modulus(field.prime()), out.type(), scalar, out.data(row), out.data(row),
                 joined * out.length(), cpu::Write::store);
    }
  }
}

}  // namespace

void generate_range(const Engine& engine, const Field& field, const Index& first, View out,
                    const GenerateOptions& options) {
  require_k(first);
  require_generable(field, out.rows(), out, options);
  if (out.rows() == 0) return;
  if ((first + (out.rows() - 1)).to_uint64())
    return generate_small(engine, field, first.to_uint64().value_or(0), out, options);
  const uint64_t base = power_at_most(field.prime(), UINT64_MAX);
  const auto [high_n, low_n] = divide(options.start, base);
  const bool is_native = out.type() == field.term_type() || out.type() == TermType::bit;
  for (size_t done = 0, count = 0; done < out.rows(); done += count) {
    const auto [high_k, low_k] = divide(first + done, base);
    count = std::min<uint64_t>(out.rows() - done, base - low_k);
    const View rows = out.slice(done, count);
    if (out.length() > base - low_n || !is_native) {
      std::vector<Combination> sequences;
      for (size_t row = 0; row < count; ++row) sequences.emplace_back(first + (done + row));
      engine.generate(field, sequences, rows, options);
      continue;
    }
    const uint32_t scalar = engine.binomial(field, high_n, high_k);
    if (scalar != 0)
      generate_small(engine, field, low_k, rows, {.start = low_n, .method = options.method});
    if (scalar != 1) scale_rows(field, scalar, rows);
  }
}

}  // namespace binomseq::algebra
