// The engine's jobs on device memory and on the caller's stream, with no copy through the host.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <memory>
#include <span>

#include <binomseq/binomseq.hpp>

namespace binomseq {

/// A thrust::device_vector, or any container whose data() has get(), as `rows` equal rows.
template <class Vector>
auto device_view(Vector& terms, std::size_t rows = 1) {
  if (rows == 0 || terms.size() % rows != 0)
    throw InputError("the terms do not make so many equal rows");
  constexpr bool is_const = std::is_const_v<std::remove_pointer_t<decltype(terms.data().get())>>;
  return std::conditional_t<is_const, ConstView, View>(terms.data().get(), rows,
                                                       terms.size() / rows);
}

/// Where jobs on a stream report a term that is out of range. It must outlive them.
class BINOMSEQ_API DeviceStatus {
 public:
  DeviceStatus();

  /// Whether all terms since the last reset were in range. Synchronise the stream first.
  bool ok() const;
  void reset();

 private:
  friend class DeviceEngine;
  std::shared_ptr<std::uint32_t> flag_;
};

/// Its methods are those of Engine, for views of memory on the current device. They enqueue their
/// work and return, and are not for capture in a graph. Their tables stay on the device for
/// later calls of any engine. Wrong arguments throw InputError, and a failing CUDA call
/// DeviceError.
class BINOMSEQ_API DeviceEngine {
 public:
  /// Throws DeviceError, with the reason, if the current device cannot be used.
  DeviceEngine();

  void generate(const Field& field, const Combination& sequence, View out,
                const GenerateOptions& options = {}, cudaStream_t stream = nullptr) const;
  void generate(const Field& field, std::span<const Combination> sequences, View out,
                const GenerateOptions& options = {}, cudaStream_t stream = nullptr) const;

  /// A row of C(n,k) for each k. Like the sequences, `ks` is in host memory, and is free again when
  /// the call returns.
  void generate(const Field& field, std::span<const std::uint64_t> ks, View out,
                const GenerateOptions& options = {}, cudaStream_t stream = nullptr) const;

  /// The same for `ks` in device memory. It waits for the stream and reads them back, if the method
  /// is `lucas` or `horner`, or if a base-p digit of some n is 2^20 or more.
  void generate_from_device(const Field& field, std::span<const std::uint64_t> ks, View out,
                            const GenerateOptions& options = {},
                            cudaStream_t stream = nullptr) const;

  /// out[i] = C(n[i], k[i]). All three are in device memory, and equally long. For p > 256 the
  /// first call makes a table of factorials, which takes the host about p products.
  void binomial(const Field& field, std::span<const std::uint64_t> n,
                std::span<const std::uint64_t> k, std::span<std::uint32_t> out,
                cudaStream_t stream = nullptr) const;

  void decompose(const Field& field, ConstView sequences, View out, DeviceStatus& status,
                 const TransformOptions& options = {}, cudaStream_t stream = nullptr) const;
  void compose(const Field& field, ConstView coefficients, View out, DeviceStatus& status,
               const TransformOptions& options = {}, cudaStream_t stream = nullptr) const;

  /// `out` is device memory with a place per row.
  void linear_complexity(const Field& field, ConstView sequences, std::uint64_t* out,
                         DeviceStatus& status, cudaStream_t stream = nullptr) const;
  void weight(const Field& field, ConstView sequences, std::uint64_t* out, DeviceStatus& status,
              cudaStream_t stream = nullptr) const;
  void degree(const Field& field, ConstView sequences, std::int64_t* out, DeviceStatus& status,
              cudaStream_t stream = nullptr) const;

  /// This one waits for the stream, and throws InputError for a term out of range.
  Histogram histogram(const Field& field, ConstView sequences, cudaStream_t stream = nullptr) const;

 private:
  std::shared_ptr<class Binomials> binomials_;
};

}  // namespace binomseq
