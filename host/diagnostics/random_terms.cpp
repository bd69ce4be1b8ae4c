#include "host/diagnostics/random_terms.hpp"

#include <algorithm>
#include <random>

#include "kernels/common/terms.hpp"

namespace binomseq::diagnostics {

void fill_randomly(const Field& field, View rows, uint64_t seed) {
  // A stretch of prime length is repeated, so that rows differ and large buffers fill quickly.
  constexpr size_t stretch = 1'000'003;
  std::mt19937_64 random(seed);
  const uint64_t values = rows.type() == TermType::bit ? 256 : field.prime();
  with_element_type(rows.type(), [&]<class T>(T) {
    auto* elements = static_cast<T*>(rows.data());
    const size_t count = rows.rows() * rows.row_bytes() / sizeof(T);
    std::generate_n(elements, std::min(count, stretch),
                    [&] { return (random() >> 32) * values >> 32; });
    for (size_t at = stretch; at < count; at += stretch)
      std::copy_n(elements, std::min(stretch, count - at), elements + at);
  });
}

}  // namespace binomseq::diagnostics
