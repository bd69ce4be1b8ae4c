// Families of sequences, their census and their members.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "host/algebra/census/census.hpp"
#include "python/native/context.hpp"

namespace binomseq::python {
namespace {

using Ends = std::optional<std::pair<uint64_t, uint64_t>>;

std::optional<CensusPart> part_of(const Ends& ends) {
  return ends ? std::optional(CensusPart{ends->first, ends->second}) : std::nullopt;
}

/// The name of the measure's column, and the table's lines.
nb::tuple take_census(const Context& self, const Family& family, const Ends& ends, bool degree,
                      bool weight, std::optional<uint64_t> errors, bool finite, bool any_period) {
  const CensusOptions options{degree, weight, errors, finite, any_period, part_of(ends)};
  nb::list lines;
  for (const auto& [value, count, first] :
       run_released([&] { return self.engine.census(self.field, family, options); }))
    lines.append(nb::make_tuple(value, count, first));
  return nb::make_tuple(algebra::asked_for(algebra::MeasureOptions::of(options)).back()->column,
                        lines);
}

/// An array for each run of equally long members.
nb::list member_parts(const Context& self, const Family& family, const Ends& ends) {
  std::vector<Batch> batches = run_released([&] {
    const algebra::Members members(self.engine, self.field, family);
    const auto [first, last] = members.checked(part_of(ends));
    if (last - first >= (uint64_t{1} << 48) / members.longest())
      throw InputError("these members are too many for an array\ngive a part");
    std::vector<Batch> made;
    cpu::Scratch scratch;
    for (uint64_t done = 0; done <= last - first; done += made.back().rows()) {
      const ConstView rows = members.make(first + done, last - first - done + 1, scratch);
      if (self.packed && rows.length() % 8 != 0)
        throw InputError("packed rows need a multiple of 8 terms");
      made.emplace_back(rows, self.packed ? TermType::bit : self.field.term_type());
    }
    return made;
  });
  nb::list parts;
  for (Batch& batch : batches) parts.append(Context::array_of(std::move(batch)));
  return parts;
}

}  // namespace

void bind_census(nb::module_& module, nb::class_<Context>& context) {
  using namespace nb::literals;
  nb::class_<Family> family(module, "Family");
  module.def("every_row", [](uint64_t length) { return Family(EveryRow{length}); });
  module.def("random_rows", [](uint64_t count, uint64_t length, uint64_t seed) {
    return Family(RandomRows{count, length, seed});
  });
  context.def("census", take_census, "family"_a, "part"_a.none(), "degree"_a, "weight"_a,
              "errors"_a.none(), "finite"_a, "any_period"_a);
  context.def("members", member_parts, "family"_a, "part"_a.none());
}

}  // namespace binomseq::python
