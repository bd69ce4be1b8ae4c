#include <binomseq/field.hpp>

#include <fmt/format.h>

#include <binomseq/error.hpp>

#include "kernels/common/terms.hpp"

namespace binomseq {

Field::Field(std::uint64_t prime) : prime_(static_cast<std::uint32_t>(prime)) {
  if (prime < 2 || prime > UINT32_MAX) {
    throw InputError(fmt::format("p must be a prime below 2^32, and {} is not", prime));
  }
  // Trial division is quick enough here, and it finds the factor that the message names.
  for (std::uint32_t factor = 2; std::uint64_t{factor} * factor <= prime;
       factor += 1 + factor % 2) {
    if (prime_ % factor != 0) continue;
    throw InputError(
        fmt::format("p = {} is not prime: it is {} * {}", prime, factor, prime / factor));
  }
}

std::uint64_t Field::period(std::uint64_t linear_complexity) const {
  const std::uint64_t power = power_at_least(prime_, linear_complexity);
  if (power == 0) throw InputError("the period is past 2^64");
  return power;
}

}  // namespace binomseq
