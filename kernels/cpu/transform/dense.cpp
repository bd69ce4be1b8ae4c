#include "kernels/cpu/transform/dense.hpp"

#include <cassert>

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/transform/dense.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/simd/doubles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// The sum of a[i] * b[i] mod p. Products of 16-bit terms need no reduction on the way.
template <class T>
HWY_INLINE double dot(const DoubleModulus& field, const double* a, const double* b, size_t count) {
  Doubles sum = broadcast(0);
  for (size_t i = 0; i < count; i += lanes<double>) {
    sum = sizeof(T) <= 2 ? hn::MulAdd(load(a + i), load(b + i), sum)
                         : hn::Add(sum, field.multiply(load(a + i), load(b + i)));
  }
  return hn::GetLane(field.lift(field.reduce(hn::SumOfLanes(Tag<double>{}, field.reduce(sum)))));
}

/// Column k of the matrix is C(k, n) for n <= k, with alternating signs to decompose. Result k of
/// each row is its dot product with that column, and Pascal's rule gives the next column.
template <class T>
bool dense_of(const Stages& stages, const void* in, void* out, size_t rows, size_t length,
              Scratch& scratch) {
  const auto* terms = static_cast<const T*>(in);
  if (*std::max_element(terms, terms + rows * length) >= stages.prime) return false;
  const size_t pitch = round_up(length + 1, lanes<double>) + lanes<double>;
  auto* copy = scratch.reserve<double>((rows + 2) * pitch);
  std::fill_n(copy, (rows + 2) * pitch, 0);
  for (size_t row = 0; row < rows; ++row) {
    std::copy_n(terms + row * length, length, copy + row * pitch);
  }

  const DoubleModulus field(stages.prime);
  const Doubles sign = broadcast(stages.direction == Direction::compose ? 1 : -1);
  double* column = copy + rows * pitch + lanes<double>;  // with zeros on both sides
  double* next = column + pitch;
  column[0] = 1;
  for (size_t k = 0; k < length; ++k, std::swap(column, next)) {
    for (size_t row = 0; row < rows; ++row) {
      static_cast<T*>(out)[row * length + k] =
          static_cast<T>(dot<T>(field, copy + row * pitch, column, k + 1));
    }
    for (size_t n = 0; n <= k + 1; n += lanes<double>) {
      store(field.reduce(hn::MulAdd(sign, load(column + n), load(column + n - 1))), next + n);
    }
  }
  return true;
}

bool transform_dense(const Stages& stages, const void* in, void* out, size_t rows, size_t length,
                     Scratch& scratch) {
  return with_element_type(
      stages.type, [&]<class T>(T) { return dense_of<T>(stages, in, out, rows, length, scratch); });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(transform_dense);

bool transform_dense(const Stages& stages, const void* in, void* out, size_t rows, size_t length,
                     Scratch& scratch) {
  assert(stages.type != TermType::bit && holds_residues(stages.type, stages.prime));
  assert(rows != 0 && length != 0 && length <= longest_dense_row);
  return HWY_DYNAMIC_DISPATCH(transform_dense)(stages, in, out, rows, length, scratch);
}

}  // namespace binomseq::cpu
#endif
