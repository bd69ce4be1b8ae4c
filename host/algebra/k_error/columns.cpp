// The k-error linear complexity of periods p^L for p = 2, 3, 5 and 7, and the k at which it drops.
// For one k the time is linear in the length, but exponential in p.
//
// A step cuts a row of pM terms into p blocks, written one below the other. Each of the M columns
// holds the values of a polynomial of degree below p. If d is the highest degree, the complexity is
// dM plus that of the next row, which is the columns' M coefficients of degree d. The next row adds
// at most M, so it is always best to make d as low as the budget of errors allows. For p = 2:
//
//                   no errors                    one error
//     1 0 1 1       1 0   d = 1, adds 2          1 1   (0 changed) d = 0, adds 0
//                   1 1                          1 1
//     next row      0 1   d = 1, adds 1          1 1   d = 0, adds 0
//     last row      1     not zero, adds 1       1     not zero, adds 1
//     complexity    4                            1
//
// Which terms to change is left open, since later steps may prefer other changes. Instead each
// position has a cost per value: the fewest changes to the sequence that put that value there and
// keep the degrees chosen so far.
//
// For p = 2 this is Stamp and Martin's method, for odd p that of Kaida, Uehara and Imamura, and
// following every budget at which d changes is Lauder and Paterson's.
// kernels/cpu/measure/k_error.cpp takes the same steps in vectors, for p <= 3 and one small budget.
#include <algorithm>
#include <array>

#include "host/algebra/k_error/methods.hpp"
#include "host/core/term_copy.hpp"
#include "host/core/threads/pool.hpp"
#include "host/engine/access.hpp"
#include "kernels/cpu/measure/k_error.hpp"
#include "system/interrupt.hpp"

namespace binomseq::algebra {
namespace {

template <size_t p>
class ErrorSearch {
  using Costs = std::array<uint32_t, p>;
  using Column = std::array<Costs, p>;

 public:
  /// The complexity at `least` errors, and its drops up to `most`.
  static std::vector<CriticalPoint> run(ConstView row, uint64_t least, uint64_t most) {
    std::vector<Costs> costs(row.length());
    for (size_t n = 0; n < costs.size(); ++n) {
      costs[n].fill(1);
      costs[n][row(0, n)] = 0;
    }
    std::vector<Costs> spare(row.length());
    ErrorSearch search;
    search.descend(costs, spare, 0, least, most);
    std::ranges::reverse(search.points_);
    return search.points_;
  }

 private:
  /// Records the complexity for the budgets from `most` down to `least`, with one recursive call
  /// for each degree that is the best for some of them. `offset` is what the earlier steps have
  /// added.
  void descend(std::span<const Costs> costs, std::span<Costs> spare, uint64_t offset,
               uint64_t least, uint64_t most) {
    if (costs.size() == 1) {
      const uint64_t to_zero = costs[0][0];
      if (to_zero <= most) record(std::max(to_zero, least), offset);
      if (to_zero > least) record(least, offset + 1);
      return;
    }
    const auto next = spare.first(costs.size() / p);
    // needed[d]: the fewest errors that bring all columns down to degree d.
    std::array<uint64_t, p> needed{};
    size_t lowest = p - 1;
    for (; lowest > 0; --lowest) {
      needed[lowest - 1] = step(costs, lowest, next);
      if (needed[lowest - 1] > most) break;
    }
    for (size_t degree = lowest;; ++degree) {
      if (needed[degree] <= most) {
        if (degree != lowest || lowest == 0) step(costs, degree, next);
        descend(next, spare.subspan(next.size()), offset + degree * next.size(),
                std::max(needed[degree], least), most);
      }
      if (needed[degree] <= least) return;
      most = std::min(most, needed[degree] - 1);
    }
  }

  void record(uint64_t errors, uint64_t complexity) {
    if (!points_.empty() && points_.back().linear_complexity == complexity) points_.pop_back();
    points_.push_back({errors, complexity});
  }

  /// The costs of the next row at this degree. Returns the cost of making that row zero.
  static uint64_t step(std::span<const Costs> costs, size_t degree, std::span<Costs> next) {
    uint64_t to_zero = 0;
    for (size_t i = 0; i < next.size(); ++i) {
      if (i % 1024 == 1023) check_interrupt();
      Column column;
      for (size_t j = 0; j < p; ++j) column[j] = costs[j * next.size() + i];
      next[i] =
          2 * degree < p ? over_polynomials(column, degree) : over_syndromes(column, p - degree);
      to_zero += next[i][0];
    }
    return to_zero;
  }

  static constexpr auto pascal = [] {
    std::array<Costs, p> table{};
    for (size_t n = 0; n < p; ++n) {
      table[n][0] = 1;
      for (size_t k = 1; k <= n; ++k) table[n][k] = (table[n - 1][k - 1] + table[n - 1][k]) % p;
    }
    return table;
  }();

