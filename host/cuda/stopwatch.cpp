// Benchmarks on data that stays on the device, timed by events.
#include <binomseq/cuda.hpp>

#include "host/cuda/entry.hpp"
#include "host/cuda/runtime.hpp"

namespace binomseq::gpu {
namespace {

class DeviceStopwatch final : public Stopwatch {
  using Kind = Workload::Kind;

 public:
  DeviceStopwatch(int device, const Workload& work) : scope_(device), work_(work) {
    if (!Workload::generates(work.kind)) copy(in_.get(), work.in.data(), bytes_, stream_.get());
    wait_for(stream_.get());
  }

  double time_job() override {
    const ConstView in(in_.get(), work_.out.type(), work_.out.rows(), work_.out.length());
    const View out(out_.get(), in.type(), in.rows(), in.length());
    cudaStream_t stream = stream_.get();
    return seconds_of([&] {
      if (work_.kind == Kind::generate)
        engine_.generate(work_.field, work_.sequence, out, work_.generate, stream);
      if (work_.kind == Kind::many_k)
        engine_.generate(work_.field, work_.numbers, out, work_.generate, stream);
      if (work_.kind == Kind::pairs) enqueue_pairs();
      if (work_.kind == Kind::decompose)
        engine_.decompose(work_.field, in, out, status_, work_.transform, stream);
      if (work_.kind == Kind::compose)
        engine_.compose(work_.field, in, out, status_, work_.transform, stream);
      if (work_.kind == Kind::degree)
        engine_.degree(work_.field, in, reinterpret_cast<int64_t*>(out_.get()), status_, stream);
      if (work_.kind == Kind::complexity || work_.kind == Kind::low_complexity)
        engine_.linear_complexity(work_.field, in, reinterpret_cast<uint64_t*>(out_.get()), status_,
                                  stream);
    });
  }

  double time_limit() override {
    return seconds_of([&] {
      if (!Workload::generates(work_.kind))
        return copy(out_.get(), in_.get(), bytes_, stream_.get());
      check(cudaMemsetAsync(out_.get(), 0xFF, bytes_, stream_.get()), "set memory");
    });
  }

  void fetch_results() override {
    const bool measures = Workload::measures(work_.kind);
    copy(measures ? work_.numbers.data() : work_.out.data(), out_.get(),
         measures ? work_.numbers.size_bytes() : bytes_, stream_.get());
    wait_for(stream_.get());
  }

 private:
  void enqueue_pairs() const {
    const size_t count = work_.in.rows();
    const auto* n = reinterpret_cast<const uint64_t*>(in_.get());
    engine_.binomial(work_.field, {n, count}, {n + count, count},
                     {reinterpret_cast<uint32_t*>(out_.get()), count}, stream_.get());
  }

  template <class Enqueue>
  double seconds_of(Enqueue enqueue) {
    check(cudaEventRecord(start_.get(), stream_.get()), "record an event");
    enqueue();
    check(cudaEventRecord(stop_.get(), stream_.get()), "record an event");
    wait_for(stream_.get());
    float milliseconds = 0;
    check(cudaEventElapsedTime(&milliseconds, start_.get(), stop_.get()), "read the events");
    return std::max(milliseconds / 1e3, 1e-6);  // the events' resolution
  }

  DeviceScope scope_;
  const Workload& work_;
  size_t bytes_ = work_.out.rows() * work_.out.row_bytes();
  DeviceEngine engine_;
  DeviceStatus status_;
  Stream stream_ = make_stream();
  Event start_ = make_event();
  Event stop_ = make_event();
  DeviceMemory in_ = allocate_on_device(bytes_);
  DeviceMemory out_ = allocate_on_device(std::max(bytes_, work_.numbers.size_bytes()));
};

}  // namespace

std::unique_ptr<Stopwatch> make_stopwatch(int device, const Workload& work) {
  return std::make_unique<DeviceStopwatch>(device, work);
}

}  // namespace binomseq::gpu
