// The members of a census that follow from their number alone, for CPU and GPU.
//
// Random members are cut from one stream of 64-bit words, Philox4x64-10 with the seed for its key,
// as numpy.random.Philox gives it. Each member takes the next few words. The terms of a word w are
// the first base-p digits of the fraction w / 2^64: 64 for p = 2, and else as many as keep p^digits
// within 2^32, so that they are uniform to within 2^-32.
#pragma once

#include "kernels/common/terms.hpp"

namespace binomseq {

__extension__ using Uint128 = unsigned __int128;

struct NumberedRows {
  NumberedRows(uint32_t p, uint64_t terms, bool random, uint64_t key)
      : prime(p), is_random(random), length(terms), seed(key) {
    for (uint64_t power = p; power <= uint64_t{1} << 32; power *= p) ++word_terms;
    if (p == 2) word_terms = 64;
    words = divide_up<uint64_t>(length, word_terms);
  }

  /// In the stream of random words.
  BINOMSEQ_HOST_DEVICE Uint128 position(uint64_t member, uint64_t word) const {
    return Uint128{member} * words + word;
  }

  uint32_t prime;
  bool is_random;  ///< otherwise a member is the digits of its number
  uint64_t length;
  uint64_t seed;
  uint32_t word_terms = 0;
  uint64_t words = 0;  ///< of a member
};

/// What a GPU can count members by.
enum class Counted : uint8_t { linear_complexity, weight, degree, finite, errors };

/// For p = 2, rows of up to so many terms have a GPU's thread each, and any of those measures.
inline constexpr uint32_t longest_thread_row = 256;

/// Words 4 i to 4 i + 3 of the stream. An array would not stay in a GPU's registers.
struct RandomBlock {
  BINOMSEQ_HOST_DEVICE RandomBlock(uint64_t seed, Uint128 i)
      : a(static_cast<uint64_t>(i + 1)), b(static_cast<uint64_t>((i + 1) >> 64)) {
    for (uint64_t round = 0; round < 10; ++round) {
      const Uint128 left = Uint128{a} * 0xD2E7470EE14C6C93;
      const Uint128 right = Uint128{c} * 0xCA5A826395121157;
      a = static_cast<uint64_t>(right >> 64) ^ b ^ (seed + round * 0x9E3779B97F4A7C15);
      c = static_cast<uint64_t>(left >> 64) ^ d ^ (round * 0xBB67AE8584CAA73B);
      b = static_cast<uint64_t>(right);
      d = static_cast<uint64_t>(left);
    }
  }

  uint64_t a, b, c = 0, d = 0;
};

/// The stream, from one word of a member on.
class RandomWords {
 public:
  BINOMSEQ_HOST_DEVICE RandomWords(const NumberedRows& rows, uint64_t member, uint64_t word)
      : seed_(rows.seed), index_(rows.position(member, word) / 4), block_(seed_, index_) {
    for (auto skipped = static_cast<uint32_t>(rows.position(member, word) % 4); skipped != 0;
         --skipped)
      next();
  }

  BINOMSEQ_HOST_DEVICE uint64_t next() {
    if (left_ == 0) {
      block_ = RandomBlock(seed_, ++index_);
      left_ = 4;
    }
    --left_;
    const uint64_t word = block_.a;
    block_.a = block_.b;
    block_.b = block_.c;
    block_.c = block_.d;
    return word;
  }

 private:
  uint64_t seed_;
  Uint128 index_;
  RandomBlock block_;
  uint32_t left_ = 4;
};

/// Takes the first base-`radix` digit off the fraction word / 2^64.
BINOMSEQ_HOST_DEVICE inline uint32_t take_digit(uint64_t& word, uint32_t radix) {
  // With both halves taken from one product, GCC passes the word through memory in each step.
  const auto digit = static_cast<uint32_t>(Uint128{word} * radix >> 64);
  word *= radix;
  return digit;
}

}  // namespace binomseq
