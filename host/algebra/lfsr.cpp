// The shortest linear feedback shift register of a sequence, by Berlekamp and Massey's method. It
// takes any p and any period, not only powers of p. The time is quadratic, so rows are limited to
// 2^22 terms for p = 2 and 2^18 otherwise.
//
// A register of length L is its `connection` polynomial 1 + c_1 x + ... + c_L x^L. It predicts
// term n if the *discrepancy*
//
//     d_n = s_n + c_1 s_(n-1) + ... + c_L s_(n-L)
//
// is zero. If not, a shifted multiple of `previous`, the polynomial from before L last grew,
// cancels d_n and leaves the earlier ones zero. In the end, the L + 1 coefficients in reverse order
// are the characteristic polynomial.
#include "host/algebra/lfsr.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include <binomseq/error.hpp>

#include "host/core/checks.hpp"
#include "host/core/interrupt.hpp"
#include "host/engine/backends.hpp"
#include "kernels/cpu/generate/scale.hpp"

namespace binomseq {
namespace {

/// p = 2, 64 coefficients to a word. The terms are kept reversed, at each of 8 bit offsets, so
/// that those which meet the polynomial are always a run of whole bytes.
class PackedRegister {
 public:
  PackedRegister(const Modulus& /*modulus*/, const std::vector<uint32_t>& terms)
      : count_(terms.size()),
        pitch_(count_ / 64 + 3),
        reversed_(8 * pitch_),
        connection_(pitch_),
        previous_(pitch_),
        spare_(pitch_) {
    for (size_t i = 0; i < count_; ++i)
      reversed_[i / 64] |= uint64_t{terms[count_ - 1 - i]} << i % 64;
    for (size_t i = pitch_; i < reversed_.size(); ++i) {
      const uint64_t above = (i + 1) % pitch_ == 0 ? 0 : reversed_[i + 1 - pitch_];
      reversed_[i] = reversed_[i - pitch_] >> 1 | above << 63;
    }
    connection_[0] = previous_[0] = 1;
  }

  uint32_t discrepancy(size_t n, size_t length) const {
    const size_t first = count_ - 1 - n;
    const auto* bytes = reinterpret_cast<const char*>(&reversed_[first % 8 * pitch_]) + first / 8;
    uint64_t sum = 0;
    for (size_t i = 0; i <= length / 64; ++i) {
      uint64_t word = 0;
      std::memcpy(&word, bytes + 8 * i, 8);
      sum ^= word & connection_[i];
    }
    return __builtin_parityll(sum);
  }

  /// connection -= discrepancy / (that of `previous`) * x^gap * previous. If the register grows,
  /// `kept_length` is its old length, and the old connection becomes `previous`.
  void correct(uint32_t /*discrepancy*/, size_t gap, size_t previous_length,
               std::optional<size_t> kept_length) {
    if (kept_length) std::copy_n(connection_.begin(), *kept_length / 64 + 1, spare_.begin());
    const size_t bits = gap % 64;
    const size_t words = previous_length / 64 + 1;
    uint64_t* to = &connection_[gap / 64];
    const uint64_t* from = previous_.data();
    for (size_t i = 0; i < words; ++i) to[i] ^= from[i] << bits;
    for (size_t i = 0; bits != 0 && i < words; ++i) to[i + 1] ^= from[i] >> (64 - bits);
    if (kept_length) std::swap(previous_, spare_);
  }

  uint32_t coefficient(size_t i) const { return connection_[i / 64] >> i % 64 & 1; }

 private:
  size_t count_;
  size_t pitch_;
  std::vector<uint64_t> reversed_;
  std::vector<uint64_t> connection_;
  std::vector<uint64_t> previous_;
  std::vector<uint64_t> spare_;
};

/// Odd p, in the field's own type.
template <class T>
class Register {
 public:
  Register(const Modulus& modulus, const std::vector<uint32_t>& terms)
      : modulus_(modulus),
        reversed_(terms.rbegin(), terms.rend()),
        connection_(terms.size() + 1),
        previous_(terms.size() + 1),
        spare_(terms.size() + 1) {
    connection_[0] = previous_[0] = 1;
  }

  uint32_t discrepancy(size_t n, size_t length) const {
    using Sum = std::conditional_t<sizeof(T) == 4, __uint128_t, uint64_t>;
    using Product = std::conditional_t<sizeof(T) == 4, uint64_t, uint32_t>;
    const T* terms = &reversed_[reversed_.size() - 1 - n];
    Sum sum = 0;
    for (size_t i = 0; i <= length; ++i) sum += Product{connection_[i]} * terms[i];
    return sum % modulus_.prime();
  }

