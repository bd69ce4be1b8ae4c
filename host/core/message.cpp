#include "host/core/message.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>

#include "kernels/common/terms.hpp"

namespace binomseq {
namespace {

/// The length of the printable character at the front, or 0.
size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return lead >= ' ' && lead != 0x7F ? 1 : 0;
  const size_t bytes = std::countl_one(lead);
  if (lead < 0xC2 || bytes > 4 || bytes > text.size()) return 0;
  for (size_t i = 1; i < bytes; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
  }
  return lead == 0xC2 && static_cast<uint8_t>(text[1]) < 0xA0 ? 0 : bytes;  // C1 controls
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
