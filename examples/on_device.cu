// Generates, decomposes and reduces without leaving the GPU.
//
// A batch of C(n,k) mod 3 for consecutive k decomposes into the identity matrix, so the sum of all
// coefficients is the number of rows, and their complexities are 1, 2, 3, ...
#include <thrust/device_vector.h>
#include <thrust/reduce.h>

#include <binomseq/cuda.hpp>

#include <iostream>
#include <vector>

int main() {
  constexpr std::size_t length = 729;
  try {
    const binomseq::Field f3(3);
    const binomseq::DeviceEngine engine;
    binomseq::DeviceStatus status;
    std::vector<binomseq::Combination> sequences;
    for (std::size_t k = 0; k < length; ++k) sequences.emplace_back(k);

    thrust::device_vector<std::uint8_t> terms(length * length);
    thrust::device_vector<std::uint64_t> complexities(length);
    const binomseq::View rows = binomseq::device_view(terms, length);
    engine.generate(f3, sequences, rows);
    engine.linear_complexity(f3, rows, complexities.data().get(), status);
    engine.decompose(f3, rows, rows, status);
    if (cudaStreamSynchronize(nullptr) != cudaSuccess || !status.ok()) return 1;

    std::cout << "sum of coefficients " << thrust::reduce(terms.begin(), terms.end(), 0) << '\n'
              << "sum of complexities " << thrust::reduce(complexities.begin(), complexities.end())
              << '\n';
  } catch (const binomseq::DeviceError& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
