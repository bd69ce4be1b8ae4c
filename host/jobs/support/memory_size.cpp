#include "host/jobs/support/memory_size.hpp"

#include <binomseq/error.hpp>
#include <binomseq/index.hpp>

#include "host/core/messages/message.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::jobs {

uint64_t read_memory_size(std::string_view text) {
  std::string digits = io::lower_case(text);
  for (const std::string_view ending : {"ib", "b"}) {
    if (digits.ends_with(ending) && !digits.starts_with("0x"))
      digits.resize(digits.size() - ending.size());
  }
  const size_t unit = digits.empty() ? digits.npos : std::string_view("kmgt").find(digits.back());
  Index bytes;
  if (unit == digits.npos) {
    bytes = Index(digits);
  } else {
    digits.pop_back();
    const bool fraction = digits.find('.') != digits.npos;  // 1.5G is read as thousandths
    const uint64_t count = Index(fraction ? digits + "e3" : digits).to_uint64().value_or(0);
    const size_t shift = 10 * (unit + 1);
    bytes = count > UINT64_MAX >> shift ? 0 : (count << shift) / (fraction ? 1000 : 1);
  }
  if (bytes > 0 && bytes.to_uint64()) return bytes.to_uint64().value_or(0);
  throw InputError(quote(text) + " is no size such as 256M or 4G");
}

}  // namespace binomseq::jobs