  /// A column's least cost for each coefficient of this degree. A low degree has few polynomials,
  /// so all are tried, with an odometer over their coefficients. Raising coefficient k by one adds
  /// C(j,k) to value j, and doing so p times changes nothing, so a carry needs no subtraction.
  static Costs over_polynomials(const Column& column, size_t degree) {
    Costs best;
    best.fill(UINT32_MAX);
    Costs coefficients{};
    Costs values{};
    for (size_t k = 0; k <= degree;) {
      uint32_t cost = 0;
      for (size_t j = 0; j < p; ++j) cost += column[j][values[j]];
      best[coefficients[degree]] = std::min(best[coefficients[degree]], cost);
      for (k = 0; k <= degree; ++k) {
        for (size_t j = 0; j < p; ++j) values[j] = (values[j] + pascal[j][k]) % p;
        coefficients[k] = (coefficients[k] + 1) % p;
        if (coefficients[k] != 0) break;
      }
    }
    return best;
  }

  /// The same for a high degree, which constrains only the top `count` coefficients. Dynamic
  /// programming goes through the terms. Its state is their share in these coefficients so far, as
  /// base-p digits with the lowest coefficient last. So the final states 0 .. p - 1 are those where
  /// all higher coefficients are zero.
  static Costs over_syndromes(const Column& column, size_t count) {
    constexpr size_t most_states = p == 7 ? 343 : p == 5 ? 25 : p;
    size_t states = 1;
    for (size_t i = 0; i < count; ++i) states *= p;
    std::array<uint32_t, most_states> reached;
    std::fill_n(reached.begin(), states, UINT32_MAX / 2);
    reached[0] = 0;
    for (size_t j = 0; j < p; ++j) {
      const auto before = reached;
      const auto& moves = syndrome_steps(count)[j];
      std::fill_n(reached.begin(), states, UINT32_MAX / 2);
      for (size_t from = 0; from < states; ++from) {
        for (size_t value = 0, to = from; value < p; ++value, to = moves[to]) {
          reached[to] = std::min(reached[to], before[from] + column[j][value]);
        }
      }
    }
    Costs best;
    std::copy_n(reached.begin(), p, best.begin());
    return best;
  }

  /// [j][state]: the state after term j has grown by one. Its share in coefficient k is
  /// C(p-1-j, p-1-k), the inverse matrix being the mirrored one.
  using Steps = std::array<std::vector<uint16_t>, p>;
  static const Steps& syndrome_steps(size_t count) {
    static const auto tables = [] {
      std::array<Steps, p / 2 + 1> all;
      for (size_t digits = 1, states = p; digits < all.size(); ++digits, states *= p) {
        for (size_t j = 0; j < p; ++j) {
          for (size_t state = 0; state < states; ++state) {
            size_t moved = 0;
            for (size_t i = 0, place = 1; i < digits; ++i, place *= p) {
              moved += (state / place + pascal[p - 1 - j][digits - 1 - i]) % p * place;
            }
            all[digits][j].push_back(moved);
          }
        }
      }
      return all;
    }();
    return tables[count];
  }

  std::vector<CriticalPoint> points_;  // by falling errors
};

std::vector<uint64_t> search_in_bytes(const Engine& engine, const Field& field, ConstView sequences,
                                      uint8_t errors) {
  constexpr size_t task_terms = 256 << 10;
  std::vector<uint64_t> complexities(sequences.rows());
  Pool<cpu::Scratch> scratch;
  const size_t length = sequences.length();
  threads_of(engine).for_ranges(
      sequences.rows(), task_terms / length, [&](size_t first, size_t count) {
        check_interrupt();
        ConstView rows = sequences.slice(first, count);
        Batch copy;
        if (rows.type() != TermType::u8 || !is_unbroken(rows))
          rows = copy = Batch(rows, TermType::u8);
        cpu::find_error_complexities(
            {field.prime(), errors, static_cast<const uint8_t*>(rows.data()), count, length},
            &complexities[first], *scratch.borrow());
      });
  return complexities;
}

std::vector<std::vector<CriticalPoint>> search_rows(const Engine& engine, const Field& field,
                                                    ConstView sequences, uint64_t least,
                                                    uint64_t most) {
  const uint32_t p = field.prime();
  auto* search = ErrorSearch<2>::run;
  if (p == 3) search = ErrorSearch<3>::run;
  if (p == 5) search = ErrorSearch<5>::run;
  if (p == 7) search = ErrorSearch<7>::run;
  std::vector<std::vector<CriticalPoint>> points(sequences.rows());
  threads_of(engine).for_ranges(sequences.rows(), 1024 / (sequences.length() + 1),
                                [&](size_t first, size_t count) {
                                  for (size_t row = first; row < first + count; ++row)
                                    points[row] = search(sequences.slice(row, 1), least, most);
                                });
  return points;
}

}  // namespace

std::vector<uint64_t> complexities_by_columns(const Engine& engine, const Field& field,
                                              ConstView sequences, uint64_t errors) {
  if (field.prime() <= 3 && errors <= cpu::most_byte_errors && !is_reference(engine))
    return search_in_bytes(engine, field, sequences, errors);
  std::vector<uint64_t> complexities;
  for (const auto& points : search_rows(engine, field, sequences, errors, errors)) {
    complexities.push_back(points.front().linear_complexity);
  }
  return complexities;
}

std::vector<std::vector<CriticalPoint>> spectra_by_columns(const Engine& engine, const Field& field,
                                                           ConstView sequences) {
  return search_rows(engine, field, sequences, 0, sequences.length());
}

}  // namespace binomseq::algebra
