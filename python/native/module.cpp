// binomseq._native: the library on arrays that already have the right form. See _native.pyi.
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "host/algebra/explain.hpp"
#include "host/algebra/lfsr.hpp"
#include "host/algebra/matrices.hpp"
#include "host/cli/parse.hpp"
#include "host/core/expression.hpp"
#include "host/core/term_copy.hpp"
#include "python/native/binding.hpp"

namespace binomseq::python {
namespace {

using In = nb::ndarray<nb::ro, nb::device::cpu>;
using Out = nb::ndarray<nb::device::cpu>;
using Counts = nb::ndarray<uint64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Result = nb::ndarray<nb::numpy>;

/// An engine with a field, and how its arrays hold terms.
struct Job {
  Engine engine;
  Field field;
  bool packed;

  ConstView view(const In& array) const { return view_of<const void>(array, packed); }

  /// The array keeps the batch alive.
  template <class Make>
  Result result(Make make) const {
    auto batch = std::make_unique<Batch>(run_released(make));
    const View rows = batch->view();
    const nb::capsule owner(batch.release(),
                            [](void* owned) noexcept { delete static_cast<Batch*>(owned); });
    return with_element_type(rows.type(), [&]<class T>(T) {
      return Result(rows.data(), {rows.rows(), rows.row_bytes() / sizeof(T)}, owner, {},
                    nb::dtype<T>());
    });
  }
};

Domain domain_of(bool coefficients) { return coefficients ? Domain::coefficients : Domain::terms; }

void bind_main_jobs(nb::class_<Job>& job) {
  job.def("generate", [](const Job& self, const std::vector<Index>& ks, const Index& start,
                         size_t count, const Out& out) {
    const View rows = view_of<void>(out, self.packed);
    const std::vector<Combination> sequences(ks.begin(), ks.end());
    run_released([&] {
      self.engine.generate(self.field, sequences,
                           columns_of(rows, 0, std::min(count, rows.length())), {.start = start});
    });
  });
  job.def("transform",
          [](const Job& self, bool composes, const In& in, const Out& out, bool prefix) {
            const ConstView from = self.view(in);
            const View to = view_of<void>(out, self.packed);
            run_released([&] {
              composes ? self.engine.compose(self.field, from, to, {.prefix = prefix})
                       : self.engine.decompose(self.field, from, to, {.prefix = prefix});
            });
          });
  job.def("linear_complexity", [](const Job& self, const In& in, const Counts& out) {
    run_released([&, rows = self.view(in)] {
      self.engine.linear_complexity(self.field, rows, {out.data(), out.size()});
    });
  });
  job.def("weight", [](const Job& self, const In& in) {
    return run_released([&, rows = self.view(in)] { return self.engine.weight(self.field, rows); });
  });
  job.def("histogram", [](const Job& self, const In& in) {
    return run_released(
        [&, rows = self.view(in)] { return self.engine.histogram(self.field, rows); });
  });
}

void bind_measures(nb::class_<Job>& job) {
  job.def("k_error_complexity", [](const Job& self, const In& in, uint64_t errors) {
    return run_released([&, rows = self.view(in)] {
      return k_error_complexity(self.engine, self.field, rows, errors);
    });
  });
  job.def("spectrum", [](const Job& self, const In& in) {
    const auto spectra = run_released(
        [&, rows = self.view(in)] { return error_spectrum(self.engine, self.field, rows); });
    std::vector<std::tuple<size_t, uint64_t, uint64_t>> points;
    for (size_t row = 0; row < spectra.size(); ++row) {
      for (const auto& [errors, complexity] : spectra[row])
        points.emplace_back(row, errors, complexity);
    }
    return points;
  });
  job.def("registers", [](const Job& self, const In& in, bool finite, bool with_text) {
    return run_released([&, rows = self.view(in)] {
      std::vector<std::tuple<uint64_t, uint64_t, std::string>> found;
      for (const Lfsr& lfsr : shortest_lfsr(self.engine, self.field, rows,
                                            finite ? Reading::finite : Reading::periodic)) {
        found.emplace_back(lfsr.period, lfsr.linear_complexity(),
                           with_text ? algebra::polynomial_text(self.field, lfsr) : "");
      }
      return found;
    });
  });
}

void bind_algebra(nb::class_<Job>& job) {
  job.def("shift", [](const Job& self, const In& in, const Index& by, bool coefficients) {
    return self.result([&, rows = self.view(in)] {
      return shift(self.engine, self.field, rows, by, domain_of(coefficients));
    });
  });
  job.def("difference", [](const Job& self, const In& in, const Index& order, bool coefficients) {
    return self.result([&, rows = self.view(in)] {
      return difference(self.engine, self.field, rows, order, domain_of(coefficients));
    });
  });
  job.def("expand", [](const Job& self, const In& in, unsigned times, bool coefficients) {
    return self.result([&, rows = self.view(in)] {
      return expand(self.engine, self.field, rows, times, domain_of(coefficients));
    });
  });
  job.def("product",
          [](const Job& self, const In& left, const In& right, bool blocks, bool coefficients) {
            return self.result([&, a = self.view(left), b = self.view(right)] {
              return blocks ? kronecker(self.engine, self.field, a, b)
                            : hadamard(self.engine, self.field, a, b, domain_of(coefficients));
            });
          });
  job.def("matrix",
          [](const Job& self, uint64_t digits, bool inverse, bool shifts, const Index& by) {
            return self.result([&] {
              const algebra::Matrix matrix(self.engine, self.field, digits,
                                           shifts ? std::optional(by) : std::nullopt, inverse);
              Batch rows(self.packed ? TermType::bit : self.field.term_type(), matrix.size(),
                         matrix.size());
              matrix.fill(0, 0, rows);
              return rows;
            });
          });
  job.def("explain", [](const Job& self, const Index& k) {
    return run_released([&] { return algebra::explain(self.engine, self.field, k); });
  });
}

void run_command(const std::vector<std::string>& words) {
  std::vector<const char*> argv = {"binomseq"};
  for (const std::string& word : words) argv.push_back(word.c_str());
  run_released([&] {
    cli::run_command_line("binomseq", cli::all_commands(), static_cast<int>(argv.size()),
                          argv.data());
  });
}

void bind(nb::module_& module) {
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const InputError& error) {
      PyErr_SetString(PyExc_ValueError, error.what());
    }
  });
  module.attr("version") = std::string(version());
  module.attr("most_index_bits") = most_index_bits;
  module.def("run_command", run_command);
  module.def("binomial_power_text", algebra::binomial_power_text);
  nb::class_<Engine>(module, "Engine")
      .def("__init__", [](Engine* self, int backend, unsigned threads) {
        new (self) Engine({.backend = static_cast<Backend>(backend), .threads = threads});
      });
  nb::class_<Field>(module, "Field").def(nb::init<uint64_t>());
  nb::class_<Job> job(module, "Job");
  job.def(nb::init<Engine, Field, bool>());
  bind_main_jobs(job);
  bind_measures(job);
  bind_algebra(job);
#ifdef BINOMSEQ_HAS_CUDA
  bind_device(module);
#endif
}

}  // namespace
}  // namespace binomseq::python

NB_MODULE(_native, module) { binomseq::python::bind(module); }  // NOLINT: nanobind's macro
