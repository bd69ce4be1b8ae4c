// devices, selftest and bench.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "host/core/messages/message.hpp"
#include "host/diagnostics/benchmark.hpp"
#include "host/diagnostics/selftest.hpp"
#include "host/jobs/support/memory_size.hpp"
#include "python/native/binding.hpp"

namespace binomseq::python {
namespace {

using Text = std::optional<std::string>;

uint64_t count_in(const std::string& argument, const Text& text, uint64_t most) {
  const Index value(text.value_or("0"));
  if (value.negative() || value > most)
    throw InputError(argument + " must be in 0.." + std::to_string(most) + ", not " +
                     abridged(value));
  return value.to_uint64().value_or(0);
}

std::vector<std::string> selftest(const std::string& backend, unsigned threads, int device,
                                  const std::string& memory) {
  const auto results = run_released(
      [&] { return diagnostics::selftest(engine_options(backend, threads, device, memory)); });
  diagnostics::require_agreement(results);
  std::vector<std::string> lines;
  lines.reserve(results.size());
  for (const auto& result : results) lines.push_back(describe(result));
  return lines;
}

std::string bench(const std::string& backend, unsigned threads, int device,
                  const std::string& memory, const Text& p, const Text& length, const Text& job,
                  const Text& method, const Text& rows, const Text& size) {
  using diagnostics::BenchOptions;
  BenchOptions options{.engine = engine_options(backend, threads, device, memory),
                       .length = count_in("length", length, BenchOptions::longest_row),
                       .rows = count_in("rows", rows, BenchOptions::most_rows)};
  if (p) options.field = Field(count_in("p", p, UINT32_MAX));
  if (job) options.job = choice("job", diagnostics::job_names, *job);
  if (method) options.method = choice("method", diagnostics::method_names, *method);
  if (size) options.bytes = jobs::read_memory_size(*size);
  return run_released([&] { return to_json(diagnostics::benchmark(options)); });
}

}  // namespace

void bind_diagnostics(nb::module_& module) {
  module.def("devices",
             [] { return run_released([] { return describe(diagnostics::find_devices(0)); }); });
  module.def("selftest", selftest);
  const auto filter = nb::arg().none();
  module.def("bench", bench, nb::arg(), nb::arg(), nb::arg(), nb::arg(), filter, filter, filter,
             filter, filter, filter);
}

}  // namespace binomseq::python
