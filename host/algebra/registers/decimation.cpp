// Each rule keeps a term where a *choice* is 1: another register's term, or the sum of the terms
// before it in its group.
#include <fmt/format.h>

#include <algorithm>

#include <binomseq/error.hpp>

#include "host/algebra/registers/massey.hpp"
#include "host/algebra/registers/register_rows.hpp"
#include "host/core/messages/message.hpp"
#include "kernels/cpu/registers/compress.hpp"

namespace binomseq::algebra {
namespace {

/// Replaces each packed bit by the sum of all up to it.
void accumulate_bits(uint64_t* words, size_t count) {
  uint64_t carry = 0;
  for (size_t i = 0; i < count; ++i) {
    uint64_t sums = __builtin_bswap64(words[i]);
    for (int shift = 1; shift < 64; shift *= 2) sums ^= sums >> shift;
    words[i] = __builtin_bswap64(sums ^ carry);
    carry ^= 0 - (sums & 1);
  }
}

/// The inverse of that.
void difference_bits(uint64_t* words, size_t count) {
  uint64_t before = 0;
  for (size_t i = 0; i < count; ++i) {
    const uint64_t sums = __builtin_bswap64(words[i]);
    words[i] = __builtin_bswap64(sums ^ (sums >> 1 | before << 63));
    before = sums;
  }
}

}  // namespace

void RowStream::fail_nothing_kept(uint64_t groups) const {
  const std::string name =
      rule_ && rule_->polynomial != nullptr ? polynomial_text(*rule_->polynomial) : "";
  throw InputError(
      fmt::format("the rule keeps nothing of {} groups of terms in a row, in the register {}\nit "
                  "keeps about one in p, "
                  "and of some registers none at all",
                  groups, printable(name)));
}

uint64_t RowStream::read(TermPointer<void> to, uint64_t count) {
  if (!rule_) {
    source_.read(to, count);
    return count;
  }
  uint64_t done = 0;
  while (done < count && (delivered_ < kept_ || rule_->groups != 0)) {
    if (delivered_ == kept_) decimate(*rule_, count - done);
    const size_t part = std::min<uint64_t>(count - done, kept_ - delivered_);
    if (to.base != nullptr && part != 0)
      copy_terms({terms_.data(), type_, delivered_}, to + done, part);
    delivered_ += part;
    done += part;
  }
  return done;
}

void RowStream::decimate(Rule& rule, uint64_t wanted) {
  if (barren_ >= rule.barren_groups) fail_nothing_kept(barren_);
  const uint64_t most = std::max<uint64_t>(terms_in(type_, 16 << 10) / rule.step, 1);
  const size_t groups = std::min({rule.groups, most, (std::min(wanted, most) + 32) * prime_});
  terms_.resize(bytes_of(type_, groups * rule.step) / sizeof(uint64_t) + 2);
  kept_ = definition_ ? keep_by_definition(groups) : keep(rule, groups);
  delivered_ = 0;
  barren_ = kept_ == 0 ? barren_ + groups : 0;
  rule.groups -= groups;
  groups_done_ += groups;
}

void RowStream::follow(Definition definition) {
  definition_ = std::move(definition);
  if (!rule_) rule_ = {1, std::nullopt, UINT64_MAX, nullptr, UINT64_MAX};
}

size_t RowStream::keep_by_definition(size_t groups) {
  const std::vector<uint32_t> kept = definition_(groups_done_, groups);
  if (!kept.empty()) copy_terms({kept.data(), TermType::u32}, {terms_.data(), type_}, kept.size());
  return kept.size();
}

size_t RowStream::keep(Rule& rule, size_t groups) {
  choices_.assign(terms_.size(), 0);
  source_.read({terms_.data(), type_}, groups * rule.step);
  if (rule.other) rule.other->read({choices_.data(), type_}, groups);
  if (type_ == TermType::bit) return keep_bits(rule, groups);
  return with_element_type(type_, [&]<class T>(T) { return keep_terms<T>(rule, groups); });
}

size_t RowStream::keep_bits(const Rule& rule, size_t groups) {
  size_t words = divide_up<size_t>(groups * rule.step, 64);
  size_t bits = groups * rule.step;
  if (rule.step == 2) {
    for (size_t i = 0; i < words; ++i) choices_[i] = terms_[i] >> 1 & 0x5555555555555555;
  } else if (rule.step > 2) {
    // The running sum grows over a group by the sum of that group: its choice plus its last term.
    if (group_ends_.size() < words) {
      group_ends_.assign(words, 0);
      const View ends(group_ends_.data(), TermType::bit, 1, 64 * words);
      for (size_t n = rule.step - 1; n < ends.length(); n += rule.step) ends.set(0, n, 1);
    }
    choices_ = terms_;
    accumulate_bits(choices_.data(), words);
    cpu::compress_bits(choices_.data(), group_ends_.data(), words, choices_.data());
    cpu::compress_bits(terms_.data(), group_ends_.data(), words, terms_.data());
    bits = groups;
    words = divide_up<size_t>(bits, 64);
    difference_bits(choices_.data(), words);
    for (size_t i = 0; i < words; ++i) choices_[i] ^= terms_[i];
  }
  zero_terms({choices_.data(), TermType::bit, bits}, 64 * words - bits);
  return cpu::compress_bits(terms_.data(), choices_.data(), words, terms_.data());
}

template <class T>
size_t RowStream::keep_terms(const Rule& rule, size_t groups) {
  auto* terms = reinterpret_cast<T*>(terms_.data());
  auto* choices = reinterpret_cast<T*>(choices_.data());
  const size_t step = rule.step;
  const Modulus modulus(prime_);
  for (size_t group = 0; step > 1 && group < groups; ++group) {
    const T* first = terms + group * step;
    uint32_t sum = first[0];
    for (size_t i = 1; i + 1 < step; ++i) sum = modulus.add(sum, first[i]);
    choices[group] = static_cast<T>(sum);
    terms[group] = first[step - 1];
  }
  return cpu::compress_terms(type_, terms, choices, groups);
}

}  // namespace binomseq::algebra
