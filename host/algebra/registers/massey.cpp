// Berlekamp and Massey's method, in less than quadratic time.
//
// A register of length L is its connection polynomial C = 1 + c_1 x + ... + c_L x^L. With the terms
// as a series S, coefficient n of C S is the *discrepancy* d by which it misses term n. Step n
// cancels that with B, a shifted and scaled copy of C from before L last grew. Both right sides
// take the old C and B:
//
//     C <- C - d B        B <- x C / d   if d is not 0 and 2 L <= n: then L grows to n + 1 - L
//                         B <- x B       otherwise
//
// It starts from C = 1 and B = x. A step is linear, so the same one updates any *column* of two
// polynomials, a top like C and a bottom like B. The column of the two *series* (C S, B S) gives
// the discrepancies, so the complexity needs no C at all. The series start as (S, 1 + x S).
//
// Many steps are one 2 by 2 matrix of polynomials, and k steps see only k terms of the series. So a
// long run is split in two. The first part's matrix brings the series up to date for the second,
// and the product of both matrices is that of the whole. The results are Massey's, step for step.
#include "host/algebra/registers/massey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include <binomseq/error.hpp>

#include "host/algebra/registers/massey_steps.hpp"
#include "host/core/checks.hpp"
#include "host/core/messages/progress.hpp"
#include "host/core/numbers/primitive_root.hpp"
#include "host/engine/access.hpp"
#include "host/reference/periods.hpp"
#include "system/interrupt.hpp"

namespace binomseq {
namespace algebra {
namespace {

/// A shorter row is done before its progress would show.
constexpr size_t shown_steps = 1 << 20;

template <class Steps>
class Recursion {
  using Word = typename Steps::Word;
  using Matrix = std::array<Column<Word>, 2>;

 public:
  Recursion(Steps& steps, MasseyState& state, size_t all)
      : steps_(steps), state_(state), all_(all) {}

  /// Runs so many steps, and returns their matrix if it is `wanted`.
  Matrix run(Column<Word> series, size_t count, bool wanted) {
    check_interrupt();
    if (all_ >= shown_steps)
      ProgressScope::tell("Berlekamp-Massey", static_cast<double>(state_.step),
                          static_cast<double>(all_), "steps");
    Matrix matrix = {Column<Word>{{{1}, {}}}, Column<Word>{{{}, {1}}}};
    const size_t words = divide_up(count, Steps::per_word);
    if (std::ranges::all_of(series[0], [](Word word) { return word == 0; })) {
      // The register is right throughout, and B only moves.
      state_.step += count;
      state_.slack += static_cast<int64_t>(count);
      matrix[1][1].assign(count / Steps::per_word, 0);
      matrix[1][1].push_back(Word{1} << count % Steps::per_word);
      return matrix;
    }
    if (words <= Steps::shortest_run) {
      steps_.run({&series, 1}, count, std::span(matrix).first(wanted ? 2 : 0), {&state_, 1});
      return trimmed(std::move(matrix));
    }
    const size_t first = Steps::shortest_run * std::bit_floor((words - 1) / Steps::shortest_run);
    matrix = run(part_of(series, 0, first), first * Steps::per_word, true);
    const size_t reach = std::min(first, longest(matrix));  // how far back the product looks
    series = part_of(series, first - reach, words);
    steps_.multiply(matrix, {&series, 1}, reach, words - first);
    const Matrix second = run(std::move(series), count - first * Steps::per_word, wanted);
    if (wanted)
      steps_.multiply(second, matrix, 0,
                      longest(second) + longest(matrix) - (Steps::per_word == 1 ? 1 : 0));
    return trimmed(std::move(matrix));
  }

 private:
  static Column<Word> part_of(const Column<Word>& series, size_t first, size_t end) {
    return {std::vector(series[0].data() + first, series[0].data() + end),
            std::vector(series[1].data() + first, series[1].data() + end)};
  }

  static size_t longest(const Matrix& matrix) {
    return std::max(
        {matrix[0][0].size(), matrix[0][1].size(), matrix[1][0].size(), matrix[1][1].size()});
  }

