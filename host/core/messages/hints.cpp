#include "host/core/messages/hints.hpp"

#include <algorithm>
#include <array>

namespace binomseq {
namespace {

/// The options that take no value. Another without one is only being named.
constexpr auto switches = std::to_array<std::string_view>(
    {"any_period", "columns", "degree", "drop_rest", "every", "factored", "finite", "joint",
     "polynomial", "prefix", "reduce", "signs", "weight"});

std::string as_keyword(std::string_view option) {
  const size_t space = std::min(option.find(' '), option.size());
  std::string name(option.substr(0, space));
  std::ranges::replace(name, '-', '_');
  if (space == option.size())
    return name + (std::ranges::count(switches, name) != 0 ? "=True" : "=");
  const std::string value(option.substr(space + 1));
  if (name == "header") return value == "yes" ? "header=True" : "header=False";
  const bool is_number = value.find_first_not_of("0123456789MN") == std::string::npos;
  return name + (is_number ? "=" + value : "=\"" + value + '"');
}

}  // namespace

std::string spelt(std::string_view message, OptionStyle style) {
  std::string text;
  for (;;) {
    const size_t open = message.find("`--");
    const size_t close = open == std::string_view::npos ? open : message.find('`', open + 1);
    if (close == std::string_view::npos) return text.append(message);
    const std::string_view flag = message.substr(open + 1, close - open - 1);
    text += message.substr(0, open);
    text += style == OptionStyle::flags ? std::string(flag) : as_keyword(flag.substr(2));
    message.remove_prefix(close + 1);
  }
}

}  // namespace binomseq
