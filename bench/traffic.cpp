// Runs each kernel on the emulator, and prints its launch and its global memory traffic as
// tab-separated lines for count_kernels.py.
#include <iostream>

#include <binomseq/binomseq.hpp>

#include "tests/emulator/emulator.hpp"

namespace binomseq {
namespace {

using emulator::counters;

template <class Job>
void report(const char* name, const char* kernel, const Batch& batch, Job job) {
  const Engine engine({.backend = Backend::cuda});
  counters() = {.count_traffic = true};
  job(engine);
  const auto moved = static_cast<double>(counters().bytes_read + counters().bytes_written);
  const auto terms = static_cast<double>(batch.rows() * batch.length());
  std::cout << name << '\t' << kernel << '\t' << counters().launches << '\t' << counters().threads
            << '\t' << counters().shared_bytes << '\t'
            << static_cast<double>(batch.rows() * batch.view().row_bytes()) / terms << '\t'
            << moved / terms << '\t' << static_cast<double>(counters().bytes_used) / moved << '\n';
}

void generate(const char* name, const char* kernel, uint32_t p, TermType type,
              GenerateMethod method) {
  Batch out(type, 1, 1 << 20);
  report(name, kernel, out,
         [&](const Engine& engine) { engine.generate(Field(p), p + 1, out, {.method = method}); });
}

void decompose(const char* name, const char* kernel, uint32_t p, size_t digits,
               TransformMethod method = TransformMethod::staged) {
  size_t length = 1;
  for (size_t digit = 0; digit < digits; ++digit) length *= p;
  Batch batch(p == 2 ? TermType::bit : Field(p).term_type(),
              (length == p || method == TransformMethod::dense ? 1 << 16 : 1 << 18) / length + 1,
              length);
  report(name, kernel, batch, [&](const Engine& engine) {
    engine.decompose(Field(p), batch, batch, {.method = method});
  });
}

}  // namespace
}  // namespace binomseq

int main() {
  using namespace binomseq;
  generate("tiled, p = 2 packed", "tiled_kernel<0, Multiple>", 2, TermType::bit,
           GenerateMethod::tiled);
  generate("tiled, p = 3", "tiled_kernel<1, Multiple>", 3, TermType::u8, GenerateMethod::tiled);
  generate("tiled, p = 251", "tiled_kernel<1, Multiple>", 251, TermType::u8, GenerateMethod::tiled);
  generate("tiled, p = 257", "tiled_kernel<2, Fraction>", 257, TermType::u16,
           GenerateMethod::tiled);
  generate("lucas, p = 3", "lucas_kernel<1>", 3, TermType::u8, GenerateMethod::lucas);
  generate("horner, p = 3", "horner_kernel<1>", 3, TermType::u8, GenerateMethod::horner);
  decompose("staged, N = 2^18 packed", "binary_kernel", 2, 18);
  decompose("staged, N = 2^24 packed", "binary_kernel", 2, 24);
  decompose("staged, N = 3^5", "factor_kernel<1>", 3, 5);
  decompose("staged, N = 3^8", "factor_kernel<1>", 3, 8);
  decompose("staged, N = 3^9", "factor_kernel<1>", 3, 9);
  decompose("staged, N = 3^12", "factor_kernel<1>", 3, 12);
  decompose("staged, N = 5^4", "factor_kernel<1>", 5, 4);
  decompose("staged, N = 7^4", "factor_kernel<1>", 7, 4);
  decompose("staged, N = 31^3", "factor_kernel<1>", 31, 3);
  decompose("staged, N = 251", "factor_kernel<1>", 251, 1);
  decompose("staged, N = 251^2", "factor_kernel<1>", 251, 2);
  decompose("staged, N = 257^2", "factor_kernel<2>", 257, 2);
  decompose("dense, N = 3^6", "factor_kernel<1>", 3, 6, TransformMethod::dense);
  decompose("dense, N = 3^7", "factor_kernel<1>", 3, 7, TransformMethod::dense);
  decompose("dense, N = 5^5", "dense_kernel<1>", 5, 5, TransformMethod::dense);
}
