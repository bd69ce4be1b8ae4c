// The rows of `lfsr`: a register's terms, or those that a rule keeps of them.
#pragma once

#include <array>
#include <functional>

#include "host/algebra/registers/shift_register.hpp"
#include "host/core/messages/names.hpp"

namespace binomseq::algebra {

inline constexpr auto decimation_names =
    std::to_array<Named<Decimation>>({{"self-shrinking", Decimation::self_shrinking},
                                      {"modified", Decimation::modified},
                                      {"generalized", Decimation::generalized},
                                      {"shrinking", Decimation::shrinking}});

/// One row, from its start.
class RowStream {
 public:
  struct Rule {
    size_t step;                         ///< the terms in a group
    std::optional<ShiftRegister> other;  ///< chooses, where a group is one term
    uint64_t groups;                     ///< until the row ends
    const Polynomial* polynomial;        ///< for messages
    uint64_t barren_groups;              ///< it is an error if so many in a row give no term
  };

  RowStream(const Field& field, ShiftRegister source, std::optional<Rule> rule)
      : prime_(field.prime()),
        type_(register_type(field)),
        source_(std::move(source)),
        rule_(std::move(rule)) {}

  /// Gives what is kept of so many groups, from one group on. Without a rule a group is a term.
  using Definition = std::function<std::vector<uint32_t>(uint64_t first, size_t groups)>;

  /// For the reference back end: from now on the terms come from `definition`.
  void follow(Definition definition);

  /// Fewer than `count` only at the row's end. With a null pointer the terms are only counted.
  uint64_t read(TermPointer<void> to, uint64_t count);

  [[noreturn]] void fail_nothing_kept(uint64_t groups) const;

 private:
  void decimate(Rule& rule, uint64_t wanted);
  size_t keep(Rule& rule, size_t groups);
  size_t keep_by_definition(size_t groups);
  size_t keep_bits(const Rule& rule, size_t groups);
  template <class T>
  size_t keep_terms(const Rule& rule, size_t groups);

  uint32_t prime_;
  TermType type_;
  ShiftRegister source_;
  std::optional<Rule> rule_;
  Definition definition_;
  uint64_t groups_done_ = 0;
  std::vector<uint64_t> terms_;  // of the source, and then those that are kept
  std::vector<uint64_t> choices_;
  std::vector<uint64_t> group_ends_;
  size_t kept_ = 0;
  size_t delivered_ = 0;
  uint64_t barren_ = 0;
};

class RegisterRows {
 public:
  /// Throws InputError for a bad polynomial, state or option.
  RegisterRows(const Engine& engine, const Field& field, std::vector<Polynomial> polynomials,
               LfsrOptions options);

  uint64_t rows() const { return polynomials_.size() * shifts_; }

  /// The length of each row, unless a rule decides it.
  std::optional<uint64_t> length() const { return length_; }

  /// No row is longer.
  uint64_t longest() const { return length_.value_or(groups_); }

  /// Runs through the row, if a rule decides. Throws InputError if that keeps nothing.
  uint64_t length(uint64_t row) const;

  /// Only a row without a rule can begin at a later term.
  RowStream open(uint64_t row, uint64_t first_term = 0) const;
  bool has_rule() const { return options_.decimate != Decimation::none; }

 private:
  RowStream open_registers(uint64_t row, uint64_t first_term) const;

  bool by_definition_;
  Field field_;
  std::vector<Polynomial> polynomials_;
  LfsrOptions options_;
  std::vector<uint32_t> state_;
  std::vector<uint32_t> selector_state_;
  uint64_t shifts_ = 1;  // rows for each polynomial
  uint64_t groups_ = UINT64_MAX;
  std::optional<uint64_t> length_;
};

/// All rows, with a batch for each run of equally long ones. Throws InputError.
std::vector<Batch> register_batches(const Engine& engine, const RegisterRows& rows, TermType type);

}  // namespace binomseq::algebra
