// Arrays on a GPU, in and out by DLPack.
//
// Work goes to the legacy default stream, which producers are asked to order their own work before.
// Each call waits for it, to learn whether all terms were in range, so results are ready on any
// stream.
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <map>
#include <mutex>

#include <binomseq/cuda.hpp>

#include "host/core/term_copy.hpp"
#include "host/cuda/entry.hpp"
#include "host/cuda/launches/enqueue.hpp"
#include "host/cuda/runtime/runtime.hpp"
#include "python/native/binding.hpp"

namespace binomseq::python {
namespace {

using DeviceIn = nb::ndarray<nb::ro, nb::device::cuda>;
using DeviceOut = nb::ndarray<nb::device::cuda>;

/// Its cudaFree waits for the whole device, and nothing else keeps it from a stream that reads it.
struct DeviceBuffer {
  DeviceBuffer(int on, std::vector<size_t> sizes, size_t item, bool has_sign)
      : device(on), shape(std::move(sizes)), item_bytes(item), is_signed(has_sign) {
    size_t bytes = item_bytes;
    for (const size_t size : shape) bytes *= size;
    const gpu::DeviceScope scope(device);
    memory = gpu::allocate_on_device(std::max<size_t>(bytes, 1));
  }

  int device;
  std::vector<size_t> shape;
  size_t item_bytes;
  bool is_signed;
  gpu::DeviceMemory memory;
};

nb::ndarray<> as_capsule(const DeviceBuffer& buffer) {
  using Code = nb::dlpack::dtype_code;
  const nb::dlpack::dtype type{static_cast<uint8_t>(buffer.is_signed ? Code::Int : Code::UInt),
                               static_cast<uint8_t>(8 * buffer.item_bytes), 1};
  return {buffer.memory.get(),
          buffer.shape.size(),
          buffer.shape.data(),
          nb::find(&buffer),
          nullptr,
          type,
          nb::device::cuda::value,
          buffer.device};
}

/// What all calls on a device share. They use one stream, so to take turns costs them little.
struct Worker {
  std::mutex mutex;
  DeviceEngine engine;
  DeviceStatus status;
  std::shared_ptr<uint32_t> negative = gpu::make_flag();  // whether an n or k is
};

/// That of the current device. It is never destroyed, since CUDA may end first.
Worker& worker() {
  static std::mutex mutex;
  static auto& workers = *new std::map<int, Worker>();
  const std::lock_guard lock(mutex);
  return workers[gpu::current_device()];
}

/// enqueue(engine, status) on a device, and waits for it.
template <class Enqueue>
void run_on(int device, Enqueue enqueue) {
  run_released([&] {
    const gpu::DeviceScope scope(device);
    auto& [mutex, engine, status, negative] = worker();
    const std::lock_guard lock(mutex);
    const gpu::StreamFence fence(cudaStreamLegacy);
    status.reset();
    enqueue(engine, status);
    gpu::wait_for(cudaStreamLegacy);
    if (!status.ok()) throw InputError("a term is outside 0..p-1");
  });
}

void transform(const Field& field, bool packed, bool composes, const DeviceIn& in,
               const DeviceOut& out, bool prefix) {
  if (in.device_id() != out.device_id())
    throw InputError("the input and the output are on different devices");
  run_on(
      in.device_id(), [&, from = view_of<const void>(in, packed), to = view_of<void>(out, packed)](
                          const DeviceEngine& engine, DeviceStatus& status) {
        composes ? engine.compose(field, from, to, status, {.prefix = prefix}, cudaStreamLegacy)
                 : engine.decompose(field, from, to, status, {.prefix = prefix}, cudaStreamLegacy);
      });
}

using HostWords = nb::ndarray<const uint64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

auto sequences_of(const HostWords& ks) { return std::span(ks.data(), ks.size()); }
auto sequences_of(const std::vector<Index>& ks) {
  return std::vector<Combination>(ks.begin(), ks.end());
}

template <class Ks>
void generate(const Field& field, bool packed, const Ks& ks, const Index& start, size_t count,
              const DeviceOut& out) {
  run_on(out.device_id(), [&, rows = view_of<void>(out, packed)](const DeviceEngine& engine,
                                                                 DeviceStatus& /*status*/) {
    engine.generate(field, sequences_of(ks), columns_of(rows, 0, std::min(count, rows.length())),
                    {.start = start}, cudaStreamLegacy);
  });
}

/// The n or the k of pairs: one number for all, or an array.
using Operand = std::variant<uint64_t, DeviceIn>;

bool has_words(const DeviceIn& array) {
  return array.dtype() == nb::dtype<uint64_t>() || array.dtype() == nb::dtype<int64_t>();
}

std::vector<size_t> operand_shape(const DeviceIn& array) {
  if (!has_words(array)) throw nb::type_error("on a GPU, n and k must be int64 or uint64");
  if (array.ndim() > gpu::OperandJob::most_axes)
    throw InputError("on a GPU, n and k have at most 8 axes");
  return {array.shape_ptr(), array.shape_ptr() + array.ndim()};
}

/// The operand's value for each place of `out`, to whose shape it broadcasts.
std::span<const uint64_t> broadcast(const Operand& operand, const auto& out, uint32_t* bad,
                                    gpu::StreamMemory& memory) {
  gpu::OperandJob job{nullptr, false, out.size(), memory.make<uint64_t>(out.size()), bad};
  if (const auto* array = std::get_if<DeviceIn>(&operand)) {
    if (array->device_id() != out.device_id()) throw InputError("n and k are on different devices");
    job.values = static_cast<const uint64_t*>(array->data());
    job.is_signed = array->dtype() == nb::dtype<int64_t>();
    for (size_t i = 0; i < array->ndim(); ++i) {
      const size_t axis = array->ndim() - 1 - i;
      job.axes[i] = {out.shape(out.ndim() - 1 - i),
                     array->shape(axis) == 1 ? 0 : array->stride(axis)};
    }
  } else {
    const uint64_t value = std::get<uint64_t>(operand);
    job.values = reinterpret_cast<const uint64_t*>(
        memory.upload({static_cast<uint32_t>(value), static_cast<uint32_t>(value >> 32)}));
  }
  gpu::check(gpu::gather_operand(job, cudaStreamLegacy), "launch a kernel");
  return {job.out, job.count};
}

/// Whether generate_from_device takes these k for this output.
bool takes_as_ks(const DeviceIn& ks, const DeviceOut& out) {
  return has_words(ks) && ks.ndim() == 1 && ks.size() != 0 && ks.device_id() == out.device_id();
}

void generate_from_device(const Field& field, bool packed, const DeviceIn& ks, const Index& start,
                          size_t count, const DeviceOut& out) {
  run_on(out.device_id(), [&, rows = view_of<void>(out, packed)](const DeviceEngine& engine,
                                                                 DeviceStatus& /*status*/) {
    gpu::StreamMemory memory(cudaStreamLegacy);
    uint32_t* negative = worker().negative.get();
    *negative = 0;
    const auto words = broadcast(ks, ks, negative, memory);
    gpu::wait_for(cudaStreamLegacy);
    if (*negative != 0) throw InputError("k must not be negative");
    engine.generate_from_device(field, words, columns_of(rows, 0, std::min(count, rows.length())),
                                {.start = start}, cudaStreamLegacy);
  });
}

void binomial(const Field& field, const Operand& n, const Operand& k, const DeviceOut& out) {
  const size_t count = out.size();
  if (count == 0) return;
  run_on(out.device_id(), [&](const DeviceEngine& engine, DeviceStatus& /*status*/) {
    uint32_t* negative = worker().negative.get();
    *negative = 0;
    gpu::StreamMemory memory(cudaStreamLegacy);
    const std::span values(memory.make<uint32_t>(count), count);
    engine.binomial(field, broadcast(n, out, negative, memory), broadcast(k, out, negative, memory),
                    values, cudaStreamLegacy);
    gpu::enqueue_conversion(ConstView(values.data(), TermType::u32, 1, count),
                            View(out.data(), field.term_type(), 1, count), cudaStreamLegacy);
    gpu::wait_for(cudaStreamLegacy);
    if (*negative != 0) throw InputError("on a GPU, n and k must not be negative");
  });
}

void measure(const Field& field, bool packed, const std::string& name, const DeviceIn& in,
             const DeviceOut& out) {
  auto* values = static_cast<uint64_t*>(out.data());
  run_on(in.device_id(), [&, rows = view_of<const void>(in, packed)](const DeviceEngine& engine,
                                                                     DeviceStatus& status) {
    if (name == "degree")
      return engine.degree(field, rows, reinterpret_cast<int64_t*>(values), status,
                           cudaStreamLegacy);
    engine.linear_complexity(field, rows, values, status, cudaStreamLegacy);
    if (name == "period" && rows.rows() != 0)
      gpu::check(gpu::round_up_to_periods(field.prime(), values, rows.rows(), cudaStreamLegacy),
                 "launch a kernel");
  });
}

}  // namespace

void bind_device(nb::module_& module) {
  nb::class_<DeviceBuffer>(module, "DeviceBuffer")
      .def(nb::init<int, std::vector<size_t>, size_t, bool>())
      .def("capsule", as_capsule, nb::rv_policy::reference);
  nb::class_<gpu::KnownAnswersWaiver>(module, "KnownAnswersWaiver").def(nb::init<>());
  module.def("device_layout", [](const DeviceIn& array, bool packed) {
    std::vector<size_t> layout = {element_bytes(type_of(array, packed))};
    for (size_t axis = 0; axis < array.ndim(); ++axis) layout.push_back(array.shape(axis));
    return layout;
  });
  module.def("call_on_device", [](int device, const nb::callable& function) {
    const gpu::DeviceScope scope(device);
    return function();
  });
  module.def("device_transform", transform);
  module.def("device_generate", generate<HostWords>);
  module.def("device_generate", generate<std::vector<Index>>);
  module.def("device_takes_as_ks", takes_as_ks);
  module.def("device_generate_from_device", generate_from_device);
  module.def("device_operand_shape", operand_shape);
  module.def("device_binomial", binomial);
  module.def("device_measure", measure);
}

}  // namespace binomseq::python