  void correct(uint32_t discrepancy, size_t gap, size_t previous_length,
               std::optional<size_t> kept_length) {
    if (kept_length) std::copy_n(connection_.begin(), *kept_length + 1, spare_.begin());
    cpu::scale(modulus_, ConstView(previous_).type(),
               modulus_.negate(modulus_.multiply(discrepancy, inverse_)), previous_.data(),
               &connection_[gap], previous_length + 1, cpu::Write::add);
    if (!kept_length) return;
    std::swap(previous_, spare_);
    inverse_ = modulus_.invert(discrepancy);
  }

  uint32_t coefficient(size_t i) const { return connection_[i]; }

 private:
  Modulus modulus_;
  std::vector<T> reversed_;
  std::vector<T> connection_;
  std::vector<T> previous_;
  std::vector<T> spare_;
  uint32_t inverse_ = 1;
};

/// `period` is 0 for a finite sequence. Otherwise `terms` holds two periods, and the loop stops at
/// n = period + L. Proof: from n = L on, d_n is a fixed combination of terms, so it has their
/// period. It is zero for L <= n < period + L, which is a whole period, and hence for every n.
/// As L <= period, two periods are enough.
template <class Polynomials>
std::vector<uint32_t> massey(const Modulus& modulus, const std::vector<uint32_t>& terms,
                             size_t period) {
  Polynomials state(modulus, terms);
  size_t length = 0;
  size_t previous_length = 0;
  for (size_t n = 0, gap = 1; n < terms.size() && (period == 0 || n < period + length);
       ++n, ++gap) {
    if (n % 1024 == 1023) check_interrupt();
    const uint32_t discrepancy = state.discrepancy(n, length);
    if (discrepancy == 0) continue;
    const bool grows = 2 * length <= n;
    state.correct(discrepancy, gap, previous_length, grows ? std::optional(length) : std::nullopt);
    if (!grows) continue;
    previous_length = std::exchange(length, n + 1 - length);
    gap = 0;
  }
  std::vector<uint32_t> polynomial(length + 1);
  for (size_t i = 0; i <= length; ++i) polynomial[length - i] = state.coefficient(i);
  return polynomial;
}

size_t least_period(const std::vector<uint32_t>& terms) {
  size_t period = 1;
  while (terms.size() % period != 0 ||
         !std::equal(terms.begin() + static_cast<ptrdiff_t>(period), terms.end(), terms.begin()))
    ++period;
  return period;
}

Lfsr shortest_of(const Field& field, ConstView row, Reading reading) {
  std::vector<uint32_t> terms(row.length());
  copy_rows(row, terms);
  const size_t period = reading == Reading::periodic ? least_period(terms) : 0;
  if (period != 0) terms.resize(2 * period);
  std::copy_n(terms.data(), period, terms.data() + period);
  const Modulus modulus(field.prime());
  if (field.prime() == 2) return {massey<PackedRegister>(modulus, terms, period), period};
  return {
      with_element_type(field.term_type(),
                        [&]<class T>(T) { return massey<Register<T>>(modulus, terms, period); }),
      period};
}

}  // namespace

void algebra::require_lfsr_length(const Field& field, uint64_t length) {
  const int limit = field.prime() == 2 ? 22 : 18;
  if (length <= uint64_t{1} << limit) return;
  throw InputError(fmt::format(
      "the Berlekamp-Massey method is quadratic, and its limit is 2^{} terms for this p, not {}",
      limit, length));
}

std::vector<Lfsr> shortest_lfsr(const Engine& engine, const Field& field, ConstView sequences,
                                Reading reading) {
  require_layout(field, sequences);
  algebra::require_lfsr_length(field, sequences.length());
  require_residues(field, sequences);
  if (reading == Reading::periodic && sequences.length() == 0 && sequences.rows() != 0)
    throw InputError("a period cannot be empty");
  std::vector<Lfsr> registers(sequences.rows());
  Backends::of(engine).threads().for_ranges(
      sequences.rows(), 4096 / (sequences.length() + 1), [&](size_t first, size_t count) {
        for (size_t row = first; row < first + count; ++row)
          registers[row] = shortest_of(field, sequences.slice(row, 1), reading);
      });
  return registers;
}

std::string algebra::binomial_power_text(const Index& linear_complexity) {
  return linear_complexity == 0 ? "1" : "(x-1)^" + linear_complexity.to_string();
}

std::string algebra::polynomial_text(const Field& field, const Lfsr& lfsr) {
  if (is_power(lfsr.period, field.prime())) return binomial_power_text(lfsr.linear_complexity());
  std::string text;
  for (size_t power = lfsr.polynomial.size(); power-- > 0;) {
    const uint32_t coefficient = lfsr.polynomial[power];
    if (coefficient == 0) continue;
    if (!text.empty()) text += " + ";
    if (coefficient != 1 || power == 0)
      text += std::to_string(coefficient) + (power == 0 ? "" : "*");
    if (power != 0) text += power == 1 ? "x" : "x^" + std::to_string(power);
  }
  return text;
}

}  // namespace binomseq
