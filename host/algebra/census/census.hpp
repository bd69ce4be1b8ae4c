// Counts the members of a family by one measure. They are made in cache, a batch at a time, and go
// through the same kernels as any other rows.
#pragma once

#include <functional>
#include <map>

#include <binomseq/complexity.hpp>

#include "host/algebra/census/members.hpp"
#include "host/algebra/measures.hpp"
#include "host/core/threads/pool.hpp"

namespace binomseq::algebra {

/// The tables of parts add up to that of the whole.
class CensusTable {
 public:
  void add(const CensusLine& line);
  void add(const CensusTable& other);

  /// By ascending value.
  std::vector<CensusLine> lines() const;

 private:
  std::map<int64_t, CensusLine> lines_;
};

class Census {
 public:
  /// Throws InputError for options that conflict, and for members that the measure does not take.
  Census(const Engine& engine, const Field& field, const Family& family,
         const CensusOptions& options);

  const Members& members() const { return members_; }
  const MeasureInfo& measure() const { return *measure_; }
  bool reads_coefficients() const {
    return measure_->kernel && !options_.finite && is_power(members_.longest(), field_.prime());
  }
  CensusPart part() const { return part_; }

  /// The members that all threads count in some hundredths of a second.
  uint64_t round() const;

  /// Adds a part to the table, a round at a time. After each it calls goes_on(its last member), and
  /// stops if that is false.
  void count(CensusPart part, CensusTable& table,
             const std::function<bool(uint64_t)>& goes_on) const;

  /// What measuring a member of this length needs. Throws InputError if the measure does not take
  /// it.
  double work_bytes(uint64_t length) const;

  /// A member's value, from the definitions.
  int64_t expected(uint64_t member) const;

 private:
  Reading reading() const { return options_.finite ? Reading::finite : Reading::periodic; }
  std::optional<NumberedCensus> gpu_job() const;
  void choose_backend();
  void count_round(uint64_t first, uint64_t count, CensusTable& table) const;
  MeasureValues values_of(ConstView rows) const;
  CensusTable count_task(uint64_t first, uint64_t count) const;

  Engine engine_;
  Field field_;
  CensusOptions options_;
  MeasureOptions asked_;
  const MeasureInfo* measure_;
  Members members_;
  CensusPart part_;
  size_t batch_;
  uint64_t task_;
  std::optional<NumberedCensus> on_gpu_;
  AbstractBackend* gpu_ = nullptr;
  mutable Pool<cpu::Scratch> scratch_;
};

}  // namespace binomseq::algebra
