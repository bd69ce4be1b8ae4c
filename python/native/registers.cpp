// Shift registers and the automaton.
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "host/algebra/registers/conventions.hpp"
#include "host/algebra/registers/massey.hpp"
#include "host/algebra/registers/register_rows.hpp"
#include "host/core/messages/hints.hpp"
#include "python/native/context.hpp"

namespace binomseq::python {
namespace {

using State = std::optional<std::vector<uint32_t>>;

/// A polynomial's text, or a list of taps.
using Register = std::variant<std::string, std::vector<uint64_t>>;

/// The family, and the notes on it.
nb::tuple register_family(const Context& self, const std::vector<Register>& registers,
                          bool are_feedback,
                          const std::variant<std::monostate, uint64_t, std::string>& length,
                          const State& state, const Index& start,
                          const std::optional<std::string>& decimate, uint64_t step,
                          const std::optional<Index>& by,
                          const std::optional<std::string>& selector, const State& selector_state) {
  std::vector<std::string> notes;
  const auto note = [&](const std::string& text) {
    if (notes.size() < 2) notes.push_back(spelt(text, OptionStyle::keywords));
  };
  const auto polynomial_of = [&](const Register& given) {
    if (given.index() == 1) return algebra::polynomial_of_taps(self.field, std::get<1>(given));
    return are_feedback ? algebra::polynomial_of_feedback(self.field, std::get<0>(given))
                        : algebra::characteristic_polynomial(self.field, std::get<0>(given), note);
  };
  const auto* count = std::get_if<uint64_t>(&length);
  Family family = run_released([&]() -> Family {
    std::vector<Polynomial> polynomials(registers.size());
    std::ranges::transform(registers, polynomials.begin(), polynomial_of);
    LfsrOptions options{
        count != nullptr ? std::optional(*count) : std::nullopt,
        state,
        start,
        decimate ? choice("decimate", algebra::decimation_names, *decimate) : Decimation::none,
        step,
        by,
        selector ? algebra::read_register_polynomial(self.field, *selector).coefficients
                 : Polynomial(),
        selector_state};
    if (std::holds_alternative<std::string>(length))
      options.count = algebra::least_period(self.field, polynomials, options);
    if (polynomials.size() == 1)
      algebra::check_default_length(self.field, polynomials[0], options, note);
    return Registers{std::move(polynomials), options};
  });
  return nb::make_tuple(std::move(family), notes);
}

nb::list register_parts(const Context& self, const Family& family, bool has_count) {
  const Registers& registers = std::get<Registers>(family);
  std::vector<Batch> batches = run_released([&] {
    return algebra::register_batches(
        self.engine, {self.engine, self.field, registers.polynomials, registers.options},
        self.packed ? TermType::bit : self.field.term_type());
  });
  nb::list parts;
  for (Batch& batch : batches) {
    // Only a caller who gave the count can tell the terms from the zeros that fill a byte.
    if (self.packed && !has_count && batch.length() % 8 != 0)
      throw InputError("packed rows need a count, or a multiple of 8 terms");
    parts.append(Context::array_of(std::move(batch)));
  }
  return parts;
}

}  // namespace

void bind_registers(nb::class_<Context>& context) {
  using namespace nb::literals;
  context.def("lfsr", register_parts);
  context.def("registers", register_family, "registers"_a, "are_feedback"_a, "count"_a.none(),
              "state"_a.none(), "start"_a, "decimate"_a.none(), "step"_a, "by"_a.none(),
              "selector"_a.none(), "selector_state"_a.none());
  context.def("primitive_polynomials", [](const Context& self, unsigned degree) {
    return run_released([&] {
      std::vector<std::string> texts;
      for (const Polynomial& polynomial : primitive_polynomials(self.engine, self.field, degree))
        texts.push_back(polynomial_text(polynomial));
      return texts;
    });
  });
  context.def("automaton", [](const Context& self, const In& in) {
    return self.result(
        [&, row = self.view(in)] { return automaton(self.engine, self.field, row); });
  });
}

}  // namespace binomseq::python
