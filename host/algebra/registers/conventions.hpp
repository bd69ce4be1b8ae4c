// The ways in which people name a register and its length, as what RegisterRows takes.
#pragma once

#include <functional>
#include <string>

#include <binomseq/registers.hpp>

namespace binomseq::algebra {

using Note = std::function<void(const std::string&)>;

/// Notes ascending powers, in which feedback polynomials are usually written.
Polynomial characteristic_polynomial(const Field& field, std::string_view text, const Note& note);

/// 1 + c1 x + ... + cL x^L stands for s_n + c1 s_(n-1) + ... + cL s_(n-L) = 0. Its coefficients in
/// reverse are the characteristic polynomial.
Polynomial polynomial_of_feedback(const Field& field, std::string_view text);

/// For p = 2. The taps 7 and 6 stand for s_n = s_(n-7) + s_(n-6).
Polynomial polynomial_of_taps(const Field& field, std::span<const std::uint64_t> taps);

/// The feedback polynomial of a characteristic one, in ascending powers.
std::string feedback_text(const Polynomial& characteristic);

/// The least period that all these registers have from the options' state. Throws InputError if
/// there is none, or it is past 2^32.
std::uint64_t least_period(const Field& field, std::span<const Polynomial> polynomials,
                           LfsrOptions options);

/// Notes if there is no count, and the p^L - 1 terms of a plain register are no period of it.
void check_default_length(const Field& field, const Polynomial& polynomial, LfsrOptions options,
                          const Note& note);

}  // namespace binomseq::algebra
