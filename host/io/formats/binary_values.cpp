#include "host/io/formats/binary_values.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "host/core/checks.hpp"
#include "kernels/cpu/convert/narrowing.hpp"

namespace binomseq::io {
namespace {

static_assert(std::endian::native == std::endian::little, "files are read and written as they lie");

struct Half {
  uint16_t bits;
};

double widen(Half half) {
  const int exponent = half.bits >> 10 & 31;
  const int fraction = half.bits & 1023;
  double size = std::ldexp(exponent == 0 ? fraction : 1024 + fraction, std::max(exponent, 1) - 25);
  if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
  return half.bits >> 15 != 0 ? -size : size;
}

/// To NumPy every byte but zero is True.
struct Truth {
  uint8_t byte;
};

int widen(Truth truth) { return truth.byte != 0 ? 1 : 0; }

template <class Number>
Number widen(Number number) {
  return number;
}

template <class Stored>
auto value_at(const void* values, size_t index, bool big_endian) {
  std::array<char, sizeof(Stored)> bytes{};
  std::memcpy(bytes.data(), static_cast<const char*>(values) + index * sizeof(Stored),
              sizeof(Stored));
  if (big_endian) std::ranges::reverse(bytes);
  Stored value{};
  std::memcpy(&value, bytes.data(), sizeof(Stored));
  return widen(value);
}

/// The usual case for floats, in a loop without a branch.
template <class Stored, class T>
bool convert_residues(uint32_t prime, const void* values, T* terms, size_t count) {
  unsigned bad = 0;
  for (size_t i = 0; i < count; ++i) {
    const auto value = value_at<Stored>(values, i, false);
    const bool in_range = value >= 0 && static_cast<double>(value) < prime;
    terms[i] = in_range ? static_cast<T>(value) : 0;
    bad |= !in_range || static_cast<decltype(value)>(terms[i]) != value;
  }
  return bad == 0;
}

template <class Number>
std::optional<BadValue> convert_one(uint32_t prime, Mapping mapping, TableEntries* entries,
                                    Number value, size_t index, View terms) {
  using Exact = std::conditional_t<std::is_integral_v<Number>, __int128_t, long double>;
  const Exact exact = value;  // NOLINT(bugprone-signed-char-misuse): int8 is a number here
  Exact rest = 0;
  if constexpr (std::is_integral_v<Number>) {
    rest = exact % prime;
  } else {
    if (!std::isfinite(value) || value != std::floor(value)) {
      return BadValue{index, fmt::format("{} is not a whole number", value)};
    }
    rest = std::fmod(exact, static_cast<Exact>(prime));
  }
  if (rest < 0) rest += prime;
  if (mapping == Mapping::signs) {
    if (exact != 1 && exact != -1) return BadValue{index, no_sign_text(fmt::format("{}", value))};
    rest = exact < 0 ? 1 : 0;
  } else if (entries != nullptr) {
    if (exact < 0 || exact > UINT64_MAX)
      return BadValue{index, fmt::format("{} is outside the range of an S-box's entries", value)};
    rest = entries->term_for(static_cast<uint64_t>(exact));
  } else if (rest != exact && mapping == Mapping::exact) {
    return BadValue{index, out_of_range_text(fmt::format("{}", value), prime, exact == -1)};
  }
  terms.set(0, index, static_cast<uint32_t>(rest));
  return std::nullopt;
}

template <class Stored>
std::optional<BadValue> convert(uint32_t prime, Mapping mapping, TableEntries* entries,
                                bool big_endian, const void* values, View terms) {
  const auto quickly = [&]<class T>(T) {
    if constexpr (std::is_integral_v<Stored>) {
      return cpu::narrow_terms({values, sizeof(Stored), std::is_signed_v<Stored>, terms.length()},
                               prime - 1, terms.type(), terms.data());
    } else {
      return convert_residues<Stored>(prime, values, static_cast<T*>(terms.data()), terms.length());
    }
  };
  if (!big_endian && mapping != Mapping::signs && values != terms.data() &&
      with_element_type(terms.type(), quickly))
    return std::nullopt;
  for (size_t i = 0; i < terms.length(); ++i) {
    if (auto bad =
            convert_one(prime, mapping, entries, value_at<Stored>(values, i, big_endian), i, terms))
      return bad;
  }
  return std::nullopt;
}

auto converter_of(const Encoding& encoding) -> decltype(&convert<uint8_t>) {
  const int size = std::countr_zero(encoding.bytes);
  if (encoding.kind == 'b') return convert<Truth>;
  if (encoding.kind == 'f') {
    return std::array{convert<Half>, convert<float>, convert<double>, convert<long double>}.at(
        size - 1);
  }
  if (encoding.kind == 'i') {
    return std::array{convert<int8_t>, convert<int16_t>, convert<int32_t>, convert<int64_t>}.at(
        size);
  }
  return std::array{convert<uint8_t>, convert<uint16_t>, convert<uint32_t>, convert<uint64_t>}.at(
      size);
}

}  // namespace

std::optional<BadValue> convert_values(const Field& field, Mapping mapping,
                                       const Encoding& encoding, const void* values, View terms,
                                       TableEntries* entries) {
  if (mapping != Mapping::signs && values == terms.data() && !find_term_from(terms, field.prime()))
    return std::nullopt;
  return converter_of(encoding)(field.prime(), mapping, entries, encoding.big_endian, values,
                                terms);
}

bool are_signs(const Encoding& encoding, const void* values, size_t count) {
  std::vector<uint8_t> terms(count);
  return !convert_values(Field(2), Mapping::signs, encoding, values, terms) &&
         std::ranges::count(terms, 1) != 0;
}

std::string out_of_range_text(std::string_view value, uint32_t prime, bool is_minus_one) {
  if (prime == 2 && is_minus_one)
    return fmt::format("{} is outside 0..1\n`--signs` reads +1 as 0 and -1 as 1", value);
  return fmt::format("{} is outside 0..{}\n`--reduce` takes any integer mod {}", value, prime - 1,
                     prime);
}

std::string no_sign_text(std::string_view value) {
  return fmt::format("{} is neither +1 nor -1, as `--signs` needs", value);
}

std::string reduced_signs_text() {
  return "the values are +1 and -1, which `--reduce` makes all 1; `--signs` reads them as 0 and 1";
}

}  // namespace binomseq::io
