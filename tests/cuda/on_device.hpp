// Rows in device memory, for the tests of DeviceEngine.
#pragma once

#include <binomseq/cuda.hpp>

#include "host/cuda/runtime/runtime.hpp"
#include "tests/support/device.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {

class OnDevice : public GpuTest {
 protected:
  cudaStream_t stream() const {
    if (!stream_) stream_ = gpu::make_stream();
    return stream_.get();
  }

  /// Rows that begin `skew` elements into an allocation, and `gap` elements apart.
  View allocate(TermType type, size_t rows, size_t length, size_t skew = 0, size_t gap = 0) {
    const size_t stride = bytes_of(type, length) + gap * element_bytes(type);
    memory_.push_back(gpu::allocate_on_device((skew - gap) * element_bytes(type) + rows * stride));
    return {memory_.back().get() + skew * element_bytes(type), type, rows, length, stride};
  }

  void free_all() { memory_.clear(); }

  void copy_rows_between(ConstView from, View to) const {
    const bool has_gaps = std::max(from.stride_bytes(), to.stride_bytes()) != to.row_bytes();
    const size_t step = has_gaps ? 1 : to.rows();
    for (size_t row = 0; row < to.rows(); row += step)
      gpu::copy(to.data(row), from.data(row), step * to.row_bytes(), stream());
    gpu::wait_for(stream());
  }

  Batch download(ConstView rows) const {
    Batch batch(rows.type(), rows.rows(), rows.length());
    copy_rows_between(rows, batch);
    return batch;
  }

  template <class T = uint64_t>
  std::vector<T> download(const gpu::DeviceMemory& values, size_t count) const {
    return gpu::download(reinterpret_cast<const T*>(values.get()), count, stream());
  }

 private:
  mutable gpu::Stream stream_;
  std::vector<gpu::DeviceMemory> memory_;
};

}  // namespace binomseq::test
