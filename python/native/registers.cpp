// Shift registers and the automaton.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "host/algebra/registers/massey.hpp"
#include "host/algebra/registers/register_rows.hpp"
#include "python/native/context.hpp"

namespace binomseq::python {
namespace {

using State = std::optional<std::vector<uint32_t>>;

nb::list register_parts(const Context& self, const std::vector<std::string>& texts,
                        std::optional<uint64_t> count, const State& state, const Index& start,
                        const std::optional<std::string>& decimate, uint64_t step,
                        const std::optional<Index>& by, const std::optional<std::string>& selector,
                        const State& selector_state) {
  std::vector<Batch> batches = run_released([&] {
    std::vector<Polynomial> polynomials;
    polynomials.reserve(texts.size());
    for (const std::string& text : texts) polynomials.push_back(read_polynomial(self.field, text));
    const LfsrOptions options{
        count,
        state,
        start,
        decimate ? choice("decimate", algebra::decimation_names, *decimate) : Decimation::none,
        step,
        by,
        selector ? read_polynomial(self.field, *selector) : Polynomial(),
        selector_state};
    return algebra::register_batches(self.engine, {self.field, std::move(polynomials), options},
                                     self.packed ? TermType::bit : self.field.term_type());
  });
  nb::list parts;
  for (Batch& batch : batches) {
    // Only a caller who gave the count can tell the terms from the zeros that fill a byte.
    if (self.packed && !count && batch.length() % 8 != 0)
      throw InputError("packed rows need a count, or a multiple of 8 terms");
    parts.append(Context::array_of(std::move(batch)));
  }
  return parts;
}

}  // namespace

void bind_registers(nb::class_<Context>& context) {
  using namespace nb::literals;
  context.def("lfsr", register_parts, "polynomials"_a, "count"_a.none(), "state"_a.none(),
              "start"_a, "decimate"_a.none(), "step"_a, "by"_a.none(), "selector"_a.none(),
              "selector_state"_a.none());
  context.def("primitive_polynomials", [](const Context& self, unsigned degree) {
    return run_released([&] {
      std::vector<std::string> texts;
      for (Polynomial& polynomial : primitive_polynomials(self.engine, self.field, degree))
        texts.push_back(algebra::polynomial_text(self.field, {std::move(polynomial), 0}));
      return texts;
    });
  });
  context.def("automaton", [](const Context& self, const In& in) {
    return self.result(
        [&, row = self.view(in)] { return automaton(self.engine, self.field, row); });
  });
}

}  // namespace binomseq::python
