// The kernels, as host code calls them. Pointers are to device memory, and work is only enqueued.
#pragma once

#include <cuda_runtime_api.h>

#include "kernels/common/lucas.hpp"
#include "kernels/common/pass.hpp"

namespace binomseq::gpu {

/// One window of rows that are each a sum of at least one summand.
struct WindowRows {
  Factors factors;                ///< of summand 0; the columns of the others follow
  const uint32_t* first_summand;  ///< per row, and one past the last
  bool continues;                 ///< the first row already holds part of its sum
  TermType type;
  uint8_t* out;
  uint64_t stride_bytes;
  uint32_t rows;
  uint32_t count;  ///< rows * count is at most longest_device_window
};

inline constexpr uint32_t longest_device_window = 1U << 28;

cudaError_t generate_lucas(const WindowRows& job, cudaStream_t stream);
cudaError_t generate_horner(const WindowRows& job, cudaStream_t stream);

/// Where no tile fits shared memory or would be used twice, this is generate_lucas.
cudaError_t generate_tiled(const WindowRows& job, cudaStream_t stream);

/// The tables of kernels/common/factorials.hpp.
struct FactorialTables {
  const uint32_t* factorial;
  const uint32_t* inverse;
  const uint32_t* weight;
};

/// One pass. `out` may be `in`. A term that is not below p sets `*bad`.
struct PassJob {
  Stages stages;
  Pass pass;
  const uint8_t* in;
  uint8_t* out;
  uint32_t* bad;
  FactorialTables tables;
};

/// p = 2, planned for tiles of this size.
inline constexpr uint32_t binary_tile_bytes = 32 << 10;
cudaError_t stages_binary(const PassJob& job, cudaStream_t stream);

/// Odd p up to here, on four terms a word. It needs no tables.
inline constexpr uint32_t largest_small_prime = 13;
cudaError_t stages_small(const PassJob& job, cudaStream_t stream);

/// Any odd p, as a triangular product per stage.
cudaError_t stages_triangular(const PassJob& job, cudaStream_t stream);

/// Whether the tiles of a pass fit shared memory, as those two need.
bool fits_shared_memory(const Pass& pass, TermType type);

/// A pass as the product with its whole matrix, whose span may be any length. Here `out` must not
/// be `in`, and `panel` has dense_panel_bytes.
size_t dense_panel_bytes(const Pass& pass, TermType type);
cudaError_t multiply_dense(const PassJob& job, uint32_t* panel, cudaStream_t stream);

struct DeviceRows {
  uint8_t* data;
  TermType type;
  uint64_t rows;
  uint64_t length;
  uint64_t stride_bytes;
};

/// copy_rows of host/core/views.hpp.
cudaError_t convert_rows(const DeviceRows& from, const DeviceRows& to, cudaStream_t stream);

/// Per row, the position after its last term that is not zero, or the number of such terms. Rows
/// are whole cells, and `out` starts as zeros.
cudaError_t find_ends(const DeviceRows& rows, uint64_t* out, cudaStream_t stream);
cudaError_t count_nonzero(const DeviceRows& rows, uint64_t* out, cudaStream_t stream);

/// Replaces linear complexities by their periods.
cudaError_t round_up_to_periods(uint32_t prime, uint64_t* values, uint64_t count,
                                cudaStream_t stream);

/// Work space for Thrust, in the stream's order.
class WorkSpace {
 public:
  using value_type = char;  // NOLINT: the name that allocators have

  virtual ~WorkSpace() = default;
  virtual char* allocate(std::ptrdiff_t bytes) = 0;
  virtual void deallocate(char* memory, size_t bytes) = 0;
};

/// Sorts `count` values, and lists the `*distinct` ones with how often each occurs. It waits.
struct Tally {
  uint64_t* values;
  size_t count;
  uint64_t* keys;
  uint64_t* counts;
};
cudaError_t tally(const Tally& job, size_t* distinct, WorkSpace& space, cudaStream_t stream);

/// Whether this program has code that the current device can run.
cudaError_t probe_image();

}  // namespace binomseq::gpu
