#pragma once

#include <compare>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <binomseq/export.hpp>

namespace binomseq {

/// A signed integer of any size: a k, a position in a sequence, or a distance.
class BINOMSEQ_API Index {
 public:
  Index() = default;

  template <std::integral T>
  Index(T value) : low_(static_cast<std::uint64_t>(value)) {
    static_assert(sizeof(T) <= sizeof(low_), "make a wider index from a string");
    if constexpr (std::signed_integral<T>) negative_ = value < 0;
    if (negative_) low_ = 0 - low_;
  }

  /// Reads 1000, 1_000, 1e9, 0x400, 3^20, 3**20, 2*3^7-1 and the like, of up to 2^20 bits.
  /// Throws InputError.
  explicit Index(std::string_view text);

  bool negative() const { return negative_; }

  /// The value, if it is in 0 .. 2^64 - 1.
  std::optional<std::uint64_t> to_uint64() const {
    return negative_ || !high_.empty() ? std::nullopt : std::optional{low_};
  }

  /// In decimal.
  std::string to_string() const;

  Index operator+(const Index& other) const;
  std::strong_ordering operator<=>(const Index& other) const;
  bool operator==(const Index& other) const = default;

 private:
  friend struct IndexWords;

  // The magnitude. Its lowest word stands apart so that small values allocate nothing.
  std::uint64_t low_ = 0;
  std::vector<std::uint64_t> high_;
  bool negative_ = false;
};

}  // namespace binomseq
