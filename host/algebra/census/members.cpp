// Rows are written in whole words, which run on into the next row or into the slack behind the
// last.
#include "host/algebra/census/members.hpp"

#include <fmt/format.h>

#include <cstring>

#include "host/core/messages/hints.hpp"

namespace binomseq::algebra {
namespace {

/// No member that is a number has more digits.
constexpr size_t most_digits = 64;
constexpr size_t slack_bytes = 2 * most_digits;

/// A table of so many groups of digits stays in L1.
constexpr uint64_t most_groups = 2187;

constexpr uint64_t longest_member = uint64_t{1} << 40;

NumberedRows numbered_rows(const Field& field, const Family& family) {
  if (const auto* random = std::get_if<RandomRows>(&family))
    return {field.prime(), random->length, true, random->seed};
  const auto* every = std::get_if<EveryRow>(&family);
  return {field.prime(), every != nullptr ? every->length : 1, false, 0};
}

uint64_t last_number(uint32_t prime, uint64_t length) {
  Uint128 count = 1;
  for (uint64_t digit = 0; digit < length && count <= Uint128{1} << 64; ++digit) count *= prime;
  if (count <= Uint128{1} << 64) return static_cast<uint64_t>(count - 1);
  throw HintedError(fmt::format(
      "there are {}^{} rows, which is past the limit of 2^64\n`--random N` takes a sample", prime,
      length));
}

void store_bits(uint8_t* to, uint64_t word) {
  word = __builtin_bswap64(word);
  std::memcpy(to, &word, sizeof(word));
}

/// Calls write(row, n, count, word) for terms n to n + count - 1 of each row. The words are made
/// many at a time, so that the processor overlaps their long chains of products.
template <class T, class Write>
void write_words(const NumberedRows& members, Uint128 position, View out, Write write) {
  const size_t length = out.length();
  const size_t word_terms = members.word_terms;
  const size_t pitch = out.row_bytes() / sizeof(T);
  auto* row = static_cast<T*>(out.data());
  size_t n = 0;
  std::array<uint64_t, 256> words{};
  for (size_t left = out.rows() * divide_up(length, word_terms); left != 0;) {
    const size_t skipped = position % 4;
    const size_t count = std::min(left, words.size() - skipped);
    for (size_t i = 0; i < skipped + count; i += 4) {
      const RandomBlock block(members.seed, position / 4 + i / 4);
      words[i] = block.a, words[i + 1] = block.b, words[i + 2] = block.c, words[i + 3] = block.d;
    }
    for (const uint64_t word : std::span(words).subspan(skipped, count)) {
      write(row, n, std::min(word_terms, length - n), word);
      if ((n += word_terms) < length) continue;
      n = 0;
      row += pitch;
    }
    position += count;
    left -= count;
  }
}

}  // namespace

Members::Members(const Engine& engine, const Field& field, const Family& family)
    : field_(field), numbered_(numbered_rows(field, family)) {
  if (numbered_.length == 0 || numbered_.length > longest_member)
    throw HintedError("`--length` must be from 1 to 2^40");
  if (const auto* registers = std::get_if<Registers>(&family)) {
    last_ =
        registers_.emplace(engine, field, registers->polynomials, registers->options).rows() - 1;
    if (longest() == 0 || longest() > longest_member)
      throw InputError("a member must have from 1 to 2^40 terms");
    return;
  }
  const auto* random = std::get_if<RandomRows>(&family);
  if (random != nullptr && random->count == 0) throw HintedError("`--random` must be at least 1");
  last_ = random != nullptr ? random->count - 1 : last_number(field.prime(), numbered_.length);
  if (type() != TermType::u8) return;
  uint64_t count = 1;
  for (; count * field.prime() <= most_groups && group_digits_ < numbered_.length;
       count *= field.prime())
    ++group_digits_;
  groups_.resize(count);
  for (uint64_t number = 0; number < count; ++number) {
    for (uint64_t i = group_digits_, rest = number; i-- > 0; rest /= field.prime())
      groups_[number][i] = rest % field.prime();
  }
}

CensusPart Members::checked(std::optional<CensusPart> part) const {
  const auto [first, last] = part.value_or(CensusPart{0, last_});
  if (first <= last && last <= last_) return {first, last};
  throw InputError(
      fmt::format("the part {}..{} is not among the members 0..{}", first, last, last_));
}

View Members::room(size_t rows, size_t length, cpu::Scratch& scratch) const {
  return {scratch.reserve<uint8_t>(rows * bytes_of(type(), length) + slack_bytes), type(), rows,
          length};
}

ConstView Members::make(uint64_t first, size_t most, cpu::Scratch& scratch) const {
  if (registers_) return write_registers(first, most, scratch);
  const View out = room(most, numbered_.length, scratch);
  numbered_.is_random ? write_random(first, 0, out) : write_numbers(first, out);
  return out;
}

ConstView Members::make_terms(uint64_t member, uint64_t first_term, size_t count,
                              cpu::Scratch& scratch) const {
  if (!numbered_.is_random) return columns_of(make(member, 1, scratch), first_term, count);
  const uint64_t skipped = first_term % numbered_.word_terms;
  const View out = room(1, skipped + count, scratch);
  write_random(member, first_term / numbered_.word_terms, out);
  return columns_of(out, skipped, count);
}

void Members::write_random(uint64_t first, uint64_t first_word, View out) const {
  const auto for_each_word = [&]<class T>(T, auto write) {
    write_words<T>(numbered_, numbered_.position(first, first_word), out, write);
  };
  if (type() == TermType::bit) {
    return for_each_word(uint8_t{}, [](uint8_t* bytes, size_t n, size_t count, uint64_t word) {
      store_bits(bytes + n / 8, word & UINT64_MAX << (64 - count));
    });
  }
  if (type() == TermType::u8) {
    return for_each_word(
        uint8_t{}, [table = groups_.data(), radix = groups_.size(), step = size_t{group_digits_}](
                       uint8_t* terms, size_t n, size_t count, uint64_t word) {
          for (size_t i = 0; i < count; i += step)
            std::memcpy(terms + n + i, &table[take_digit(word, radix)], 8);
        });
  }
  with_element_type(type(), [&]<class T>(T) {
    for_each_word(T{}, [prime = field_.prime()](T* terms, size_t n, size_t count, uint64_t word) {
      for (size_t i = 0; i < count; ++i) terms[n + i] = static_cast<T>(take_digit(word, prime));
    });
  });
}

void Members::write_numbers(uint64_t first, View out) const {
  const size_t length = out.length();
  const auto write_digits = [&](uint64_t number, View to, size_t row) {
    for (size_t n = length; n-- > 0; number /= field_.prime())
      to.set(row, n, number % field_.prime());
  };
  auto* to = static_cast<uint8_t*>(out.data());
  const size_t pitch = out.row_bytes();
  if (type() == TermType::bit) {
    for (size_t row = 0; row < out.rows(); ++row)
      store_bits(to + row * pitch, (first + row) << (64 - length));
  } else if (type() != TermType::u8) {
    for (size_t row = 0; row < out.rows(); ++row) write_digits(first + row, out, row);
  } else {
    // Neighbours differ only in their last group of digits.
    std::array<uint8_t, most_digits> digits{};
    for (size_t row = 0; row < out.rows();) {
      write_digits(first + row, View(digits.data(), 1, length), 0);
      for (size_t group = (first + row) % groups_.size();
           group < groups_.size() && row < out.rows(); ++group, ++row, to += pitch) {
        std::memcpy(to, digits.data(), digits.size());
        std::memcpy(to + length - group_digits_, &groups_[group], 8);
      }
    }
  }
}

ConstView Members::write_registers(uint64_t first, size_t most, cpu::Scratch& scratch) const {
  const RegisterRows& registers = registers_.value();
  auto* bytes = static_cast<uint8_t*>(room(most, longest(), scratch).data());
  size_t length = 0;
  size_t rows = 0;
  for (; rows < most; ++rows) {
    RowStream stream = registers.open(first + rows);
    const TermPointer<void> to{bytes + rows * bytes_of(type(), length), type()};
    const size_t terms = stream.read(to, longest());
    if (terms == 0) stream.fail_nothing_kept(longest());
    if (rows != 0 && terms != length) break;
    length = terms;
    zero_terms(to + length, terms_in(type(), bytes_of(type(), length)) - length);
  }
  return {bytes, type(), rows, length};
}

}  // namespace binomseq::algebra
