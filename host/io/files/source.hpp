// The bytes of one input, with room to look ahead.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "host/io/files/file.hpp"

namespace binomseq::io {

class Source {
 public:
  /// The most that a parser looks at. The buffer grows for a call that asks for more.
  static constexpr std::size_t look_ahead = 256 << 10;

  /// Fills up to so many bytes, and returns how many. That is 0 only at the end.
  using ReadSome = std::function<std::size_t(void*, std::size_t)>;

  Source(std::string name, ReadSome read_some, std::optional<std::uint64_t> size);
  explicit Source(const std::shared_ptr<File>& file);

  /// The text must outlive this.
  Source(std::string name, std::string_view text);

  const std::string& name() const { return name_; }

  /// The bytes that come next: at least `least`, unless the input ends first. The view is good
  /// until the next call that has to read.
  std::string_view peek(std::size_t least) {
    if (ready_.size() < least && read_some_) refill(least);
    return ready_;
  }

  void skip(std::size_t bytes) {
    ready_.remove_prefix(bytes);
    position_ += bytes;
  }

  /// Fewer than `bytes` only at the end.
  std::size_t read(void* to, std::size_t bytes);

  std::uint64_t position() const { return position_; }

  /// The bytes of the whole input, where that is known.
  std::optional<std::uint64_t> size() const { return size_; }

 private:
  void refill(std::size_t least);

  std::string name_;
  ReadSome read_some_;  // empty after the end
  std::optional<std::uint64_t> size_;
  std::unique_ptr<char[]> buffer_;
  std::size_t room_ = 0;  // of the buffer
  std::string_view ready_;
  std::uint64_t position_ = 0;
};

/// The text as UTF-8 without a byte-order mark, whichever Unicode encoding it is in.
std::unique_ptr<Source> as_utf8(std::unique_ptr<Source> text);

}  // namespace binomseq::io
