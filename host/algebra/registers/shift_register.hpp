// One linear feedback shift register, as a stream of terms.
#pragma once

#include "host/algebra/registers/polynomials.hpp"
#include "host/core/term_copy.hpp"

namespace binomseq::algebra {

/// Registers and their decimations work on packed bits where they can.
inline TermType register_type(const Field& field) {
  return field.prime() == 2 ? TermType::bit : field.term_type();
}

class ShiftRegister {
 public:
  /// The polynomial is monic, and the state has as many terms as its degree.
  ShiftRegister(const Field& field, const Polynomial& polynomial, std::vector<uint32_t> state,
                const Index& start);

  /// The next terms.
  void read(TermPointer<void> to, size_t count);

 private:
  /// Term n is the sum of factor * term (n - distance).
  struct Tap {
    size_t distance;
    uint32_t factor;
  };

  void advance(std::vector<uint32_t>& state, const Polynomial& polynomial,
               const Index& start) const;
  /// Makes terms until so many are known, or the buffer is full.
  void extend(size_t wanted);
  void add_bits(size_t count);
  void add_words(size_t count);
  void add_block(size_t count);
  template <class T>
  void add_terms(size_t count);
  TermPointer<void> at(size_t position) { return {buffer_.data(), type_, position}; }

  Modulus modulus_;
  TermType type_;
  size_t degree_;
  std::vector<Tap> taps_;  // the nearest last
  std::vector<size_t> byte_distances_;
  size_t stride_ = 1;
  size_t widest_stride_;
  std::vector<uint64_t> buffer_;
  size_t known_ = 0;
  size_t delivered_ = 0;
};

}  // namespace binomseq::algebra
