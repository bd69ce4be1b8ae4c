// What the module's parts share. Python brings arrays into shape; here they are only viewed.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>

#include <unistd.h>

#include <chrono>

#include <binomseq/binomseq.hpp>

#include "host/core/messages/names.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/jobs/support/memory_size.hpp"
#include "system/interrupt.hpp"

namespace nanobind::detail {

/// By way of hexadecimal, for which Python has no limit on the digits.
template <>
struct type_caster<binomseq::Index> {
  NB_TYPE_CASTER(binomseq::Index, const_name("int"))

  bool from_python(handle source, uint8_t /*flags*/,
                   cleanup_list* /*cleanup*/) noexcept {  // NOLINT
    if (int64_t small = 0; try_cast(source, small, false)) {
      value = small;
      return true;
    }
    const object text = steal(PyNumber_ToBase(source.ptr(), 16));
    try {
      if (text.is_valid()) value = binomseq::Index(std::string_view(borrow<str>(text).c_str()));
    } catch (const std::exception&) {
      return false;
    }
    PyErr_Clear();
    return text.is_valid();
  }

  static handle from_cpp(const binomseq::Index& index, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) noexcept {  // NOLINT
    if (const auto small = index.to_uint64()) return PyLong_FromUnsignedLongLong(*small);
    return PyLong_FromString(binomseq::hexadecimal(index).c_str(), nullptr, 16);
  }
};

}  // namespace nanobind::detail

namespace binomseq::python {

namespace nb = nanobind;

template <class Array>
TermType type_of(const Array& array, bool packed) {
  if (array.dtype() == nb::dtype<uint8_t>()) return packed ? TermType::bit : TermType::u8;
  if (array.dtype() == nb::dtype<uint16_t>() && !packed) return TermType::u16;
  if (array.dtype() == nb::dtype<uint32_t>() && !packed) return TermType::u32;
  throw nb::type_error(packed ? "packed terms must be uint8"
                              : "terms must be uint8, uint16 or uint32");
}

/// The rows along the last axis, which must be contiguous and at one stride.
template <class Void, class Array>
BasicView<Void> view_of(const Array& array, bool packed) {
  const TermType type = type_of(array, packed);
  if (array.ndim() == 0) throw InputError("a single number is no sequence");
  const size_t last = array.ndim() - 1;
  size_t rows = 1;
  int64_t stride = 0;
  bool regular = array.shape(last) <= 1 || array.stride(last) == 1;
  for (size_t axis = last; axis-- > 0; rows *= array.shape(axis)) {
    if (array.shape(axis) <= 1) continue;
    if (rows == 1) stride = array.stride(axis);
    regular &= stride > 0 && array.stride(axis) == stride * static_cast<int64_t>(rows);
  }
  if (!regular && array.size() != 0) throw InputError("the rows of this array are not contiguous");
  return {array.data(), type, rows, array.shape(last) * (packed ? 8 : 1),
          stride * array.itemsize()};
}

/// Gives up the interpreter's lock while it lives.
class ReleasedLock {
 public:
  ReleasedLock() = default;
  ReleasedLock(const ReleasedLock&) = delete;
  ReleasedLock& operator=(const ReleasedLock&) = delete;
  ~ReleasedLock() { take(); }

  /// Takes it for a moment. Throws what a signal's handler raises, as Ctrl-C does.
  void check_signals() {
    take();
    std::exception_ptr raised;
    if (PyErr_CheckSignals() != 0) raised = std::make_exception_ptr(nb::python_error());
    state_ = PyEval_SaveThread();
    if (raised) std::rethrow_exception(raised);
  }

 private:
  /// While Python exits, it ends a daemon thread that asks for the lock, by unwinding its stack.
  /// That would abort in the first destructor, so the thread sleeps here instead.
  [[gnu::noinline]] void take() {
    struct Sleeper {
      bool has_lock = false;
      ~Sleeper() {
        while (!has_lock) pause();
      }
    } sleeper;
    PyEval_RestoreThread(state_);
    sleeper.has_lock = true;
  }

  PyThreadState* state_ = PyEval_SaveThread();
};

/// Runs without the interpreter's lock, and looks for Ctrl-C now and then.
template <class Call>
auto run_released(Call call) {
  using Clock = std::chrono::steady_clock;
  ReleasedLock released;
  const InterruptScope scope([&released, last = Clock::now()]() mutable {
    if (Clock::now() - last < std::chrono::milliseconds(50)) return;
    released.check_signals();
    last = Clock::now();
  });
  return call();
}

/// An empty `memory` sets no limit.
inline EngineOptions engine_options(const std::string& backend, unsigned threads, int device,
                                    const std::string& memory) {
  return {choice("backend", backend_names, backend), threads, device,
          memory.empty() ? 0 : jobs::read_memory_size(memory)};
}

void bind_diagnostics(nb::module_& module);
void bind_device(nb::module_& module);

}  // namespace binomseq::python
