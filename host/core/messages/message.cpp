#include "host/core/messages/message.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "kernels/cpu/scratch.hpp"

namespace binomseq {
namespace {

/// Controls, characters that are invisible or change the direction of writing, and what is no
/// character.
constexpr auto unprintable = std::to_array<std::pair<uint32_t, uint32_t>>({{0x80, 0x9F},
                                                                           {0x61C, 0x61C},
                                                                           {0x200B, 0x200F},
                                                                           {0x2028, 0x202E},
                                                                           {0x2060, 0x206F},
                                                                           {0xD800, 0xDFFF},
                                                                           {0xFEFF, 0xFEFF},
                                                                           {0x110000, UINT32_MAX}});

/// The length of the printable character at the front, or 0.
size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return lead >= ' ' && lead != 0x7F ? 1 : 0;
  const size_t bytes = std::countl_one(lead);
  if (lead < 0xC2 || bytes > 4 || bytes > text.size()) return 0;
  uint32_t code = lead & 0x7F >> bytes;
  for (size_t i = 1; i < bytes; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  const bool is_overlong = bytes > 2 && code < (bytes == 3 ? 0x800U : 0x10000U);
  const auto holds = [&](const auto& range) { return range.first <= code && code <= range.second; };
  return is_overlong || std::ranges::any_of(unprintable, holds) ? 0 : bytes;
}

std::string escaped(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const size_t bytes = character_bytes(text);
    result += bytes != 0 ? std::string(text.substr(0, bytes))
                         : fmt::format("\\x{:02x}", static_cast<uint8_t>(text[0]));
    text.remove_prefix(std::max<size_t>(bytes, 1));
  }
  return result;
}

}  // namespace

std::string printable(std::string_view text, size_t most) {
  if (text.size() <= most) return escaped(text);
  return escaped(text.substr(0, most / 2)) + "[..]" + escaped(text.substr(text.size() - most / 2));
}

const char* out_of_memory_text(const std::bad_alloc& error) {
  return dynamic_cast<const cpu::OutOfMemory*>(&error) != nullptr ? error.what() : "out of memory";
}

std::string safe_lines(std::string_view message) {
  const size_t end = message.find('\n');
  const std::string first = escaped(message.substr(0, end));
  return end == message.npos ? first : first + '\n' + safe_lines(message.substr(end + 1));
}

std::string quote(std::string_view token) { return fmt::format("'{}'", printable(token, 40)); }

std::string abridged(const Index& index) { return printable(index.to_string(), 60); }

std::string size_text(double bytes) {
  constexpr std::array units = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.{}f} {}", bytes, unit == 0 ? 0 : 1, units[unit]);
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string no_power_text(uint64_t length, uint32_t prime) {
  const uint64_t below = power_at_most(prime, length);
  return fmt::format("a sequence of {} is not a power of {} long; the nearest powers are {} and {}",
                     counted(length, "term"), prime, below,
                     static_cast<__uint128_t>(below) * prime);
}

}  // namespace binomseq
