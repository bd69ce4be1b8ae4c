#include "host/cli/arguments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/core/message.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::cli {

const std::string& Arguments::text(const std::string& key) const {
  if (has(key)) return values_.at(key);
  const auto option = std::ranges::find(options_, key, &Option::key);
  throw InputError(fmt::format("{} is needed: {}", option->names.substr(0, option->names.find(',')),
                               option->help));
}

Index Arguments::number_in(const std::string& key, std::string_view text) {
  try {
    return Index(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", key, error.what()));
  }
}

uint64_t Arguments::count(const std::string& key, uint64_t most) const {
  const Index value = number(key);
  if (value.negative())
    throw InputError(fmt::format("{} must not be negative, but is {}", key, abridged(value)));
  if (value > most)
    throw InputError(fmt::format("{} is {}, and the limit is {}", key, abridged(value), most));
  return value.to_uint64().value_or(0);
}

uint64_t Arguments::size(const std::string& key) const {
  std::string digits = io::lower_case(text(key));
  for (const std::string_view ending : {"ib", "b"}) {
    if (digits.ends_with(ending) && !digits.starts_with("0x"))
      digits.resize(digits.size() - ending.size());
  }
  const size_t unit = digits.empty() ? digits.npos : std::string_view("kmgt").find(digits.back());
  Index bytes;
  if (unit == digits.npos) {
    bytes = number_in(key, digits);
  } else {
    digits.pop_back();
    const bool fraction = digits.find('.') != digits.npos;  // 1.5G is read as thousandths
    const uint64_t count =
        number_in(key, fraction ? digits + "e3" : digits).to_uint64().value_or(0);
    bytes = count >> 23 != 0 && unit > 1 ? 0 : (count << 10 * (unit + 1)) / (fraction ? 1000 : 1);
  }
  if (bytes > 0 && bytes.to_uint64()) return bytes.to_uint64().value_or(0);
  throw InputError(fmt::format("{}: {} is no size such as 256M or 4G", key, quote(text(key))));
}

void Arguments::exclude(const std::string& key, const std::string& other) const {
  if (has(key) && has(other))
    throw InputError(fmt::format("{} and {} do not go together", key, other));
}

Failure current_failure() {
  const auto failure = [](int status, std::string_view what) {
    return Failure{status, fmt::format("binomseq: {}\n", what)};
  };
  try {
    throw;
  } catch (const io::OutputClosed&) {
    return {0, ""};
  } catch (const InputError& error) {
    return failure(2, error.what());
  } catch (const Mismatch& error) {
    return failure(3, error.what());
  } catch (const std::bad_alloc&) {
    return failure(
        1, "out of memory\nwith a lower --memory, long sequences go through temporary files");
  } catch (const std::exception& error) {
    return failure(1, error.what());
  }
}

}  // namespace binomseq::cli
