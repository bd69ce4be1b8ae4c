#include "host/io/files/source.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

namespace binomseq::io {
namespace {

using namespace std::string_view_literals;

constexpr size_t source_bytes = 2 * Source::look_ahead;
constexpr size_t longest_character = 3;  // in bytes, as put_utf8 writes it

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
char* put_utf8(uint32_t code, char* out) {
  if (code > 0xFFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  if (code >= 0x800) *out++ = static_cast<char>(0xE0 | code >> 12);
  if (code >= 0x80)
    *out++ = static_cast<char>(code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6);
  *out++ = static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
  return out;
}

size_t decode_some(const std::shared_ptr<Source>& text, TextEncoding encoding, void* to,
                   size_t room) {
  const size_t unit = encoding.unit_bytes;
  const std::string_view units = text->peek(unit).substr(0, room / longest_character * unit);
  if (!units.empty() && units.size() < unit)
    fail_at(text->name(), "the file ends inside a character");
  char* out = static_cast<char*>(to);
  for (size_t at = 0; at + unit <= units.size(); at += unit, text->skip(unit)) {
    uint32_t code = 0;
    for (size_t i = 0; i < unit; ++i)
      code = code << 8 | static_cast<uint8_t>(units[at + (encoding.big_endian ? i : unit - 1 - i)]);
    out = put_utf8(code, out);
  }
  return out - static_cast<char*>(to);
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
  const size_t room = std::max(least + longest_character, source_bytes);
  std::unique_ptr<char[]> old;
  if (std::exchange(room_, room) != room)
    old = std::exchange(buffer_, std::unique_ptr<char[]>(new char[room]));
  if (size != 0) std::memmove(buffer_.get(), ready_.data(), size);
  while (size < least && read_some_) {
    const size_t got = read_some_(buffer_.get() + size, room - size);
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

std::unique_ptr<Source> as_utf8(std::unique_ptr<Source> text) {
  const TextEncoding encoding = encoding_of(text->peek(4));
  text->skip(encoding.mark.size());
  if (encoding.unit_bytes == 1) return text;
  const std::shared_ptr<Source> units = std::move(text);
  return std::make_unique<Source>(units->name(), std::bind_front(decode_some, units, encoding),
                                  std::nullopt);
}

}  // namespace binomseq::io
