#include <binomseq/binomseq.h>

#include <algorithm>
#include <array>

#include <binomseq/error.hpp>

#include "host/algebra/registers/any_period.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/messages/names.hpp"
#include "host/core/term_copy.hpp"

struct binomseq_engine {
  binomseq::Engine engine;
};

namespace binomseq::c {
namespace {

/// Of a fixed size, so that reporting a lack of memory needs none.
thread_local std::array<char, 1024> last_error;

binomseq_status failure(binomseq_status status, std::string_view why) {
  last_error.at(why.copy(last_error.data(), last_error.size() - 1)) = '\0';
  return status;
}

template <class Call>
binomseq_status status_of(Call call) noexcept {
  try {
    call();
    return BINOMSEQ_OK;
  } catch (const InputError& error) {
    return failure(BINOMSEQ_BAD_INPUT, error.what());
  } catch (const DeviceError& error) {
    return failure(BINOMSEQ_DEVICE_ERROR, error.what());
  } catch (const std::bad_alloc& error) {
    return failure(BINOMSEQ_OUT_OF_MEMORY, out_of_memory_text(error));
  } catch (const std::exception& error) {
    return failure(BINOMSEQ_FAILED, error.what());
  }
}

template <class T>
T* checked(T* pointer, size_t count = 1) {
  if (pointer == nullptr && count != 0) throw InputError("a pointer is null");
  return pointer;
}

template <class T>
std::span<T> span_of(T* values, size_t count) {
  return {checked(values, count), count};
}

template <class Void>
BasicView<Void> rows_of(Void* terms, size_t rows, size_t length, int bits) {
  if (bits != 1 && bits != 8 && bits != 16 && bits != 32)
    throw InputError("a term has 1, 8, 16 or 32 bits, not " + std::to_string(bits));
  if (length > (size_t{1} << 60) / std::max<size_t>(rows, 1))
    throw InputError("so many terms fit no memory");
  return {terms,
          bits == 1    ? TermType::bit
          : bits == 8  ? TermType::u8
          : bits == 16 ? TermType::u16
                       : TermType::u32,
          rows, length};
}

void find_complexities(const binomseq_engine* handle, uint32_t p, ConstView rows, Reading reading,
                       uint64_t* out) {
  const Engine& engine = checked(handle)->engine;
  const Field field(p);
  const auto results = span_of(out, rows.rows());
  if (reading == Reading::periodic && is_power(rows.length(), p))
    return engine.linear_complexity(field, rows, results);
  std::ranges::copy(algebra::find_registers(engine, field, rows, {reading}).complexities,
                    results.begin());
}

}  // namespace
}  // namespace binomseq::c

namespace c = binomseq::c;

const char* binomseq_version() { return binomseq::version().data(); }

const char* binomseq_last_error() { return c::last_error.data(); }

binomseq_status binomseq_engine_create(const char* backend, unsigned threads,
                                       binomseq_engine** engine) {
  return c::status_of([&] {
    *c::checked(engine) = nullptr;
    const auto named = binomseq::choice("backend", binomseq::backend_names, c::checked(backend));
    *engine = new binomseq_engine{binomseq::Engine({.backend = named, .threads = threads})};
  });
}

void binomseq_engine_destroy(binomseq_engine* engine) { delete engine; }

binomseq_status binomseq_generate(const binomseq_engine* engine, uint32_t p, const uint64_t* k,
                                  uint64_t start, size_t rows, size_t length, int bits, void* out) {
  return c::status_of([&] {
    c::checked(engine)->engine.generate(binomseq::Field(p), c::span_of(k, rows),
                                        c::rows_of(out, rows, length, bits), {.start = start});
  });
}

binomseq_status binomseq_binomial(const binomseq_engine* engine, uint32_t p, const uint64_t* n,
                                  const uint64_t* k, size_t count, uint32_t* out) {
  return c::status_of([&] {
    c::checked(engine)->engine.binomial(binomseq::Field(p), c::span_of(n, count),
                                        c::span_of(k, count), c::span_of(out, count));
  });
}

binomseq_status binomseq_decompose(const binomseq_engine* engine, uint32_t p, const void* in,
                                   size_t rows, size_t length, int bits, void* out) {
  return c::status_of([&] {
    c::checked(engine)->engine.decompose(binomseq::Field(p), c::rows_of(in, rows, length, bits),
                                         c::rows_of(out, rows, length, bits));
  });
}

binomseq_status binomseq_compose(const binomseq_engine* engine, uint32_t p, const void* in,
                                 size_t rows, size_t length, int bits, void* out) {
  return c::status_of([&] {
    c::checked(engine)->engine.compose(binomseq::Field(p), c::rows_of(in, rows, length, bits),
                                       c::rows_of(out, rows, length, bits));
  });
}

binomseq_status binomseq_linear_complexity(const binomseq_engine* engine, uint32_t p,
                                           const void* in, size_t rows, size_t length, int bits,
                                           uint64_t* out) {
  return c::status_of([&] {
    c::find_complexities(engine, p, c::rows_of(in, rows, length, bits), binomseq::Reading::periodic,
                         out);
  });
}

binomseq_status binomseq_finite_complexity(const binomseq_engine* engine, uint32_t p,
                                           const void* in, size_t rows, size_t length, int bits,
                                           uint64_t* out) {
  return c::status_of([&] {
    c::find_complexities(engine, p, c::rows_of(in, rows, length, bits), binomseq::Reading::finite,
                         out);
  });
}

binomseq_status binomseq_degree(const binomseq_engine* engine, uint32_t p, const void* in,
                                size_t rows, size_t length, int bits, int64_t* out) {
  return c::status_of([&] {
    c::checked(engine)->engine.degree(binomseq::Field(p), c::rows_of(in, rows, length, bits),
                                      c::span_of(out, rows));
  });
}
