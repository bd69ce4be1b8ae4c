#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <ranges>
#include <type_traits>

#include <binomseq/export.hpp>
#include <binomseq/term_type.hpp>

namespace binomseq {

/// Rows of equal length in memory that someone else owns. Use it as View or ConstView.
template <class Void>
class BasicView {
  static constexpr bool writable = !std::is_const_v<Void>;
  using Byte = std::conditional_t<writable, std::uint8_t, const std::uint8_t>;

  template <class T>
  static constexpr bool holds = std::convertible_to<T*, Void*> &&
                                (std::same_as<const T, const std::uint8_t> ||
                                 std::same_as<const T, const std::uint16_t> ||
                                 std::same_as<const T, const std::uint32_t>);

 public:
  BasicView() = default;

  /// Rows of any type, packed bits among them. They begin `stride_bytes` apart; 0 leaves no gaps.
  BasicView(Void* data, TermType type, std::size_t rows, std::size_t length,
            std::size_t stride_bytes = 0)
      : data_(static_cast<Byte*>(data)), type_(type), rows_(rows), length_(length) {
    stride_bytes_ = stride_bytes != 0 ? stride_bytes : row_bytes();
  }

  /// Rows of uint8_t, uint16_t or uint32_t. They begin `stride` terms apart; 0 leaves no gaps.
  template <class T>
  requires holds<T> BasicView(T* data, std::size_t rows, std::size_t length, std::size_t stride = 0)
      : BasicView(data, type_of_size(sizeof(T)), rows, length, stride * sizeof(T)) {}

  /// A vector, an array or a span as one row.
  template <std::ranges::contiguous_range Range>
  BasicView(Range&& terms)  // NOLINT(bugprone-forwarding-reference-overload): a view is no range
      requires(holds<std::remove_reference_t<std::ranges::range_reference_t<Range>>>)
      : BasicView(std::data(terms), 1, std::size(terms)) {}

  /// A View is a ConstView too.
  template <std::same_as<void> Other>
  requires(!writable) BasicView(const BasicView<Other>& other)
      : BasicView(other.data(), other.type(), other.rows(), other.length(), other.stride_bytes()) {}

  TermType type() const { return type_; }
  std::size_t rows() const { return rows_; }
  std::size_t length() const { return length_; }
  std::size_t stride_bytes() const { return stride_bytes_; }

  std::size_t row_bytes() const {
    switch (type_) {
      case TermType::bit:
        return (length_ + 7) / 8;
      case TermType::u8:
        return length_;
      case TermType::u16:
        return 2 * length_;
      case TermType::u32:
        return 4 * length_;
    }
    __builtin_unreachable();
  }

  /// Where a row begins.
  Void* data(std::size_t row = 0) const { return data_ + row * stride_bytes_; }

  /// `count` rows, from row `first` on.
  BasicView slice(std::size_t first, std::size_t count) const {
    return {data(first), type_, count, length_, stride_bytes_};
  }

  /// Term n of a row. Positions are not checked.
  std::uint32_t operator()(std::size_t row, std::size_t n) const {
    const Byte* bytes = data_ + row * stride_bytes_;
    switch (type_) {
      case TermType::bit:
        return (bytes[n / 8] >> (7 - n % 8)) & 1U;
      case TermType::u8:
        return bytes[n];
      case TermType::u16:
        return static_cast<const std::uint16_t*>(data(row))[n];
      case TermType::u32:
        return static_cast<const std::uint32_t*>(data(row))[n];
    }
    __builtin_unreachable();
  }

  /// Sets term n of a row to a value that the type holds.
  void set(std::size_t row, std::size_t n, std::uint32_t value) const requires writable {
    Byte* bytes = data_ + row * stride_bytes_;
    switch (type_) {
      case TermType::bit:
        bytes[n / 8] ^= static_cast<Byte>((((*this)(row, n) ^ value) & 1U) << (7 - n % 8));
        break;
      case TermType::u8:
        bytes[n] = static_cast<std::uint8_t>(value);
        break;
      case TermType::u16:
        static_cast<std::uint16_t*>(data(row))[n] = static_cast<std::uint16_t>(value);
        break;
      case TermType::u32:
        static_cast<std::uint32_t*>(data(row))[n] = value;
        break;
    }
  }

 private:
  static constexpr TermType type_of_size(std::size_t bytes) {
    if (bytes == 1) return TermType::u8;
    return bytes == 2 ? TermType::u16 : TermType::u32;
  }

  Byte* data_ = nullptr;
  TermType type_ = TermType::u8;
  std::size_t rows_ = 0;
  std::size_t length_ = 0;
  std::size_t stride_bytes_ = 0;
};

using View = BasicView<void>;
using ConstView = BasicView<const void>;

/// Whether two views have the same shape and terms, whatever their types.
BINOMSEQ_API bool operator==(ConstView a, ConstView b);

/// Rows of equal length that own their memory, and have no gaps between them.
class BINOMSEQ_API Batch {
 public:
  Batch() = default;

  /// All zeros.
  Batch(TermType type, std::size_t rows, std::size_t length);

  /// A copy, in the same type or in another. Throws InputError if a term does not fit.
  explicit Batch(ConstView terms) : Batch(terms, terms.type()) {}
  Batch(ConstView terms, TermType type);

  Batch(const Batch& other) : Batch(other.view()) {}
  Batch(Batch&& other) noexcept { swap(other); }
  Batch& operator=(Batch other) noexcept {
    swap(other);
    return *this;
  }
  ~Batch() = default;

  TermType type() const { return view_.type(); }
  std::size_t rows() const { return view_.rows(); }
  std::size_t length() const { return view_.length(); }
  std::uint32_t operator()(std::size_t row, std::size_t n) const { return view_(row, n); }

  View view() { return view_; }
  ConstView view() const { return view_; }
  operator View() & { return view_; }
  operator ConstView() const { return view_; }

 private:
  void swap(Batch& other) noexcept {
    std::swap(memory_, other.memory_);
    std::swap(view_, other.view_);
  }

  std::shared_ptr<void> memory_;  // never shared: the type only hides how it is freed
  View view_;
};

}  // namespace binomseq