  static Matrix trimmed(Matrix matrix) {
    for (size_t i = 0; i < 4; ++i) {
      std::vector<Word>& entry = matrix[i / 2][i % 2];
      while (!entry.empty() && entry.back() == 0) entry.pop_back();
    }
    return matrix;
  }

  Steps& steps_;
  MasseyState& state_;
  size_t all_;  // steps
};

/// Packed terms have the first in a byte's highest bit, and polynomials the lowest power in the
/// lowest.
uint64_t reversed_in_bytes(uint64_t x) {
  x = (x & 0x5555555555555555) << 1 | (x >> 1 & 0x5555555555555555);
  x = (x & 0x3333333333333333) << 2 | (x >> 2 & 0x3333333333333333);
  return (x & 0x0F0F0F0F0F0F0F0F) << 4 | (x >> 4 & 0x0F0F0F0F0F0F0F0F);
}

/// The rows end to end, each `copies` times.
void lay_out(ConstView rows, size_t copies, TermPointer<void> to) {
  if (copies == 1 && is_unbroken(rows))
    return copy_terms(row_of(rows), to, rows.rows() * rows.length());
  for (size_t i = 0; i < rows.rows() * copies; ++i)
    copy_terms(row_of(rows, i / copies), to + i * rows.length(), rows.length());
}

/// (S, 1 + x S) for each row. Bits past the last step may be anything.
void load_series(ConstView rows, size_t copies, std::span<Column<uint64_t>> series) {
  const size_t steps = copies * rows.length();
  std::vector<uint64_t> bits(rows.rows() * steps / 64 + 3);
  lay_out(rows, copies, {bits.data(), TermType::bit});
  std::ranges::transform(bits, bits.begin(), reversed_in_bytes);
  for (size_t row = 0; row < rows.rows(); ++row) {
    auto& [top, bottom] = series[row];
    top.resize(divide_up<size_t>(steps, 64));
    bottom.resize(top.size());
    for (size_t i = 0, at = row * steps; i < top.size(); ++i, at += 64) {
      top[i] = bits[at / 64] >> at % 64 | bits[at / 64 + 1] << 1 << (63 - at % 64);
      bottom[i] = top[i] << 1 | (i == 0 ? 1 : top[i - 1] >> 63);
    }
  }
}

void load_series(ConstView rows, size_t copies, std::span<Column<uint32_t>> series) {
  for (size_t row = 0; row < rows.rows(); ++row) {
    auto& [top, bottom] = series[row];
    top.resize(copies * rows.length());
    lay_out(rows.slice(row, 1), copies, {top.data(), TermType::u32});
    bottom.assign(1, 1);
    bottom.insert(bottom.end(), top.begin(), top.end() - 1);
  }
}

/// The characteristic polynomial has the coefficients of C in reverse order.
template <class Steps>
std::vector<uint32_t> characteristic(const std::vector<typename Steps::Word>& connection,
                                     size_t length) {
  std::vector<uint32_t> polynomial(length + 1);
  for (size_t i = 0; i < std::min(length + 1, connection.size() * Steps::per_word); ++i)
    polynomial[length - i] = Steps::per_word == 1
                                 ? connection[i]
                                 : connection[i / Steps::per_word] >> i % Steps::per_word & 1;
  return polynomial;
}

std::vector<ProfilePoint> profile_of(const std::vector<uint64_t>& growth) {
  std::vector<ProfilePoint> profile;
  profile.reserve(growth.size());
  for (const uint64_t step : growth)
    profile.push_back(
        {step + 1, step + 1 - (profile.empty() ? 0 : profile.back().linear_complexity)});
  return profile;
}

void by_definition(const Field& field, ConstView rows, size_t row, const MasseyOptions& options,
                   MasseyResults& results) {
  const reference::Terms terms = reference::row_terms(rows, row);
  const reference::Massey found =
      options.reading == Reading::finite
          ? reference::massey(field.prime(), terms)
          : reference::Massey{reference::minimal_polynomial(field.prime(), terms), {}};
  results.complexities[row] = found.polynomial.size() - 1;
  if (options.polynomials) results.polynomials[row] = found.polynomial;
  if (options.profiles) results.profiles[row] = rises_in(found.complexities);
}

/// One thread's work on groups of rows. It keeps its buffers from group to group.
template <class Steps>
class RowGroups {
  using Word = typename Steps::Word;

