#include "host/algebra/census/census.hpp"

#include <fmt/format.h>

#include "host/algebra/k_error/k_error.hpp"
#include "host/algebra/registers/any_period.hpp"
#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "host/engine/access.hpp"
#include "host/reference/periods.hpp"
#include "system/interrupt.hpp"

namespace binomseq {
namespace algebra {
namespace {

/// A batch of members and their values stay in L2.
constexpr size_t batch_bytes = 128 << 10;

/// A task has so many batches, and a round so many tasks for each thread, so that threads end
/// together.
constexpr size_t task_batches = 16;
constexpr size_t round_tasks = 8;

/// A GPU's round is some dozens of launches, and a member must fit its memory with room to spare.
constexpr uint64_t gpu_round_terms = uint64_t{1} << 33;
constexpr uint64_t longest_gpu_member = 1 << 28;

/// No measure is above the length. Values near the top of that range, which are nearly all that
/// occur, are counted in an array, and so are those near its bottom.
class Tally {
 public:
  explicit Tally(uint64_t length)
      : length_(length), near_(std::min<uint64_t>(length + 2, 2 * reach)) {}

  void add(const MeasureValues& values, uint64_t first_member) {
    const uint64_t size = near_.size();
    const uint64_t gap = length_ + 2 - size;
    Counter* near = near_.data();
    uint64_t member = first_member;
    for (const uint64_t value : values) {
      const uint64_t place = value + 1 < reach ? value + 1 : value + 1 - gap;
      if (gap != 0 && value + 1 >= reach && value + 1 < gap + reach) {
        table_.add({static_cast<int64_t>(value), 1, member});
      } else {
        if (near[place].value == unseen) [[unlikely]]
          near[place] = {static_cast<int64_t>(value), member};
        ++near[place].counts[member % 4];
      }
      ++member;
    }
  }

  CensusTable table() && {
    for (const auto& [value, first, counts] : near_) {
      if (value != unseen)
        table_.add({value, counts[0] + counts[1] + counts[2] + counts[3], first});
    }
    return std::move(table_);
  }

 private:
  static constexpr uint64_t reach = 512;
  static constexpr int64_t unseen = -2;

  /// Neighbours mostly have the same value. With one count, each would wait for the one before.
  struct Counter {
    int64_t value = unseen;
    uint64_t first = 0;
    std::array<uint64_t, 4> counts = {};
  };

