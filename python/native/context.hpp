// The object that the module's functions on host arrays are methods of.
#pragma once

#include "python/native/binding.hpp"

namespace binomseq::python {

using In = nb::ndarray<nb::ro, nb::device::cpu>;
using Out = nb::ndarray<nb::device::cpu>;
using Counts = nb::ndarray<uint64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Words = nb::ndarray<const uint64_t, nb::c_contig, nb::device::cpu>;
using Values = nb::ndarray<uint32_t, nb::c_contig, nb::device::cpu>;
using Result = nb::ndarray<nb::numpy>;

/// An engine with a field, and how its arrays hold terms.
struct Context {
  Engine engine;
  Field field;
  bool packed;
  std::string method;

  GenerateMethod generate_method() const { return choice("method", generate_method_names, method); }
  TransformMethod transform_method() const {
    return choice("method", transform_method_names, method);
  }

  ConstView view(const In& array) const { return view_of<const void>(array, packed); }

  template <class Make>
  Result result(Make make) const {
    return array_of(run_released(make));
  }

  /// The array keeps the batch alive.
  static Result array_of(Batch terms) {
    auto batch = std::make_unique<Batch>(std::move(terms));
    const View rows = batch->view();
    const nb::capsule owner(batch.release(),
                            [](void* owned) noexcept { delete static_cast<Batch*>(owned); });
    return with_element_type(rows.type(), [&]<class T>(T) {
      return Result(rows.data(), {rows.rows(), rows.row_bytes() / sizeof(T)}, owner, {},
                    nb::dtype<T>());
    });
  }
};

void bind_census(nb::module_& module, nb::class_<Context>& context);
void bind_registers(nb::class_<Context>& context);
void bind_files(nb::module_& module, nb::class_<Context>& context);

}  // namespace binomseq::python