 public:
  RowGroups(Steps steps, const MasseyOptions& options, MasseyResults& results)
      : steps_(std::move(steps)), options_(options), results_(results) {}

  /// A period of N terms has a complexity of at most N, so 2 N terms decide it.
  void run(ConstView rows, size_t first_row) {
    const size_t copies = options_.reading == Reading::periodic ? 2 : 1;
    const size_t count = copies * rows.length();
    series_.resize(rows.rows());
    load_series(rows, copies, std::span(series_));
    states_.assign(rows.rows(), {});
    std::vector<std::vector<uint64_t>> growth(options_.profiles ? rows.rows() : 0);
    for (size_t row = 0; row < growth.size(); ++row) states_[row].growth = &growth[row];
    std::vector<Column<Word>> registers(options_.polynomials ? rows.rows() : 0, one_and_x());
    if (count <= steps_.longest_direct * Steps::per_word) {
      steps_.run(series_, count, registers, states_);
    } else {
      for (size_t row = 0; row < rows.rows(); ++row) {
        const auto matrix = Recursion(steps_, states_[row], count)
                                .run(std::move(series_[row]), count, options_.polynomials);
        if (options_.polynomials)
          steps_.multiply(matrix, {&registers[row], 1}, 0,
                          states_[row].length() / Steps::per_word + 1);
      }
    }
    for (size_t row = 0; row < rows.rows(); ++row) {
      const uint64_t length = results_.complexities[first_row + row] = states_[row].length();
      if (options_.polynomials)
        results_.polynomials[first_row + row] = characteristic<Steps>(registers[row][0], length);
      if (options_.profiles) results_.profiles[first_row + row] = profile_of(growth[row]);
    }
  }

 private:
  static Column<Word> one_and_x() {
    return {std::vector<Word>{1},
            Steps::per_word == 1 ? std::vector<Word>{0, 1} : std::vector<Word>{2}};
  }

