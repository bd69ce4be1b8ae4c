// Turns many k, and pairs (n, k), on device memory into kernel launches. All rows or pairs share
// one DigitTable, so the host does nothing for a single one.
#include <algorithm>
#include <cstring>

#include "host/core/digits.hpp"
#include "host/core/term_copy.hpp"
#include "host/cuda/digit_tables.hpp"
#include "host/cuda/enqueue.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// The digits of the start, as many as the largest k has, and one at least.
std::vector<uint32_t> start_digits(const ManyK& job, uint32_t radix) {
  size_t count = 1;
  for (uint64_t k = std::ranges::max(job.ks); k >= radix; k /= radix) ++count;
  std::vector<uint32_t> digits;
  for (Index rest = job.start; digits.size() < count;) {
    auto [above, digit] = divide(rest, radix);
    digits.push_back(digit);
    rest = std::move(above);
  }
  return digits;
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

/// Nothing, if the digits of n are so large that a table of factorials would not repay.
std::optional<DigitTable> shared_table(const ManyK& job, std::span<const uint32_t> digits,
                                       Binomials& binomials, StreamMemory& memory) {
  const Modulus modulus(job.field.prime());
  if (modulus.prime() <= LucasTable::largest_prime) return digit_rows(modulus, binomials, memory);
  const uint32_t size = std::max(digit_bound(digits, modulus.prime(), job.out.length()), 2U);
  if (size > longest_dense_on_device ||
      size / job.ks.size() > job.out.length() + tuning::factorials_per_row)
    return std::nullopt;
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

/// Returns false, and writes nothing, if the rows have too little in common.
bool enqueue_shared(const ManyK& job, Binomials& binomials, cudaStream_t stream) {
  const View& out = job.out;
  if (!is_tiled(job.method) || out.rows() < tuning::fewest_shared_rows ||
      out.row_bytes() > tuning::longest_shared_row_bytes)
    return false;
  StreamMemory memory(stream);
  std::vector<uint32_t> digits = start_digits(job, LucasTable::radix_of(job.field.prime()));
  const std::optional<DigitTable> table = shared_table(job, digits, binomials, memory);
  if (!table) return false;
  const uint32_t* start = memory.upload(std::move(digits));
  const size_t step = most_rows(out.type(), out.length());
  for (size_t row = 0; row < out.rows(); row += step) {
    const auto ks = job.ks.subspan(row, std::min(step, out.rows() - row));
    StreamMemory for_ks(stream);
    check(generate_many_k({*table, upload_ks(ks, for_ks), start, lowest_bits(job.start), out.type(),
                           static_cast<uint8_t*>(out.data(row)), out.stride_bytes(),
                           static_cast<uint32_t>(ks.size()), static_cast<uint32_t>(out.length())},
                          stream),
          "launch a generator");
  }
  return true;
}

}  // namespace

void enqueue_many_k(const ManyK& job, Binomials& binomials, cudaStream_t stream) {
  if (enqueue_shared(job, binomials, stream)) return;
  as_sequences(job, [&](const Generation& part) { enqueue_generation(part, binomials, stream); });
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
