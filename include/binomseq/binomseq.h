/* binomseq for C99, and so for Julia, R, Rust and GAP. docs/c.md has examples.
 *
 * Rows lie one after another without gaps. `bits` is the size of a term: 8, 16 or 32, or for p = 2
 * also 1. Such packed terms have the first in a byte's highest bit, and each row begins on a byte.
 * Any number of threads may use one engine at once. After a failure the output is unspecified, and
 * so is an input that was also the output.
 */
#ifndef BINOMSEQ_H
#define BINOMSEQ_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C */
#include <stddef.h>
#include <stdint.h>

#include <binomseq/export.hpp>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct binomseq_engine binomseq_engine;

typedef enum binomseq_status {
  BINOMSEQ_OK = 0,
  BINOMSEQ_FAILED = 1,
  BINOMSEQ_BAD_INPUT = 2,
  BINOMSEQ_DEVICE_ERROR = 3,
  BINOMSEQ_OUT_OF_MEMORY = 4
} binomseq_status;

BINOMSEQ_API const char* binomseq_version(void);

/* Why this thread's last call that failed did so. It is good until the next one fails. */
BINOMSEQ_API const char* binomseq_last_error(void);

/* `backend` is "auto", "cpu", "cuda" or "reference", and 0 threads are all cores. */
BINOMSEQ_API binomseq_status binomseq_engine_create(const char* backend, unsigned threads,
                                                    binomseq_engine** engine);
BINOMSEQ_API void binomseq_engine_destroy(binomseq_engine* engine);

/* Row i gets C(n, k[i]) mod p for `length` values of n from `start` on. */
BINOMSEQ_API binomseq_status binomseq_generate(const binomseq_engine* engine, uint32_t p,
                                               const uint64_t* k, uint64_t start, size_t rows,
                                               size_t length, int bits, void* out);

/* out[i] = C(n[i], k[i]) mod p. */
BINOMSEQ_API binomseq_status binomseq_binomial(const binomseq_engine* engine, uint32_t p,
                                               const uint64_t* n, const uint64_t* k, size_t count,
                                               uint32_t* out);

/* Periods to their coefficients, and back. The length is a power of p, and `out` may be `in`. */
BINOMSEQ_API binomseq_status binomseq_decompose(const binomseq_engine* engine, uint32_t p,
                                                const void* in, size_t rows, size_t length,
                                                int bits, void* out);
BINOMSEQ_API binomseq_status binomseq_compose(const binomseq_engine* engine, uint32_t p,
                                              const void* in, size_t rows, size_t length, int bits,
                                              void* out);

/* The linear complexity of each row of any length: as one period, or as a finite string. */
BINOMSEQ_API binomseq_status binomseq_linear_complexity(const binomseq_engine* engine, uint32_t p,
                                                        const void* in, size_t rows, size_t length,
                                                        int bits, uint64_t* out);
BINOMSEQ_API binomseq_status binomseq_finite_complexity(const binomseq_engine* engine, uint32_t p,
                                                        const void* in, size_t rows, size_t length,
                                                        int bits, uint64_t* out);

/* The degree of each row, which is -1 for the zero sequence. The length is a power of p. */
BINOMSEQ_API binomseq_status binomseq_degree(const binomseq_engine* engine, uint32_t p,
                                             const void* in, size_t rows, size_t length, int bits,
                                             int64_t* out);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