  Steps steps_;
  const MasseyOptions& options_;
  MasseyResults& results_;
  std::vector<Column<Word>> series_;
  std::vector<MasseyState> states_;
};

}  // namespace

std::vector<ProfilePoint> rises_in(const std::vector<uint64_t>& complexities) {
  std::vector<ProfilePoint> rises;
  for (size_t n = 0; n < complexities.size(); ++n) {
    if (complexities[n] > (n == 0 ? 0 : complexities[n - 1]))
      rises.push_back({n + 1, complexities[n]});
  }
  return rises;
}

/// The least period divides the length. So the length is divided by each of its prime factors, for
/// as long as the row still repeats.
uint64_t least_period(ConstView row) {
  // Packed terms are compared in aligned copies, a piece at a time: most differ early.
  constexpr size_t piece = 1 << 10;
  const auto repeats = [&, terms = row_of(row)](uint64_t period, uint64_t within) {
    if (row.type() != TermType::bit)
      return std::memcmp(terms.base, (terms + period).element(),
                         bytes_of(row.type(), within - period)) == 0;
    for (uint64_t at = period; at < within; at += piece) {
      std::array<uint8_t, piece / 8> early{};
      std::array<uint8_t, piece / 8> late{};
      const size_t count = std::min<uint64_t>(piece, within - at);
      copy_terms(terms + (at - period), {early.data(), TermType::bit}, count);
      copy_terms(terms + at, {late.data(), TermType::bit}, count);
      if (early != late) return false;
    }
    return true;
  };
  uint64_t period = row.length();
  for (const uint64_t factor : prime_factors(row.length())) {
    while (period % factor == 0 && repeats(period / factor, period)) period /= factor;
  }
  return period;
}

MasseyResults::MasseyResults(size_t rows, const MasseyOptions& options)
    : complexities(rows),
      periods(options.reading == Reading::periodic ? rows : 0),
      polynomials(options.polynomials ? rows : 0, {1}),
      profiles(options.profiles ? rows : 0),
      factors(options.factors ? rows : 0) {}

MasseyResults berlekamp_massey(const Engine& engine, const Field& field, ConstView rows,
                               const MasseyOptions& options) {
  const bool periodic = options.reading == Reading::periodic;
  (periodic ? require_any_periods : require_layout)(field, rows);
  require_lfsr_length(field, rows.length());
  require_residues(field, rows);
  MasseyResults results(rows.rows(), options);
  if (rows.length() == 0) return results;

  // Rows of bits run side by side in the lanes of a vector, unless they are long.
  const bool shares_lanes =
      field.prime() == 2 && rows.length() <= BinarySteps::longest_direct * BinarySteps::per_word;
  const size_t group = shares_lanes ? std::clamp<size_t>(2048 / rows.length() * 8, 8, 64) : 1;
  const size_t task =
      group *
      std::max<size_t>((field.prime() == 2 ? 1 << 18 : 1 << 12) / (group * rows.length()), 1);
  threads_of(engine).for_ranges(rows.rows(), task, [&](size_t first, size_t count) {
    const auto run = [&](auto steps) {
      RowGroups groups(std::move(steps), options, results);
      for (size_t row = first; row < first + count; row += group)
        groups.run(rows.slice(row, std::min(group, first + count - row)), row);
    };
    if (is_reference(engine)) {
      for (size_t row = first; row < first + count; ++row)
        by_definition(field, rows, row, options, results);
    } else {
      field.prime() == 2 ? run(BinarySteps()) : run(OddSteps(field));
    }
    for (size_t row = first; periodic && row < first + count; ++row)
      results.periods[row] = least_period(rows.slice(row, 1));
  });
  return results;
}

void require_lfsr_length(const Field& field, uint64_t length) {
  const int limit = field.prime() == 2 ? 28 : 24;
  if (length <= uint64_t{1} << limit) return;
  throw InputError(fmt::format(
      "the limit of the Berlekamp-Massey method is 2^{} terms for this p, not {}", limit, length));
}

double massey_bytes(const Field& field, uint64_t length, Reading reading) {
  // Up to 2^18 terms the buffers of the NTTs are a few MiB, and are not counted.
  const double per_step = field.prime() == 2 ? 4 : length <= 1 << 18 ? 12 : 160;
  return per_step * static_cast<double>(length) * (reading == Reading::periodic ? 2 : 1);
}

}  // namespace algebra

std::string algebra::binomial_power_text(const Index& linear_complexity) {
  return linear_complexity == 0 ? "1" : "(x-1)^" + linear_complexity.to_string();
}

std::string algebra::register_text(const Field& field, const Lfsr& lfsr) {
  return is_power(lfsr.period, field.prime()) ? binomial_power_text(lfsr.linear_complexity())
                                              : polynomial_text(lfsr.polynomial);
}

std::vector<std::vector<ProfilePoint>> complexity_profile(const Engine& engine, const Field& field,
                                                          ConstView strings) {
  return algebra::berlekamp_massey(engine, field, strings,
                                   {.reading = Reading::finite, .profiles = true})
      .profiles;
}

std::string polynomial_text(const Polynomial& polynomial) {
  std::string text;
  for (size_t power = polynomial.size(); power-- > 0;) {
    const uint32_t coefficient = polynomial[power];
    if (coefficient == 0) continue;
    if (!text.empty()) text += " + ";
    if (coefficient != 1 || power == 0)
      text += std::to_string(coefficient) + (power == 0 ? "" : "*");
    if (power != 0) text += power == 1 ? "x" : "x^" + std::to_string(power);
  }
  return text.empty() ? "0" : text;
}

}  // namespace binomseq
