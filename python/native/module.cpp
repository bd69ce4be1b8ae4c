// binomseq._native: the library on arrays that already have the right form. See _native.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "host/algebra/explain.hpp"
#include "host/algebra/k_range.hpp"
#include "host/algebra/matrices.hpp"
#include "host/core/checks.hpp"
#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/core/numbers/expression.hpp"
#include "host/core/term_copy.hpp"
#include "host/engine/access.hpp"
#include "host/io/files/resources.hpp"
#include "host/jobs/analysis.hpp"
#include "kernels/cpu/convert/narrowing.hpp"
#include "python/native/context.hpp"

namespace binomseq::python {
namespace {

Domain domain_of(bool coefficients) { return coefficients ? Domain::coefficients : Domain::terms; }

void bind_generation(nb::class_<Context>& context) {
  const auto generate = [](const Context& self, const auto& ks, const Index& start, size_t count,
                           const Out& out) {
    const View rows = view_of<void>(out, self.packed);
    run_released([&] {
      self.engine.generate(self.field, ks, columns_of(rows, 0, std::min(count, rows.length())),
                           {.start = start, .method = self.generate_method()});
    });
  };
  context.def("generate", [=](const Context& self, const Words& ks, const Index& start,
                              size_t count, const Out& out) {
    generate(self, std::span(ks.data(), ks.size()), start, count, out);
  });
  context.def("generate", [=](const Context& self, const std::vector<Index>& ks, const Index& start,
                              size_t count, const Out& out) {
    generate(self, std::vector<Combination>(ks.begin(), ks.end()), start, count, out);
  });
  context.def("generate_range", [](const Context& self, const Index& first, const Index& start,
                                   size_t count, const Out& out) {
    const View rows = view_of<void>(out, self.packed);
    run_released([&] {
      algebra::generate_range(self.engine, self.field, first,
                              columns_of(rows, 0, std::min(count, rows.length())),
                              {.start = start, .method = self.generate_method()});
    });
  });
  context.def("generate_formula", [=](const Context& self, const std::string& formula,
                                      const Index& start, size_t count, const Out& out) {
    generate(self, Combination(self.field, formula), start, count, out);
  });
  context.def("largest_k", [](const Context& self, const std::string& formula) {
    const Combination sum(self.field, formula);
    return sum.summands().empty() ? Index() : sum.summands().back().k;
  });
  context.def("binomial",
              [](const Context& self, const Words& n, const Words& k, const Values& out) {
                run_released([&] {
                  self.engine.binomial(self.field, {n.data(), n.size()}, {k.data(), k.size()},
                                       {out.data(), out.size()});
                });
              });
}

void bind_transforms(nb::class_<Context>& context) {
  context.def("transform", [](const Context& self, bool composes, const In& in, const Out& out,
                              bool prefix, bool any_period) {
    const ConstView from = self.view(in);
    const View to = view_of<void>(out, self.packed);
    const TransformOptions options{
        .prefix = prefix, .method = self.transform_method(), .any_period = any_period};
    run_released([&] {
      composes ? self.engine.compose(self.field, from, to, options)
               : self.engine.decompose(self.field, from, to, options);
    });
  });
  context.def("measure",
              [](const Context& self, const In& in, const std::string& name, const Counts& out) {
                run_released([&, rows = self.view(in)] {
                  const std::span values(out.data(), out.size());
                  if (name == "degree")
                    return self.engine.degree(self.field, rows,
                                              {reinterpret_cast<int64_t*>(out.data()), out.size()});
                  self.engine.linear_complexity(self.field, rows, values);
                  if (name != "period") return;
                  for (uint64_t& value : values) value = self.field.period(value);
                });
              });
}

/// Both arrays are contiguous. Returns whether all integers are in 0..most.
bool narrow(const Context& self, const In& from, uint32_t most, const Out& to) {
  const bool is_signed = from.dtype().code == static_cast<uint8_t>(nb::dlpack::dtype_code::Int);
  const TermType type = type_of(to, false);
  std::atomic<bool> in_range = true;
  run_released([&] {
    threads_of(self.engine).for_ranges(from.size(), 1 << 20, [&](size_t first, size_t count) {
      const cpu::Integers part{static_cast<const char*>(from.data()) + first * from.itemsize(),
                               from.itemsize(), is_signed, count};
      if (!cpu::narrow_terms(part, most, type, TermPointer<void>{to.data(), type, first}.element()))
        in_range = false;
    });
  });
  return in_range;
}

/// An array that keeps the numbers alive. Whole numbers come as int64.
template <class Number>
nb::object as_array(std::vector<Number> values) {
  auto* kept = new std::vector<Number>(std::move(values));
  const nb::capsule owner(
      kept, [](void* owned) noexcept { delete static_cast<std::vector<Number>*>(owned); });
  return nb::cast(
      Result(kept->data(), {kept->size()}, owner, {},
             nb::dtype<std::conditional_t<std::is_integral_v<Number>, int64_t, Number>>()));
}

nb::object as_array(std::vector<std::string> texts) { return nb::cast(std::move(texts)); }
nb::object as_array(std::monostate /*none*/) { return nb::none(); }

struct NoteList final : jobs::Listener {
  void note(const std::string& text) override { notes.push_back(text); }
  std::vector<std::string> notes;
};

/// Pairs of a column's name and its values, which are None if it does not apply; and the notes.
nb::tuple analyze(const Context& self, const In& in, const jobs::AnalysisOptions& options) {
  NoteList listener;
  jobs::Context context(self.field, self.engine, listener);
  const jobs::Analysis analysis(context, options);
  jobs::Results results = run_released([&, rows = self.view(in)] {
    if (rows.rows() != 0 && options_of(self.engine).memory != 0)
      analysis.require_length(rows.length(), "the rows");
    return analysis.results(rows);
  });
  const std::vector<io::Column> columns = analysis.columns();
  nb::list table;
  for (size_t i = 0; i < columns.size(); ++i) {
    table.append(nb::make_tuple(
        columns[i].name,
        std::visit([](auto& values) { return as_array(std::move(values)); }, results[i])));
  }
  return nb::make_tuple(table, listener.notes);
}

void bind_analysis(nb::class_<Context>& context) {
  using namespace nb::literals;
  context.def(
      "analyze",
      [](const Context& self, const In& in, bool weight, bool polynomial,
         std::optional<uint64_t> errors, bool histogram, bool spectrum, bool any_period,
         bool finite, bool degree, bool profile, bool nist, bool feedback, bool factored,
         unsigned joint) {
        return analyze(self, in,
                       {weight, polynomial, errors, histogram, spectrum, any_period, finite, degree,
                        profile, nist, feedback, factored, joint});
      },
      "rows"_a, "weight"_a, "polynomial"_a, "errors"_a.none(), "histogram"_a, "spectrum"_a,
      "any_period"_a, "finite"_a, "degree"_a, "profile"_a, "nist"_a, "feedback"_a, "factored"_a,
      "joint"_a);
}

void bind_algebra(nb::class_<Context>& context) {
  context.def("shift", [](const Context& self, const In& in, const Index& by, bool coefficients) {
    return self.result([&, rows = self.view(in)] {
      return shift(self.engine, self.field, rows, by, domain_of(coefficients));
    });
  });
  context.def("difference",
              [](const Context& self, const In& in, const Index& order, bool coefficients) {
                return self.result([&, rows = self.view(in)] {
                  return difference(self.engine, self.field, rows, order, domain_of(coefficients));
                });
              });
  context.def("expand", [](const Context& self, const In& in, unsigned times, bool coefficients) {
    return self.result([&, rows = self.view(in)] {
      return expand(self.engine, self.field, rows, times, domain_of(coefficients));
    });
  });
  context.def("product", [](const Context& self, const In& left, const In& right, bool blocks,
                            bool coefficients) {
    return self.result([&, a = self.view(left), b = self.view(right)] {
      if (blocks && coefficients) {
        require_periods(self.field, a);
        require_periods(self.field, b);
      }
      return blocks ? kronecker(self.engine, self.field, a, b)
                    : hadamard(self.engine, self.field, a, b, domain_of(coefficients));
    });
  });
  context.def("matrix",
              [](const Context& self, uint64_t digits, bool inverse, bool shifts, const Index& by) {
                return self.result([&] {
                  const algebra::Matrix matrix(self.engine, self.field, digits,
                                               shifts ? std::optional(by) : std::nullopt, inverse);
                  Batch rows(self.packed ? TermType::bit : self.field.term_type(), matrix.size(),
                             matrix.size());
                  matrix.fill(0, 0, rows);
                  return rows;
                });
              });
  context.def("explain_sequence", [](const Context& self, const In& in) {
    return run_released([&, row = self.view(in)] {
      return algebra::explain_sequence(self.engine, self.field, row);
    });
  });
  context.def("explain", [](const Context& self, const Index& k) {
    return run_released([&] { return algebra::explain(self.engine, self.field, k); });
  });
}

void bind_moduli(nb::module_& module) {
  using algebra::BinomialsMod;
  nb::class_<BinomialsMod>(module, "BinomialsMod")
      .def("__init__", [](BinomialsMod* self, const Engine& engine,
                          const Index& modulus) { new (self) BinomialsMod(engine, modulus); })
      .def("period", &BinomialsMod::period)
      .def("binomial",
           [](const BinomialsMod& self, const Words& n, const Words& k, const Values& out) {
             run_released([&] {
               self.binomial({n.data(), n.size()}, {k.data(), k.size()}, {out.data(), out.size()});
             });
           })
      .def("generate",
           [](const BinomialsMod& self, const Index& k, const Index& start, const Out& out) {
             run_released([&, row = view_of<void>(out, false)] { self.generate(k, start, row); });
           });
}

void translate(const std::exception_ptr& thrown, void* file_error) {
  const auto raise = [](PyObject* type, std::string_view message) {
    PyErr_SetString(type, safe_lines(message).c_str());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const HintedError& error) {
    raise(PyExc_ValueError, spelt(error.message, OptionStyle::keywords));
  } catch (const InputError& error) {
    raise(PyExc_ValueError, error.what());
  } catch (const io::SystemError& error) {
    auto* type = static_cast<PyObject*>(file_error);
    const nb::object raised = nb::handle(type)(safe_lines(error.what()));
    raised.attr("errno") = error.number;
    PyErr_SetObject(type, raised.ptr());
  } catch (const std::bad_alloc& error) {
    raise(PyExc_MemoryError, out_of_memory_text(error));
  }
}

void bind(nb::module_& module) {
  nb::set_leak_warnings(false);  // a daemon thread holds its arguments to the end
  // Programs catch RuntimeError from `save`, and a failing system call is an OSError.
  module.attr("FileError") = nb::steal(PyErr_NewException(
      "binomseq.FileError",
      nb::make_tuple(nb::handle(PyExc_OSError), nb::handle(PyExc_RuntimeError)).ptr(), nullptr));
  nb::register_exception_translator(translate,
                                    nb::object(module.attr("FileError")).release().ptr());
  module.attr("version") = std::string(version());
  module.attr("most_index_bits") = most_index_bits;
  module.def("period_of_binomial", [](const Field& field, const Index& k) {
    return period_of_binomial(k, field.prime());
  });
  nb::class_<Engine>(module, "Engine")
      .def("__init__", [](Engine* self, const std::string& backend, unsigned threads, int device,
                          const std::string& memory) {
        new (self) Engine(engine_options(backend, threads, device, memory));
      });
  nb::class_<Field>(module, "Field").def(nb::init<uint64_t>());
  nb::class_<Context> context(module, "Context");
  context.def(nb::init<Engine, Field, bool, std::string>());
  context.def("narrow", narrow);
  bind_generation(context);
  bind_transforms(context);
  bind_analysis(context);
  bind_algebra(context);
  bind_moduli(module);
  bind_census(module, context);
  bind_registers(context);
  bind_files(module, context);
  bind_diagnostics(module);
#ifdef BINOMSEQ_HAS_CUDA
  bind_device(module);
#endif
}

}  // namespace
}  // namespace binomseq::python

NB_MODULE(_native, module) { binomseq::python::bind(module); }  // NOLINT: nanobind's macro
