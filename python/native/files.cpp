// Reading and writing. Notes are collected and returned, so that no Python runs in a reader.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "host/core/messages/hints.hpp"
#include "host/io/whole_files.hpp"
#include "python/native/context.hpp"

namespace binomseq::python {
namespace {

using Notes = std::vector<std::string>;

std::string string_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

nb::tuple load_input(const Context& self, const nb::bytes& text, bool typed, bool coefficients,
                     LoadOptions options) {
  Notes notes;
  options.note = [&](const std::string& note) {
    notes.push_back(spelt(note, OptionStyle::keywords));
  };
  io::Loaded loaded = run_released([&, input = io::Input{string_of(text), typed}] {
    return io::load_all(self.field, input, options, coefficients);
  });
  nb::list parts;
  for (io::LoadedRows& part : loaded.parts) parts.append(Context::array_of(std::move(part.rows)));
  return nb::make_tuple(parts, loaded.shape, notes);
}

Notes save_arrays(const Context& self, const nb::bytes& path, const std::vector<In>& arrays,
                  SaveOptions options) {
  Notes notes;
  options.note = [&](const std::string& note) {
    notes.push_back(spelt(note, OptionStyle::keywords));
  };
  std::vector<ConstView> parts;
  parts.reserve(arrays.size());
  for (const In& array : arrays) parts.push_back(self.view(array));
  io::ArrayShape shape;
  if (arrays.size() == 1)
    shape.assign(arrays[0].shape_ptr(), arrays[0].shape_ptr() + arrays[0].ndim());
  run_released(
      [&, name = string_of(path)] { io::save_all(self.field, name, parts, shape, options); });
  return notes;
}

void bind_options(nb::handle scope) {
  nb::class_<LoadOptions>(scope, "LoadOptions")
      .def(nb::init())
      .def_rw("input_format", &LoadOptions::input_format)
      .def_rw("length", &LoadOptions::length)
      .def_rw("drop_rest", &LoadOptions::drop_rest)
      .def_rw("header", &LoadOptions::header)
      .def_rw("columns", &LoadOptions::columns)
      .def_rw("select", &LoadOptions::select)
      .def_rw("reduce", &LoadOptions::reduce)
      .def_rw("signs", &LoadOptions::signs)
      .def_rw("sbox", &LoadOptions::sbox)
      .def_rw("first_variable", &LoadOptions::first_variable)
      .def_rw("variables", &LoadOptions::variables)
      .def_rw("variable_order", &LoadOptions::variable_order)
      .def_rw("bit_order", &LoadOptions::bit_order);
  nb::class_<SaveOptions>(scope, "SaveOptions")
      .def(nb::init())
      .def_rw("format", &SaveOptions::format)
      .def_rw("variable_order", &SaveOptions::variable_order)
      .def_rw("first_variable", &SaveOptions::first_variable)
      .def_rw("bit_order", &SaveOptions::bit_order);
}

}  // namespace

void bind_files(nb::module_& module, nb::class_<Context>& context) {
  bind_options(module);
  context.def("load", load_input);
  context.def("save", save_arrays);
  context.def("text", [](const Context& self, const In& in, const SaveOptions& options) {
    return run_released(
        [&, rows = self.view(in)] { return io::text_of_rows(self.field, rows, options); });
  });
}

}  // namespace binomseq::python
