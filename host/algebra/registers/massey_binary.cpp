#include <algorithm>
#include <bit>
#include <functional>

#include "host/algebra/registers/massey_steps.hpp"
#include "kernels/cpu/registers/carryless.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

using Words = std::span<const uint64_t>;

void add_words(Words from, uint64_t* to) {
  for (size_t i = 0; i < from.size(); ++i) to[i] ^= from[i];
}

/// sum += a * b. With a = a0 + y a1 and b likewise, the middle part a0 b1 + a1 b0 of the product is
/// (a0 + a1)(b0 + b1) + a0 b0 + a1 b1, so three products of half the size do. `work` has room for
/// six times the longer factor.
void add_karatsuba_product(Words a, Words b, uint64_t* sum, uint64_t* work) {
  if (a.size() < b.size()) std::swap(a, b);
  if (b.empty()) return;
  if (a.size() <= cpu::longest_carryless_factor)
    return cpu::add_carryless_product(a.data(), a.size(), b.data(), b.size(), sum);
  if (a.size() > 4096) check_interrupt();
  const size_t half = divide_up<size_t>(a.size(), 2);
  if (b.size() <= half) {
    add_karatsuba_product(a.first(half), b, sum, work);
    return add_karatsuba_product(a.subspan(half), b, sum + half, work);
  }
  for (const size_t at : {size_t{0}, half}) {
    const Words x = at == 0 ? a.first(half) : a.subspan(half);
    const Words y = at == 0 ? b.first(half) : b.subspan(half);
    const std::span product(work, x.size() + y.size());
    std::ranges::fill(product, 0);
    add_karatsuba_product(x, y, work, work + 2 * half);
    add_words(product, sum + 2 * at);
    add_words(product, sum + half);
  }
  std::copy_n(a.data(), half, work);
  std::copy_n(b.data(), half, work + half);
  add_words(a.subspan(half), work);
  add_words(b.subspan(half), work + half);
  add_karatsuba_product({work, half}, {work + half, half}, sum + half, work + 2 * half);
}

/// The words from the first that is not zero to the last, and where they begin. Where a register is
/// right for long, the bottom of its matrix is a high power of x times something short.
std::pair<Words, size_t> without_zeros(Words words) {
  while (!words.empty() && words.back() == 0) words = words.first(words.size() - 1);
  const size_t start = std::ranges::find_if(words, std::identity()) - words.begin();
  return {words.subspan(start), start};
}

void interleave(const Column<uint64_t>& column, size_t most, cpu::WordPair* to) {
  for (size_t i = 0; i < std::min(most, column[0].size()); ++i) to[i].top = column[0][i];
  for (size_t i = 0; i < std::min(most, column[1].size()); ++i) to[i].bottom = column[1][i];
}

}  // namespace

void BinarySteps::run(std::span<const Column<Word>> series, size_t steps,
                      std::span<Column<Word>> columns, std::span<MasseyState> states) {
  const size_t rows = series.size();
  const size_t words = divide_up(steps, per_word);
  std::vector<cpu::WordPair> pairs(rows * words + columns.size() * (words + 1));
  cpu::WordPair* entries = pairs.data() + rows * words;
  std::vector<int64_t> slack(rows);
  std::vector<uint64_t> growth(states[0].growth != nullptr ? rows * words : 0);
  for (size_t row = 0; row < rows; ++row) {
    interleave(series[row], words, pairs.data() + row * words);
    slack[row] = states[row].slack;
  }
  for (size_t i = 0; i < columns.size(); ++i) interleave(columns[i], 1, entries + i * (words + 1));

  cpu::run_binary_massey({rows, steps, pairs.data(), columns.size() / rows, entries, slack.data(),
                          growth.empty() ? nullptr : growth.data()});

  for (size_t i = 0; i < columns.size(); ++i, entries += words + 1) {
    columns[i].fill(std::vector<Word>(words + 1));
    std::transform(entries, entries + words + 1, columns[i][0].begin(),
                   std::mem_fn(&cpu::WordPair::top));
    std::transform(entries, entries + words + 1, columns[i][1].begin(),
                   std::mem_fn(&cpu::WordPair::bottom));
  }
  for (size_t i = 0; i < growth.size(); ++i) {
    const MasseyState& state = states[i / words];
    for (uint64_t bits = growth[i]; bits != 0; bits &= bits - 1)
      state.growth->push_back(state.step + i % words * per_word + std::countr_zero(bits));
  }
  for (size_t row = 0; row < rows; ++row) {
    states[row].step += steps;
    states[row].slack = slack[row];
  }
}

void BinarySteps::multiply(std::span<const Column<Word>, 2> matrix, std::span<Column<Word>> columns,
                           size_t first, size_t count) {
  for (Column<Word>& column : columns) {
    Column<Word> product;
    for (size_t row = 0; row < 2; ++row) {
      const size_t longest = std::max(
          {matrix[0][row].size(), matrix[1][row].size(), column[0].size(), column[1].size()});
      std::vector<Word> sum(std::max(2 * longest, first + count));
      std::vector<Word> work(6 * longest);
      for (size_t i = 0; i < 2; ++i) {
        const auto [a, a_start] = without_zeros(matrix[i][row]);
        const auto [b, b_start] = without_zeros(column[i]);
        add_karatsuba_product(a, b, sum.data() + a_start + b_start, work.data());
      }
      product[row].assign(sum.data() + first, sum.data() + first + count);
    }
    column = std::move(product);
  }
}

}  // namespace binomseq::algebra
