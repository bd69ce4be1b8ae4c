// Over F_p, f(x)^p = f(x^p). So a sequence also follows its own recurrence with all distances
// stretched by a *stride* of p, p^2, and so on:
//
//     s_n = s_(n-1) + s_(n-4)    gives    s_n = s_(n-64) + s_(n-256)    for p = 2
//
// Once L strides of terms are known, the next stride of terms is a sum of earlier blocks, with one
// vector operation for each tap. The stride grows with the terms that are known. For a large p it
// stays 1, and each term is a sum of products.
#include "host/algebra/registers/shift_register.hpp"

#include <algorithm>
#include <cstring>

#include "kernels/cpu/generate/scale.hpp"
#include "kernels/cpu/registers/xor_recurrence.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

/// With more, filling the buffer once may take too long for a look at interrupts to wait.
constexpr size_t many_taps = 256;

/// 57 bits or more, from any bit on, with the first in the highest place.
uint64_t bits_from(const uint8_t* bytes, size_t position) {
  uint64_t word = 0;
  std::memcpy(&word, bytes + position / 8, sizeof(word));
  return __builtin_bswap64(word) << position % 8;
}

size_t widest_stride_for(uint32_t prime, TermType type, size_t degree) {
  constexpr size_t history_bytes = 1 << 20;  // which L2 holds, or nearly
  constexpr size_t ample_bytes = 1 << 10;    // of a block, to repay a call
  size_t stride = type == TermType::bit ? 64 : 1;
  while (bytes_of(type, stride) < ample_bytes &&
         bytes_of(type, stride * prime) <= history_bytes / (degree + 1))
    stride *= prime;
  return stride;
}

}  // namespace

ShiftRegister::ShiftRegister(const Field& field, const Polynomial& polynomial,
                             std::vector<uint32_t> state, const Index& start)
    : modulus_(field.prime()),
      type_(register_type(field)),
      degree_(state.size()),
      widest_stride_(widest_stride_for(field.prime(), type_, degree_)) {
  for (size_t i = 0; i < degree_; ++i) {
    if (polynomial[i] != 0) taps_.push_back({degree_ - i, modulus_.negate(polynomial[i])});
  }
  if (start != 0 && degree_ != 0) advance(state, polynomial, start);
  buffer_.resize(bytes_of(type_, degree_) / sizeof(uint64_t) + 2);
  if (degree_ != 0) copy_terms({state.data(), TermType::u32}, at(0), degree_);
  known_ = degree_;
}

/// If x^N = r(x) mod f, then term N + j is the sum of r_i * term (i + j).
void ShiftRegister::advance(std::vector<uint32_t>& state, const Polynomial& polynomial,
                            const Index& start) const {
  const Polynomial jump = power_of_x(modulus_, start, polynomial);
  std::vector<uint32_t> terms(2 * degree_);
  ShiftRegister(Field(modulus_.prime()), polynomial, state, 0)
      .read({terms.data(), TermType::u32}, terms.size());
  std::ranges::fill(state, 0);
  for (size_t i = 0; i < jump.size(); ++i) {
    if (degree_ > many_taps) check_interrupt();
    add_multiple(modulus_, jump[i], &terms[i], state.data(), degree_);
  }
}

void ShiftRegister::read(TermPointer<void> to, size_t count) {
  for (size_t done = 0; done < count;) {
    if (delivered_ == known_) extend(count - done);
    const size_t part = std::min(count - done, known_ - delivered_);
    copy_terms(at(delivered_), to + done, part);
    delivered_ += part;
    done += part;
  }
}

void ShiftRegister::extend(size_t wanted) {
  check_interrupt();
  const size_t history = degree_ * widest_stride_;
  const size_t capacity = 2 * history + terms_in(type_, 32 << 10);
  if (known_ >= capacity) {
    const size_t dropped = (known_ - history) / 64 * 64;
    std::memmove(buffer_.data(), at(dropped).element(), bytes_of(type_, known_ - dropped));
    delivered_ = known_ -= dropped;
  }
  const size_t end = std::min(known_ + wanted, capacity);
  buffer_.resize(std::max(buffer_.size(), bytes_of(type_, end + 64) / sizeof(uint64_t) + 2));
  const size_t nearest = taps_.empty() ? capacity : taps_.back().distance;
  while (known_ < end) {
    if (taps_.size() > many_taps) check_interrupt();
    while (stride_ < widest_stride_ && degree_ * stride_ * modulus_.prime() <= known_)
      stride_ *= modulus_.prime();
    const size_t block = std::min(nearest * stride_, end - known_);
    if (type_ == TermType::bit) {
      const size_t next_stride = stride_ < widest_stride_ ? 2 * degree_ * stride_ : end;
      const size_t words = (std::clamp(next_stride, known_, end) - known_ + 63) / 64;
      const bool has_words = stride_ >= 8 && nearest * stride_ >= 64 && known_ % 8 == 0;
      has_words ? add_words(std::clamp<size_t>(words, 1, (1 << 26) / (taps_.size() + 1)))
                : add_bits(block);
    } else if (nearest * stride_ >= 16) {
      add_block(block);
    } else {
      with_element_type(type_,
                        [&]<class T>(T) { add_terms<T>(std::min<size_t>(end - known_, 64)); });
    }
  }
}

/// Up to 56 bits, ending on a byte if there is room. No tap is nearer than `count`.
void ShiftRegister::add_bits(size_t count) {
  auto* bytes = reinterpret_cast<uint8_t*>(buffer_.data());
  uint64_t sum = 0;
  for (const Tap& tap : taps_) sum ^= bits_from(bytes, known_ - tap.distance * stride_);
  const uint64_t before = bits_from(bytes, known_ / 8 * 8) & ~(UINT64_MAX >> known_ % 8);
  const uint64_t word = __builtin_bswap64(before | sum >> known_ % 8);
  std::memcpy(bytes + known_ / 8, &word, sizeof(word));
  known_ += std::min<size_t>(count, 56 - known_ % 8);
}

void ShiftRegister::add_words(size_t count) {
  byte_distances_.clear();
  for (const Tap& tap : taps_) byte_distances_.push_back(tap.distance * stride_ / 8);
  cpu::xor_recurrence(byte_distances_, static_cast<uint8_t*>(at(known_).element()), 8 * count);
  known_ += 64 * count;
}

/// No tap is nearer than `count`.
void ShiftRegister::add_block(size_t count) {
  zero_terms(at(known_), count);
  for (const Tap& tap : taps_)
    cpu::scale(modulus_, type_, tap.factor, at(known_ - tap.distance * stride_).element(),
               at(known_).element(), count, cpu::Write::add);
  known_ += count;
}

template <class T>
void ShiftRegister::add_terms(size_t count) {
  const View terms(buffer_.data(), type_, 1, known_ + count);
  for (; count != 0; --count, ++known_) {
    // The halves of the products are summed apart, so that neither sum overflows.
    uint64_t low = 0;
    uint64_t high = 0;
    for (const Tap& tap : taps_) {
      const uint64_t product = uint64_t{tap.factor} * terms(0, known_ - tap.distance * stride_);
      low += static_cast<uint32_t>(product);
      high += product >> 32;
    }
    if constexpr (sizeof(T) == 4)
      low = (uint64_t{modulus_.reduce(high + (low >> 32))} << 32) + static_cast<uint32_t>(low);
    terms.set(0, known_, modulus_.reduce(low));
  }
}

}  // namespace binomseq::algebra
