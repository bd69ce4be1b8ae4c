// Turns many k, and pairs (n, k), on device memory into kernel launches. All rows or pairs share
// one DigitTable, so the host does nothing for a single one.
#include <algorithm>
#include <cstring>

#include "host/core/numbers/digits.hpp"
#include "host/core/term_copy.hpp"
#include "host/cuda/launches/enqueue.hpp"
#include "host/cuda/tables/digit_tables.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// The digits of the start, as many as `largest_k` has, and one at least.
std::vector<uint32_t> start_digits(const Field& field, const Index& start, uint64_t largest_k) {
  const uint32_t radix = LucasTable::radix_of(field.prime());
  return low_digits(start, radix, std::max<size_t>(digits_of(largest_k, radix).size(), 1));
}

/// One more than the largest value that any of these digits takes in `count` steps.
uint32_t digit_bound(std::span<const uint32_t> digits, uint32_t radix, uint64_t count) {
  uint64_t bound = 0;
  uint64_t steps = count - 1;
  for (const uint32_t digit : digits) {
    bound = std::max(bound, digit + steps + 1);
    steps = (digit + steps) / radix;
  }
  return std::min<uint64_t>(bound, radix);
}

/// Nothing, if the digits of n need a table of more than `most_factorials` entries.
std::optional<DigitTable> shared_table(const ManyK& job, uint64_t largest_k,
                                       uint64_t most_factorials, Binomials& binomials,
                                       StreamMemory& memory) {
  const Modulus modulus(job.field.prime());
  if (modulus.prime() <= LucasTable::largest_prime) return digit_rows(modulus, binomials, memory);
  const std::vector<uint32_t> digits = start_digits(job.field, job.start, largest_k);
  const uint32_t size = std::max(digit_bound(digits, modulus.prime(), job.out.length()), 2U);
  if (size > std::min<uint64_t>(most_factorials, longest_dense_on_device)) return std::nullopt;
  return digit_factorials(
      modulus, size, [&] { return std::make_shared<FactorialTable>(modulus, size); }, memory);
}

const uint64_t* upload_ks(std::span<const uint64_t> ks, StreamMemory& memory) {
  std::vector<uint32_t> words(2 * ks.size());
  std::memcpy(words.data(), ks.data(), ks.size_bytes());
  return reinterpret_cast<const uint64_t*>(memory.upload(std::move(words)));
}

uint64_t lowest_bits(const Index& index) {
  const auto [above, low] = divide(index, uint64_t{1} << 32);
  return divide(above, uint64_t{1} << 32).remainder << 32 | low;
}

/// `ks` are the job's k in device memory.
void launch_shared(const ManyK& job, const uint64_t* ks, uint64_t largest_k,
                   const DigitTable& table, cudaStream_t stream) {
  StreamMemory memory(stream);
  const TermType type = job.out.type();
  for (size_t first = 0; first < job.out.length(); first += longest_device_window(type)) {
    const uint32_t count = std::min<size_t>(longest_device_window(type), job.out.length() - first);
    const View out = columns_of(job.out, first, count);
    const Index start = job.start + first;
    const uint32_t* digits = memory.upload(start_digits(job.field, start, largest_k));
    for (size_t row = 0; row < out.rows(); row += most_rows(type, count)) {
      const uint32_t rows = std::min<size_t>(most_rows(type, count), out.rows() - row);
      check(generate_many_k({table, ks + row, digits, lowest_bits(start), type,
                             static_cast<uint8_t*>(out.data(row)), out.stride_bytes(), rows, count},
                            stream),
            "launch a generator");
    }
  }
}

}  // namespace

void enqueue_many_k(const ManyK& job, Binomials& binomials, cudaStream_t stream) {
  const View& out = job.out;
  if (is_tiled(job.method) && out.rows() >= tuning::fewest_shared_rows &&
      out.row_bytes() <= tuning::longest_shared_row_bytes) {
    StreamMemory memory(stream);
    const uint64_t largest_k = std::ranges::max(job.ks);
    const uint64_t repaid = out.rows() * (out.length() + tuning::factorials_per_row);
    if (const auto table = shared_table(job, largest_k, repaid, binomials, memory))
      return launch_shared(job, upload_ks(job.ks, memory), largest_k, *table, stream);
  }
  as_sequences(job, [&](const Generation& part) { enqueue_generation(part, binomials, stream); });
}

void enqueue_many_k_from_device(ManyK job, Binomials& binomials, cudaStream_t stream) {
  if (is_tiled(job.method)) {
    StreamMemory memory(stream);
    if (const auto table = shared_table(job, UINT64_MAX, UINT64_MAX, binomials, memory))
      return launch_shared(job, job.ks.data(), UINT64_MAX, *table, stream);
  }
  const std::vector<uint64_t> ks = download(job.ks.data(), job.ks.size(), stream);
  job.ks = ks;
  enqueue_many_k(job, binomials, stream);
}

void enqueue_pairs(const Pairs& job, Binomials& binomials,
                   const std::shared_ptr<const FactorialTable>& factorials, cudaStream_t stream) {
  const Modulus modulus(job.field.prime());
  StreamMemory memory(stream);
  const auto on_host = [&] { return factorials ? factorials : binomials.all_factorials(modulus); };
  const DigitTable table =
      modulus.prime() <= LucasTable::largest_prime
          ? digit_rows(modulus, binomials, memory)
          : digit_factorials(modulus, factorials ? factorials->size() : modulus.prime(), on_host,
                             memory);
  const size_t step = most_pairs(table);
  for (size_t first = 0; first < job.out.size(); first += step) {
    const auto count = static_cast<uint32_t>(std::min(step, job.out.size() - first));
    check(binomials_of_pairs(
              {table, job.n.data() + first, job.k.data() + first, job.out.data() + first, count},
              stream),
          "launch the pairs");
  }
}

}  // namespace binomseq::gpu
