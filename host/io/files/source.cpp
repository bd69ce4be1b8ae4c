#include "host/io/files/source.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

namespace binomseq::io {
namespace {

using namespace std::string_view_literals;

constexpr size_t source_bytes = 2 * Source::look_ahead;

struct TextEncoding {
  std::string_view mark;
  size_t unit_bytes;
  bool big_endian;
};

constexpr std::array<TextEncoding, 5> encodings = {{{"\xEF\xBB\xBF", 1, false},
                                                    {"\xFF\xFE\0\0"sv, 4, false},
                                                    {"\0\0\xFE\xFF"sv, 4, true},
                                                    {"\xFF\xFE", 2, false},
                                                    {"\xFE\xFF", 2, true}}};

/// UTF-16 without a byte-order mark is known by the zero bytes in its first two characters.
TextEncoding encoding_of(std::string_view start) {
  for (const TextEncoding& encoding : encodings) {
    if (start.starts_with(encoding.mark)) return encoding;
  }
  const auto is_text = [](char c) { return static_cast<uint8_t>(c) >= '\t'; };
  for (const size_t zero : {0, 1}) {
    if (start.size() >= 4 && start[zero] == 0 && start[zero + 2] == 0 && is_text(start[1 - zero]) &&
        is_text(start[3 - zero])) {
      return {"", 2, zero == 0};
    }
  }
  return {"", 1, false};
}

/// What lies outside the basic plane can only be part of a name, so any letter will do for it.
void append_utf8(uint32_t code, std::string& text) {
  if (code > 0xFFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  if (code >= 0x800) text += static_cast<char>(0xE0 | code >> 12);
  if (code >= 0x80)
    text += static_cast<char>(code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6);
  text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
}

}  // namespace

Source::Source(std::string name, ReadSome read_some, std::optional<uint64_t> size)
    : name_(std::move(name)), read_some_(std::move(read_some)), size_(size) {}

Source::Source(const std::shared_ptr<File>& file)
    : Source(file->name(), std::bind_front(&File::read_some, file), file->bytes_left()) {}

Source::Source(std::string name, std::string_view text)
    : name_(std::move(name)), size_(text.size()), ready_(text) {}

void Source::refill(size_t least) {
  size_t size = ready_.size();
  const size_t room = std::max(least, source_bytes);
  std::unique_ptr<char[]> old;
  if (std::exchange(room_, room) != room)
    old = std::exchange(buffer_, std::unique_ptr<char[]>(new char[room]));
  if (size != 0) std::memmove(buffer_.get(), ready_.data(), size);
  while (size < least && read_some_) {
    char* end = buffer_.get() + size;
    const size_t got =
        unit_bytes_ == 1 ? read_some_(end, room - size) : read_decoded(end, room - size);
    if (got == 0) read_some_ = nullptr;
    size += got;
  }
  ready_ = {buffer_.get(), size};
}

size_t Source::read(void* to, size_t bytes) {
  size_t done = ready_.copy(static_cast<char*>(to), bytes);
  skip(done);
  while (done < bytes && read_some_) {
    const size_t got = read_some_(static_cast<char*>(to) + done, bytes - done);
    if (got == 0) read_some_ = nullptr;
    done += got;
    position_ += got;
  }
  return done;
}

void Source::decode_text() {
  if (std::exchange(is_text_, true)) return;
  const TextEncoding encoding = encoding_of(peek(4));
  skip(encoding.mark.size());
  if (encoding.unit_bytes == 1) return;
  unit_bytes_ = encoding.unit_bytes;
  big_endian_ = encoding.big_endian;
  undecoded_ = ready_;
  ready_ = {};
  if (size_) *size_ /= unit_bytes_;
  if (read_some_) return;
  read_decoded(nullptr, 0);
  ready_ = decoded_;
}

size_t Source::read_decoded(char* to, size_t room) {
  for (bool more = true; decoded_.empty() && more;) {
    std::array<char, 1 << 14> block{};
    const size_t got = read_some_ ? read_some_(block.data(), block.size()) : 0;
    more = got != 0;
    undecoded_.append(block.data(), got);
    size_t at = 0;
    for (; at + unit_bytes_ <= undecoded_.size(); at += unit_bytes_) {
      uint32_t code = 0;
      for (size_t i = 0; i < unit_bytes_; ++i) {
        code = code << 8 |
               static_cast<uint8_t>(undecoded_[at + (big_endian_ ? i : unit_bytes_ - 1 - i)]);
      }
      append_utf8(code, decoded_);
    }
    undecoded_.erase(0, at);
    if (!more && !undecoded_.empty()) fail_at(name_, "the file ends inside a character");
  }
  const size_t taken = decoded_.copy(to, room);
  decoded_.erase(0, taken);
  return taken;
}

}  // namespace binomseq::io
