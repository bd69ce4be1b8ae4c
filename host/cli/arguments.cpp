#include "host/cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/core/messages/message.hpp"
#include "host/jobs/support/memory_size.hpp"

namespace binomseq::cli {

const std::string& Arguments::text(const std::string& key) const {
  if (has(key)) return values_.at(key);
  const auto option = std::ranges::find(options_, key, &Option::key);
  throw InputError(fmt::format("{} is needed: {}", option->names.substr(0, option->names.find(',')),
                               option->help));
}

Index Arguments::number_in(const std::string& key, std::string_view text) {
  return naming(key, [&] { return Index(text); });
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
  return naming(key, [&] { return jobs::read_memory_size(text(key)); });
}

void Arguments::exclude(const std::string& key, const std::string& other) const {
  if (has(key) && has(other))
    throw InputError(fmt::format("{} and {} do not go together", key, other));
}

}  // namespace binomseq::cli
