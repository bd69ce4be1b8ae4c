// Makes the members of a family, a few at a time.
#pragma once

#include <binomseq/census.hpp>

#include "host/algebra/registers/register_rows.hpp"
#include "kernels/common/members.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::algebra {

class Members {
 public:
  /// Throws InputError for a family that is empty or too large.
  Members(const Engine& engine, const Field& field, const Family& family);

  /// The part that is given, or else all. Throws InputError if the family does not have it.
  CensusPart checked(std::optional<CensusPart> part) const;

  /// No member is longer.
  uint64_t longest() const { return registers_ ? registers_->longest() : numbered_.length; }

  /// That of all members, unless a rule of decimation decides it.
  std::optional<uint64_t> length() const {
    return registers_ ? registers_->length() : numbered_.length;
  }

  /// Packed for p = 2.
  TermType type() const { return register_type(field_); }

  /// Null for registers.
  const NumberedRows* numbered() const { return registers_ ? nullptr : &numbered_; }

  /// Up to `most` members from `first` on, as many as are equally long. They lie in `scratch`.
  ConstView make(uint64_t first, size_t most, cpu::Scratch& scratch) const;

  /// Some terms of one member, whose length is known. For p = 2 they begin on a byte.
  ConstView make_terms(uint64_t member, uint64_t first_term, size_t count,
                       cpu::Scratch& scratch) const;

 private:
  View room(size_t rows, size_t length, cpu::Scratch& scratch) const;
  void write_random(uint64_t first, uint64_t first_word, View out) const;
  void write_numbers(uint64_t first, View out) const;
  ConstView write_registers(uint64_t first, size_t most, cpu::Scratch& scratch) const;

  Field field_;
  NumberedRows numbered_;
  std::optional<RegisterRows> registers_;
  uint64_t last_;

  // For terms of one byte: the digits of each number below p^group_digits_, the highest first.
  std::vector<std::array<uint8_t, 8>> groups_;
  uint32_t group_digits_ = 0;
};

}  // namespace binomseq::algebra
