// Plain loops, which the compiler vectorises once for each target.
#include "kernels/cpu/generate/termwise.hpp"

#include <algorithm>
#include <cassert>

#include "kernels/cpu/preconditions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/generate/termwise.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace binomseq::cpu::HWY_NAMESPACE {

/// Barrett's method, in a type that holds the product.
template <class T>
void multiply_narrow(hwy::MakeWide<T> prime, const T* a, const T* b, T* out, size_t count) {
  using Product = hwy::MakeWide<T>;
  using Wide = hwy::MakeWide<Product>;
  const Product reciprocal = hwy::LimitsMax<Product>() / prime;
  for (size_t i = 0; i < count; ++i) {
    const Product product = Product(a[i]) * Product(b[i]);
    const Product rest =
        product - Product(Wide{product} * reciprocal >> 8 * sizeof(Product)) * prime;
    out[i] = std::min<Product>(rest, rest - prime);
  }
}

template <class T>
void multiply_of(const Modulus modulus, const void* left, const void* right, void* to,
                 size_t count) {
  const auto* a = static_cast<const T*>(left);
  const auto* b = static_cast<const T*>(right);
  auto* out = static_cast<T*>(to);
  if (modulus.prime() == 2) {
    for (size_t i = 0; i < count; ++i) out[i] = a[i] & b[i];
  } else if constexpr (sizeof(T) < 4) {
    multiply_narrow(modulus.prime(), a, b, out, count);
  } else {
    for (size_t i = 0; i < count; ++i) out[i] = modulus.reduce(uint64_t{a[i]} * b[i]);
  }
}

void multiply_terms(const Modulus& modulus, TermType type, const void* a, const void* b, void* out,
                    size_t count) {
  with_element_type(type, [&]<class T>(T) { multiply_of<T>(modulus, a, b, out, count); });
}

template <class T>
void negate_even_of(T prime, T* terms, size_t count) {
  T place = 0;  // as narrow as a term, or the compiler would count in vectors of 64-bit lanes
  for (size_t i = 0; i < count; ++i, ++place) {
    const T term = terms[i];
    const T negated = term != 0 ? prime - term : 0;
    terms[i] = place % 2 == 0 ? negated : term;
  }
}

void negate_even_terms(uint32_t prime, TermType type, void* terms, size_t count) {
  with_element_type(type,
                    [&]<class T>(T) { negate_even_of<T>(prime, static_cast<T*>(terms), count); });
}

template <class T>
T largest_of(const void* in, size_t count) {
  T largest = 0;
  for (size_t i = 0; i < count; ++i) largest = std::max(largest, static_cast<const T*>(in)[i]);
  return largest;
}

uint32_t largest_term(TermType type, const void* in, size_t count) {
  return with_element_type(type, [&]<class T>(T) { return uint32_t{largest_of<T>(in, count)}; });
}

template <class T>
void sums_of(const void* in, size_t rows, size_t length, uint64_t* out) {
  const auto* terms = static_cast<const T*>(in);
  for (size_t row = 0; row < rows; ++row, terms += length) {
    hwy::MakeWide<T> sum = 0;
    for (size_t i = 0; i < length; ++i) sum += terms[i];
    out[row] = sum;
  }
}

void sum_rows(TermType type, const void* in, size_t rows, size_t length, uint64_t* out) {
  with_element_type(type, [&]<class T>(T) { sums_of<T>(in, rows, length, out); });
}

}  // namespace binomseq::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace binomseq::cpu {

HWY_EXPORT(multiply_terms);
HWY_EXPORT(negate_even_terms);
HWY_EXPORT(largest_term);
HWY_EXPORT(sum_rows);

void multiply_terms(const Modulus& modulus, TermType type, const void* a, const void* b, void* out,
                    size_t count) {
  assert(holds_residues(type, modulus.prime()));
  HWY_DYNAMIC_DISPATCH(multiply_terms)(modulus, type, a, b, out, count);
}

uint32_t largest_term(TermType type, const void* in, size_t count) {
  assert(type != TermType::bit);
  return HWY_DYNAMIC_DISPATCH(largest_term)(type, in, count);
}

void negate_even_terms(uint32_t prime, TermType type, void* terms, size_t count) {
  assert(type != TermType::bit && holds_residues(type, prime));
  HWY_DYNAMIC_DISPATCH(negate_even_terms)(prime, type, terms, count);
}

void sum_rows(TermType type, const void* in, size_t rows, size_t length, uint64_t* out) {
  assert(type != TermType::bit && length <= uint64_t{1} << 8 * element_bytes(type));
  HWY_DYNAMIC_DISPATCH(sum_rows)(type, in, rows, length, out);
}

}  // namespace binomseq::cpu
#endif
