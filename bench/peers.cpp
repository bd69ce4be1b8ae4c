// binomseq against other libraries, on one thread. A peer gets the first rows of the same batch, in
// its own representation, and converting is not timed. Each result is compared with binomseq's.
#include <NTL/GF2X.h>
#include <NTL/lzz_pX.h>
#include <NTL/version.h>
#include <benchmark/benchmark.h>
#include <cblas.h>
#include <flint/nmod_poly.h>

#include <cstdlib>
#include <iostream>
#include <random>

#include <binomseq/algebra.hpp>
#include <binomseq/registers.hpp>

#include "host/algebra/matrices.hpp"
#include "host/algebra/registers/massey.hpp"
#include "host/diagnostics/devices.hpp"
#include "host/diagnostics/random_terms.hpp"
#include "kernels/cpu/simd/targets.hpp"
#include "plain_loops.hpp"

namespace binomseq::bench {
namespace {

using benchmark::State;

const Engine& one_thread() {
  static const Engine engine({.backend = Backend::cpu, .threads = 1});
  return engine;
}

struct Problem {
  uint32_t prime;
  size_t length;
  size_t rows;
  bool packed = false;

  Field field() const { return Field(prime); }

  Batch input() const {
    Batch batch(packed ? TermType::bit : field().term_type(), rows, length);
    diagnostics::fill_randomly(field(), batch, 1);
    return batch;
  }

