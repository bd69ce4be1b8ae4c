#include "host/engine/backends.hpp"

#include <fmt/format.h>

#include <cmath>

#include <binomseq/error.hpp>

#include "host/cpu/backend.hpp"
#include "host/cuda/entry.hpp"
#include "host/reference/backend.hpp"

namespace binomseq {
namespace {

// When `automatic` takes a GPU. These follow from the model in docs/gpu.md, not from a measurement.
// Work is counted in *steps*: one subtraction mod p, of which a stage costs a term radix / 2.

/// Below this p a few cores keep up with PCIe.
constexpr uint32_t least_gpu_prime = 37;

/// Above this p the CPU convolves, and a stage costs a term about 8 * log2(radix) steps.
constexpr uint32_t greatest_quadratic_prime = 1024;
constexpr double steps_per_bit = 8;

/// A longer stage needs more than 300 MB of tables for each stream, which a GPU may not have.
constexpr uint64_t greatest_gpu_radix = 1 << 21;

/// Starting CUDA takes about half a second, in which a core does this many steps. An engine starts
/// CUDA once it has been given that much work, so the start at most doubles a job's time.
constexpr double steps_worth_starting = 1e10;

/// In that time a core counts about so many terms of a census.
constexpr double census_terms_worth_starting = 2e9;

/// A call that is shorter than this cannot repay two copies and a launch.
constexpr double steps_worth_a_call = 1e7;

/// Set before any fork, so that a child knows that CUDA is of no use to it.
std::atomic<bool> has_started_gpu = false;

/// The steps that a GPU would save the CPU, or zero if the radix is not for a GPU.
double steps_for_a_gpu(uint32_t prime, const Shape& shape) {
  const uint64_t radix = std::min<uint64_t>(prime, shape.span);
  if (radix < least_gpu_prime || radix > greatest_gpu_radix) return 0;
  const double digits = std::log(shape.span) / std::log(radix);
  double steps = static_cast<double>(radix) / 2;
  if (prime > greatest_quadratic_prime) steps = std::min(steps, steps_per_bit * std::log2(radix));
  return static_cast<double>(shape.terms()) * digits * steps;
}

}  // namespace

bool may_use_gpu(Backend backend, uint32_t prime) {
  return backend == Backend::cuda || (backend == Backend::automatic && prime >= least_gpu_prime);
}

bool wants_gpu_chunks(Backend backend, uint32_t prime) {
  return may_use_gpu(backend, prime) &&
         (backend == Backend::cuda || prime <= greatest_quadratic_prime);
}

const Threads& threads_of(const Engine& engine) { return Backends::of(engine).threads(); }

const EngineOptions& options_of(const Engine& engine) { return Backends::of(engine).options(); }

std::string_view last_backend_of(const Engine& engine) { return Backends::of(engine).last_name(); }

bool transform_tile(const Engine& engine, const Stages& stages, const Shape& shape, void* terms) {
  return Backends::of(engine)
      .for_stages(stages.prime, shape)
      .transform({stages, false, shape, terms, terms});
}

AbstractBackend* gpu_for_census(const Engine& engine, double terms) {
  return Backends::of(engine).for_census(terms);
}

Backends::Backends(const EngineOptions& options) : options_(options), threads_(options.threads) {
  if (options.device < all_devices) throw InputError("a device's number cannot be negative");
  if (options.backend == Backend::cuda) {
    usual_ = gpu::make_backend(options, binomials_);
  } else if (options.backend == Backend::reference) {
    usual_ = reference::make_backend();
  } else {
    usual_ = std::make_unique<cpu::CpuBackend>(threads_, binomials_, options.memory);
  }
  last_ = usual_.get();
}

std::shared_ptr<Backends> Backends::make(const EngineOptions& options) {
  return {new Backends(options), [](const Backends* backends) {
            if (backends->forks_ == forks) delete backends;
          }};
}

Backends& Backends::of(const Engine& engine) {
  Backends* backends = engine.backends_.get();
  while (backends->forks_ != forks) {
    if (backends->successor_ == nullptr) {
      auto* fresh = new Backends(backends->options_);
      if (Backends* none = nullptr; !backends->successor_.compare_exchange_strong(none, fresh))
        delete fresh;
    }
    backends = backends->successor_;
  }
  return *backends;
}

AbstractBackend& Backends::usual() { return *(last_ = usual_.get()); }

AbstractBackend& Backends::for_stages(uint32_t prime, const Shape& shape) {
  if (options_.backend != Backend::automatic) return usual();
  const double steps = steps_for_a_gpu(prime, shape) / threads_.count();
  if (steps < steps_worth_a_call || (steps_for_a_gpu_ += steps) < steps_worth_starting)
    return usual();
  AbstractBackend* gpu = started_gpu();
  return gpu != nullptr ? *gpu : usual();
}

AbstractBackend* Backends::for_census(double terms) {
  if (options_.backend == Backend::cuda) return &usual();
  const bool repays = terms / threads_.count() >= census_terms_worth_starting;
  return options_.backend == Backend::automatic && repays ? started_gpu() : nullptr;
}

AbstractBackend* Backends::started_gpu() {
  if (forks != 0 && has_started_gpu) return nullptr;  // CUDA does not survive a fork
  std::call_once(gpu_tried_, [&] {
    if (forks == 0) has_started_gpu = true;
    try {
      gpu_ = gpu::make_backend(options_, binomials_);
    } catch (const gpu::WrongAnswer& error) {
      fmt::print(stderr, "binomseq: warning: {}; using the CPU\n", error.what());
    } catch (const DeviceError&) {
      gpu_ = nullptr;  // `binomseq devices` says why
    }
  });
  return gpu_ ? (last_ = gpu_.get()) : nullptr;
}

}  // namespace binomseq
