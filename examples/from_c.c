/* Each function of the C interface, on two binomial sequences mod 3. */
#include <binomseq/binomseq.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void check(binomseq_status status) {
  if (status == BINOMSEQ_OK) return;
  fprintf(stderr, "%s\n", binomseq_last_error());
  exit(EXIT_FAILURE);
}

int main(void) {
  binomseq_engine* engine = NULL;
  check(binomseq_engine_create("auto", 0, &engine));

  const uint64_t k[2] = {4, 7};
  uint8_t rows[2][9];
  uint64_t periodic[2];
  uint64_t finite[2];
  int64_t degrees[2];
  check(binomseq_generate(engine, 3, k, 0, 2, 9, 8, rows));
  check(binomseq_linear_complexity(engine, 3, rows, 2, 9, 8, periodic));
  check(binomseq_finite_complexity(engine, 3, rows, 2, 9, 8, finite));
  check(binomseq_degree(engine, 3, rows, 2, 9, 8, degrees));
  check(binomseq_decompose(engine, 3, rows, 2, 9, 8, rows));
  for (int i = 0; i < 2; ++i) {
    printf("C(n,%" PRIu64 "): complexity %" PRIu64 ", finite %" PRIu64 ", degree %" PRId64
           ", coefficients ",
           k[i], periodic[i], finite[i], degrees[i]);
    for (int j = 0; j < 9; ++j) printf("%d", rows[i][j]);
    printf("\n");
  }

  const uint64_t n[2] = {5, 8};
  uint32_t values[2];
  check(binomseq_compose(engine, 3, rows, 2, 9, 8, rows));
  check(binomseq_binomial(engine, 3, n, k, 2, values));
  printf("C(5,4) = %d = %" PRIu32 "\n", rows[0][5], values[0]);

  if (binomseq_decompose(engine, 2, rows[0], 1, 8, 8, rows[1]) == BINOMSEQ_BAD_INPUT)
    printf("%s\n", binomseq_last_error());
  binomseq_engine_destroy(engine);
  return EXIT_SUCCESS;
}