  Problem first(size_t count) const { return {prime, length, std::min(rows, count), packed}; }
};

void require_same(bool same) {
  if (same) return;
  std::cerr << "a peer's result differs from binomseq's\n";
  std::abort();
}

template <class Job>
void measure(State& state, const Problem& problem, Job job) {
  while (state.KeepRunning()) job();
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(problem.rows * problem.length));
}

/// Compares result(row, k) with binomseq's coefficients.
template <class Result>
void compare(const Problem& problem, const Batch& in, Result result) {
  const Batch expected = one_thread().decompose(problem.field(), in);
  for (size_t row = 0; row < problem.rows; ++row) {
    for (size_t k = 0; k < problem.length; ++k) require_same(result(row, k) == expected(row, k));
  }
}

Batch inverse_matrix(const Problem& problem) {
  const auto digits =
      static_cast<uint64_t>(std::lround(std::log(problem.length) / std::log(problem.prime)));
  Batch matrix(problem.field().term_type(), problem.length, problem.length);
  algebra::Matrix(one_thread(), problem.field(), digits, std::nullopt, true).fill(0, 0, matrix);
  return matrix;
}

void our_decompose(State& state, const Problem& problem) {
  const Field field = problem.field();
  const Batch in = problem.input();
  Batch out = one_thread().decompose(field, in);
  measure(state, problem, [&] { one_thread().decompose(field, in, out); });
}

void flint_taylor_shift(State& state, const Problem& problem) {
  const Batch in = problem.input();
  const auto last = static_cast<slong>(problem.length - 1);
  std::vector<nmod_poly_struct> polynomials(2 * problem.rows);
  for (auto& polynomial : polynomials) nmod_poly_init2(&polynomial, problem.prime, last + 1);
  for (size_t row = 0; row < problem.rows; ++row) {
    for (slong n = 0; n <= last; ++n)
      nmod_poly_set_coeff_ui(&polynomials[2 * row], last - n, in(row, n));
  }
  measure(state, problem, [&] {
    for (size_t row = 0; row < problem.rows; ++row)
      nmod_poly_taylor_shift(&polynomials[2 * row + 1], &polynomials[2 * row], 1);
  });
  compare(problem, in, [&](size_t row, slong k) {
    return nmod_poly_get_coeff_ui(&polynomials[2 * row + 1], last - k);
  });
  for (auto& polynomial : polynomials) nmod_poly_clear(&polynomial);
}

/// The sums stay below 2^24, so floats hold them exactly.
void blas_triangular_product(State& state, const Problem& problem) {
  const Batch in = problem.input();
  const auto floats = [](const Batch& batch) {
    const auto* terms = static_cast<const uint8_t*>(batch.view().data());
    return std::vector<float>(terms, terms + batch.rows() * batch.length());
  };
  const auto inverse = floats(inverse_matrix(problem));
  const auto terms = floats(in);
  auto out = terms;
  const auto size = static_cast<int>(problem.length);
  measure(state, problem, [&] {
    state.PauseTiming();
    out = terms;
    state.ResumeTiming();
    cblas_strmm(CblasRowMajor, CblasRight, CblasUpper, CblasNoTrans, CblasUnit,
                static_cast<int>(problem.rows), size, 1, inverse.data(), size, out.data(), size);
  });
  compare(problem, in, [&](size_t row, size_t k) {
    return static_cast<uint32_t>(out[row * size + k]) % problem.prime;
  });
}

void plain_moebius(State& state, const Problem& problem) {
  const Batch in = problem.input();
  Batch out(in);
  const std::span words(static_cast<const uint64_t*>(in.view().data()),
                        problem.rows * problem.length / 64);
  measure(state, problem, [&] {
    moebius_loop(words, problem.length / 64, static_cast<uint64_t*>(out.view().data()));
  });
  require_same(out == one_thread().decompose(problem.field(), in));
}

std::span<const uint8_t> bytes_in(const Batch& batch) {
  return {static_cast<const uint8_t*>(batch.view().data()),
          batch.rows() * batch.view().row_bytes()};
}

void plain_stages(State& state, const Problem& problem) {
  const Batch in = problem.input();
  Batch out(in);
  measure(state, problem,
          [&] { ternary_stages(bytes_in(in), static_cast<uint8_t*>(out.view().data())); });
  require_same(out == one_thread().decompose(problem.field(), in));
}

void our_complexity(State& state, const Problem& problem) {
  const Field field = problem.field();
  const Batch in = problem.input();
  std::vector<uint64_t> out(problem.rows);
  measure(state, problem, [&] { one_thread().linear_complexity(field, in, out); });
}

void plain_games_chan(State& state, const Problem& problem) {
  const Batch in = problem.input();
  const std::span words(static_cast<const uint64_t*>(in.view().data()), bytes_in(in).size() / 8);
  std::vector<uint64_t> out(problem.rows);
  measure(state, problem, [&] {
    problem.prime == 2 ? binary_games_chan(words, out.data())
                       : ternary_games_chan(bytes_in(in), out.data());
  });
  require_same(out == one_thread().linear_complexity(problem.field(), in));
}

/// NTL needs a bound on the complexity of half the length, so the rows are from random registers of
/// that degree.
Batch register_rows(const Problem& problem) {
  const size_t degree = problem.length / 2;
  const Batch random = Problem{problem.prime, degree + 1, problem.rows + 1}.input();
  std::vector<Polynomial> polynomials;
  for (size_t row = 0; row <= problem.rows; ++row) {
    Polynomial& polynomial = polynomials.emplace_back(degree + 1, 1);
    for (size_t i = 0; i < degree; ++i) polynomial[i] = random(row, i);
  }
  const std::vector<uint32_t> first(polynomials[0].begin(), polynomials[0].end() - 1);
  return lfsr(one_thread(), problem.field(), std::span(polynomials).subspan(1),
              {.count = problem.length, .state = first});
}

/// With the polynomials, as NTL gives them too.
void our_massey(State& state, const Problem& problem) {
  const Batch in = register_rows(problem);
  measure(state, problem,
          [&] { shortest_lfsr(one_thread(), problem.field(), in, Reading::finite); });
}

template <class Vector, class NtlPolynomial>
void ntl_minimal_polynomial(State& state, const Problem& problem) {
  const Batch in = register_rows(problem);
  NTL::zz_p::init(problem.prime);
  const auto length = static_cast<long>(problem.length);
  std::vector<Vector> rows(problem.rows);
  for (size_t row = 0; row < problem.rows; ++row) {
    rows[row].SetLength(length);
    for (long n = 0; n < length; ++n) rows[row][n] = in(row, n);
  }
  std::vector<uint64_t> out(problem.rows);
  measure(state, problem, [&] {
    NtlPolynomial polynomial;
    for (size_t row = 0; row < problem.rows; ++row) {
      NTL::MinPolySeq(polynomial, rows[row], length / 2);
      out[row] = NTL::deg(polynomial);
    }
  });
  require_same(
      out ==
      algebra::berlekamp_massey(one_thread(), problem.field(), in, {Reading::finite}).complexities);
}

/// Every other pair has a k below 1000, as hardly any of the others gives more than zero.
template <bool ours>
void pairs_mod_million(State& state, size_t count) {
  std::mt19937_64 random(1);
  std::vector<uint64_t> n(count);
  std::vector<uint64_t> k(count);
  for (size_t i = 0; i < count; ++i) {
    n[i] = random() % 1'000'000'000'000'000'000;
    k[i] = random() % (i % 2 == 0 ? n[i] + 1 : 1000);
  }
  std::vector<uint32_t> out(count);
  while (state.KeepRunning()) {
    if (ours) out = binomial_mod(one_thread(), 1'000'000, n, k);
    if (!ours) granville_loop(n, k, out.data());
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(count));
  require_same(out == binomial_mod(one_thread(), 1'000'000, n, k));
}

void add(const std::string& job, const std::string& who, void (*run)(State&, const Problem&),
         const Problem& problem) {
  const std::string name = job + ", p = " + std::to_string(problem.prime) +
                           ", N = " + std::to_string(problem.length) + "/" + who;
  benchmark::RegisterBenchmark(name.c_str(), run, problem)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

void add_all(size_t bytes) {
  const Problem binary{2, 1024, bytes / 128, true};
  const Problem ternary{3, ternary_length, bytes / ternary_length};
  const Problem dense{251, 251, bytes / 251 / 16};
  add("decompose", "binomseq", our_decompose, binary);
  add("decompose", "plain staged loop", plain_moebius, binary);
  add("decompose", "binomseq", our_decompose, ternary);
  add("decompose", "plain staged loop", plain_stages, ternary);
  add("decompose", "binomseq", our_decompose, dense);
  add("decompose", "OpenBLAS strmm", blas_triangular_product, dense.first(16384));
  for (const uint32_t p : {65521, 1000003}) {
    const Problem large{p, p, std::min<size_t>(bytes >> 20, p == 65521 ? 16 : 4)};
    add("decompose", "binomseq", our_decompose, large);
    add("decompose", std::string("FLINT ") + FLINT_VERSION + " without its vector FFT",
        flint_taylor_shift, large);
  }
  for (const Problem& problem : {binary, ternary}) {
    add("complexity", "binomseq", our_complexity, problem);
    add("complexity", "plain Games-Chan loop", plain_games_chan, problem);
  }
  const size_t scale = bytes > 1 << 20 ? 10 : 1;
  for (const Problem& problem :
       {Problem{2, 1000, 100 * scale}, {2, 20'000 * scale, 1}, {998244353, 5000 * scale, 1}}) {
    add("--finite", "binomseq", our_massey, problem);
    add("--finite", "NTL " NTL_VERSION " MinPolySeq",
        problem.prime == 2 ? ntl_minimal_polynomial<NTL::vec_GF2, NTL::GF2X>
                           : ntl_minimal_polynomial<NTL::vec_zz_p, NTL::zz_pX>,
        problem);
  }
  const size_t pairs = 10'000 * scale * scale;
  benchmark::RegisterBenchmark("pairs below 10^18, mod 10^6/binomseq", pairs_mod_million<true>,
                               pairs)
      ->UseRealTime();
  benchmark::RegisterBenchmark("pairs below 10^18, mod 10^6/plain Granville loop",
                               pairs_mod_million<false>, pairs)
      ->UseRealTime();
}

}  // namespace
}  // namespace binomseq::bench

/// peers [GOOGLE BENCHMARK'S OPTIONS] [--smoke | --blas-core]
int main(int argc, char** argv) {
  using namespace binomseq;
  benchmark::Initialize(&argc, argv);
  const std::string_view mode = argc > 1 ? argv[1] : "";
  if (mode == "--blas-core") return std::puts(openblas_get_corename()) < 0 ? 1 : 0;
  benchmark::AddCustomContext("processor", diagnostics::processor_name());
  benchmark::AddCustomContext("vector_target", cpu::current_vector_target());
  benchmark::AddCustomContext("openblas", openblas_get_config());
  bench::add_all(mode == "--smoke" ? 1 << 20 : 256 << 20);
  benchmark::RunSpecifiedBenchmarks();
}
