// Benchmarks on data that stays on the device. One run puts this on the stream:
//
//     clear L2 | gate | event | the job's launches | event
//
// The host opens the gate once it has enqueued it all, so the events enclose the device's work
// alone.
#include <atomic>
#include <chrono>

#include <binomseq/cuda.hpp>

#include "host/cuda/entry.hpp"
#include "host/cuda/runtime/runtime.hpp"

#if __has_include(<nvtx3/nvToolsExt.h>)
#include <nvtx3/nvToolsExt.h>
#else  // a toolkit that is installed in parts may lack it
static void nvtxRangePushA(const char* /*name*/) {}
static void nvtxRangePop() {}
#endif

namespace binomseq::gpu {
namespace {

/// Marks launches for a profiler, as in `ncu --nvtx --nvtx-include timed/`.
struct TimedRange {
  TimedRange() { nvtxRangePushA("timed"); }
  TimedRange(const TimedRange&) = delete;
  TimedRange& operator=(const TimedRange&) = delete;
  ~TimedRange() { nvtxRangePop(); }
};

class DeviceStopwatch final : public Stopwatch {
  using Kind = Workload::Kind;

 public:
  DeviceStopwatch(int device, const Workload& work) : device_(device), work_(work) {
    const StreamFence fence(stream_.get());
    if (!Workload::generates(work.kind)) copy(in_.get(), work.in.data(), bytes_, stream_.get());
    // The first run loads the kernels and their tables, which cannot be done behind the gate.
    enqueue_job();
    wait_for(stream_.get());
  }

  Lap time_job() override {
    return time([&] {
      const TimedRange range;
      enqueue_job();
    });
  }

  Lap try_job() override {
    return time([&] { enqueue_job(); });
  }

  double time_memset() override {
    return time([&] { fill(out_, bytes_); }).seconds;
  }

  double time_memcpy() override {
    return time([&] { copy(out_.get(), in_.get(), bytes_, stream_.get()); }).seconds;
  }

  std::optional<double> peak_bandwidth() const override {
    const double transfers = 2 * 1e3 * attribute_of(device_, cudaDevAttrMemoryClockRate);  // kHz
    const double peak = transfers * attribute_of(device_, cudaDevAttrGlobalMemoryBusWidth) / 8;
    return peak > 0 ? std::optional(peak) : std::nullopt;
  }

  void fetch_results() override {
    const bool measures = Workload::measures(work_.kind);
    copy(measures ? work_.numbers.data() : work_.out.data(), out_.get(),
         measures ? work_.numbers.size_bytes() : bytes_, stream_.get());
    wait_for(stream_.get());
  }

 private:
  void enqueue_job() {
    const Field& field = work_.field;
    const ConstView in(in_.get(), work_.out.type(), work_.out.rows(), work_.out.length());
    const View out(out_.get(), in.type(), in.rows(), in.length());
    cudaStream_t stream = stream_.get();
    switch (work_.kind) {
      case Kind::generate:
        return engine_.generate(field, work_.sequence, out, work_.generate, stream);
      case Kind::many_k:
        return engine_.generate(field, work_.numbers, out, work_.generate, stream);
      case Kind::pairs: {
        const auto* n = static_cast<const uint64_t*>(in.data());
        return engine_.binomial(field, {n, in.rows()}, {n + in.rows(), in.rows()},
                                {static_cast<uint32_t*>(out.data()), in.rows()}, stream);
      }
      case Kind::decompose:
        return engine_.decompose(field, in, out, status_, work_.transform, stream);
      case Kind::compose:
        return engine_.compose(field, in, out, status_, work_.transform, stream);
      case Kind::complexity:
      case Kind::low_complexity:
        return engine_.linear_complexity(field, in, static_cast<uint64_t*>(out.data()), status_,
                                         stream);
      case Kind::degree:
        return engine_.degree(field, in, static_cast<int64_t*>(out.data()), status_, stream);
      case Kind::census:
        throw InputError("a census has no resident data");
    }
  }

  void fill(const DeviceMemory& memory, size_t bytes) const {
    check(cudaMemsetAsync(memory.get(), 0xFF, bytes, stream_.get()), "set memory");
  }

  template <class Enqueue>
  Lap time(Enqueue enqueue) {
    using Clock = std::chrono::steady_clock;
    const StreamFence fence(stream_.get());
    fill(cache_filler_, cache_bytes_);
    std::atomic_ref(*gate_).store(0);
    check(wait_at_gate(gate_.get(), stream_.get()), "launch a kernel");
    check(cudaEventRecord(start_.get(), stream_.get()), "record an event");
    const auto called = Clock::now();
    enqueue();
    const std::chrono::duration<double> on_host = Clock::now() - called;
    check(cudaEventRecord(stop_.get(), stream_.get()), "record an event");
    std::atomic_ref(*gate_).store(1);
    wait_for(stream_.get());
    float milliseconds = 0;
    check(cudaEventElapsedTime(&milliseconds, start_.get(), stop_.get()), "read the events");
    constexpr double resolution = 1e-6;
    return {std::max(milliseconds / 1e3, resolution), on_host.count()};
  }

  int device_;
  DeviceScope scope_{device_};
  const Workload& work_;
  size_t bytes_ = work_.bytes();
  size_t cache_bytes_ = std::max(attribute_of(device_, cudaDevAttrL2CacheSize), 1);
  DeviceEngine engine_;
  DeviceStatus status_;
  std::shared_ptr<uint32_t> gate_ = make_flag();
  Stream stream_ = make_stream();
  Event start_ = make_event();
  Event stop_ = make_event();
  DeviceMemory cache_filler_ = allocate_on_device(cache_bytes_);
  DeviceMemory in_ = allocate_on_device(bytes_);
  DeviceMemory out_ = allocate_on_device(std::max(bytes_, work_.numbers.size_bytes()));
};

}  // namespace

std::unique_ptr<Stopwatch> make_stopwatch(int device, const Workload& work) {
  return std::make_unique<DeviceStopwatch>(device, work);
}

}  // namespace binomseq::gpu