  uint64_t length_;
  std::vector<Counter> near_;
  CensusTable table_;
};

const MeasureInfo* only_measure(const CensusOptions& options, const MeasureOptions& asked) {
  std::vector<std::string> named;
  const Measures measures = asked_for(asked);
  for (const MeasureInfo* measure : std::span(measures).subspan(1))
    named.emplace_back(measure->option);
  if (options.finite) named.emplace_back("finite");
  if (options.any_period && !measures.back()->takes_any_period) named.emplace_back("any-period");
  if (options.finite && options.any_period) named = {"finite", "any-period"};
  if (named.size() > 1)
    throw HintedError(fmt::format("`--{}` and `--{}` do not go together", named[0], named[1]));
  return measures.back();
}

}  // namespace

void CensusTable::add(const CensusLine& line) {
  const auto [found, is_new] = lines_.try_emplace(line.value, line);
  if (!is_new)
    found->second = {line.value, found->second.count + line.count,
                     std::min(found->second.first, line.first)};
}

void CensusTable::add(const CensusTable& other) {
  for (const auto& [value, line] : other.lines_) add(line);
}

std::vector<CensusLine> CensusTable::lines() const {
  std::vector<CensusLine> all;
  all.reserve(lines_.size());
  for (const auto& [value, line] : lines_) all.push_back(line);
  return all;
}

Census::Census(const Engine& engine, const Field& field, const Family& family,
               const CensusOptions& options)
    : engine_(engine),
      field_(field),
      options_(options),
      asked_(MeasureOptions::of(options)),
      measure_(only_measure(options, asked_)),
      members_(engine, field, family),
      part_(members_.checked(options.part)),
      batch_(std::max<size_t>(
          batch_bytes / (bytes_of(members_.type(), members_.longest()) + sizeof(uint64_t)), 1)),
      task_(batch_ * (batch_ == 1 ? 1 : task_batches)) {
  if (const auto length = members_.length()) work_bytes(*length);
  choose_backend();
}

std::optional<NumberedCensus> Census::gpu_job() const {
  const NumberedRows* rows = members_.numbered();
  if (rows == nullptr || (!options_.finite && !is_power(rows->length, field_.prime())))
    return std::nullopt;
  const std::optional<Counted> what = options_.finite ? Counted::finite : measure_->on_gpu;
  if (!what) return std::nullopt;
  const NumberedCensus job{*rows, *what, options_.errors.value_or(0)};
  return job.has_gpu_kernel() && rows->length <= longest_gpu_member ? std::optional(job)
                                                                    : std::nullopt;
}

void Census::choose_backend() {
  on_gpu_ = gpu_job();
  const double members = static_cast<double>(part_.last - part_.first) + 1;
  if (on_gpu_) gpu_ = gpu_for_census(engine_, members * static_cast<double>(members_.longest()));
  if (gpu_ != nullptr || options_of(engine_).backend != Backend::cuda) return;
  throw HintedError(
      "a GPU has no kernel for this census\nit counts `--every` and `--random` by complexity, "
      "degree or weight, "
      "and for p = 2 and up to 256 terms also with `--finite` or `--errors`; `--backend auto` "
      "takes the CPU for the rest");
}

double Census::work_bytes(uint64_t length) const {
  const bool is_period = is_power(length, field_.prime());
  if (options_.errors && (is_period || options_.any_period))
    return k_error_bytes(field_, length, options_.errors);
  if (options_.finite || (options_.any_period && !is_period))
    return register_bytes(field_, length, {reading()});
  if (is_period) return 0;
  const bool is_complexity = measure_ == all_measures.data();
  throw HintedError(no_power_text(length, field_.prime()) +
                    (is_complexity ? "\n`--any-period` and `--finite` take any length" : ""));
}

uint64_t Census::round() const {
  if (gpu_ != nullptr) return gpu_round_terms / members_.longest();
  return task_ * round_tasks * threads_of(engine_).count();
}

MeasureValues Census::values_of(ConstView rows) const {
  if (!members_.length()) work_bytes(rows.length());
  if (measure_ != all_measures.data() ||
      (!options_.finite && is_power(rows.length(), field_.prime())))
    return measure_->of_rows(engine_, field_, rows, asked_);
  return find_registers(engine_, field_, rows, {reading()}).complexities;
}

CensusTable Census::count_task(uint64_t first, uint64_t count) const {
  const auto scratch = scratch_.borrow();
  Tally tally(members_.longest());
  for (uint64_t done = 0; done < count;) {
    const ConstView rows =
        members_.make(first + done, std::min<uint64_t>(batch_, count - done), *scratch);
    tally.add(values_of(rows), first + done);
    done += rows.rows();
  }
  return std::move(tally).table();
}

void Census::count_round(uint64_t first, uint64_t count, CensusTable& table) const {
  if (gpu_ != nullptr && on_gpu_) {
    for (const CensusLine& line :
         gpu_->census({on_gpu_->members, on_gpu_->what, on_gpu_->errors, first, count}))
      table.add(line);
    return;
  }
  std::vector<CensusTable> tables(divide_up(count, task_));
  threads_of(engine_).for_ranges(count, task_, [&](size_t done, size_t members) {
    tables[done / task_] = count_task(first + done, members);
  });
  for (const CensusTable& each : tables) table.add(each);
}

void Census::count(CensusPart part, CensusTable& table,
                   const std::function<bool(uint64_t)>& goes_on) const {
  for (uint64_t first = part.first;;) {
    check_interrupt();
    const uint64_t count = std::min(part.last - first, round() - 1) + 1;
    count_round(first, count, table);
    const uint64_t last = first + (count - 1);
    if (!goes_on(last) || last == part.last) return;
    first = last + 1;
  }
}

int64_t Census::expected(uint64_t member) const {
  const auto scratch = scratch_.borrow();
  const ConstView row = members_.make(member, 1, *scratch);
  const reference::Terms terms = reference::row_terms(row, 0);
  const uint32_t p = field_.prime();
  if (measure_->reference == nullptr)
    return static_cast<int64_t>(
        measure_->of_rows(Engine({.backend = Backend::reference}), field_, row, asked_)[0]);
  if (options_.finite) return std::ssize(reference::massey(p, terms).polynomial) - 1;
  if (!is_power(row.length(), p)) return std::ssize(reference::minimal_polynomial(p, terms)) - 1;
  return measure_->reference(p, reference::decompose(p, terms));
}

}  // namespace algebra

std::vector<CensusLine> Engine::census(const Field& field, const Family& family,
                                       const CensusOptions& options) const {
  const algebra::Census census(*this, field, family, options);
  algebra::CensusTable table;
  census.count(census.part(), table, [](uint64_t /*last*/) { return true; });
  return table.lines();
}

}  // namespace binomseq
