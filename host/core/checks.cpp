#include "host/core/checks.hpp"

#include <fmt/format.h>

#include <binomseq/error.hpp>

#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "kernels/cpu/generate/termwise.hpp"

namespace binomseq {
namespace {

size_t first_from(ConstView terms, uint32_t limit) {
  constexpr size_t block = 16 << 10;  // a maximum is vectorised, a search is not
  for (size_t at = 0; at < terms.length(); at += block) {
    const size_t count = std::min(block, terms.length() - at);
    if (cpu::largest_term(terms.type(), (row_of(terms) + at).element(), count) < limit) continue;
    for (size_t n = at; n < at + count; ++n) {
      if (terms(0, n) >= limit) return n;
    }
  }
  return terms.length();
}

bool overlap(ConstView a, ConstView b) {
  const auto begin = [](ConstView view) { return reinterpret_cast<uintptr_t>(view.data()); };
  const auto end = [&](ConstView view) {
    return begin(view) + (view.rows() - 1) * view.stride_bytes() + view.row_bytes();
  };
  if (begin(a) >= end(b) || begin(b) >= end(a)) return false;
  if (a.rows() == 1 || a.stride_bytes() != b.stride_bytes()) return true;
  // Rows at one stride may take turns, as the halves of a table do.
  if (begin(a) > begin(b)) std::swap(a, b);
  const size_t apart = (begin(b) - begin(a)) % a.stride_bytes();
  return apart < a.row_bytes() || apart + b.row_bytes() > a.stride_bytes();
}

}  // namespace

std::optional<FoundTerm> find_term_from(ConstView view, uint32_t limit) {
  if (view.type() == TermType::bit) return std::nullopt;
  const size_t joined = is_unbroken(view) ? view.rows() : 1;
  const size_t count = joined * view.length();
  for (size_t first = 0; first < view.rows(); first += joined) {
    const size_t at = first_from({view.data(first), view.type(), 1, count}, limit);
    if (at == count) continue;
    return FoundTerm{first + at / view.length(), at % view.length(), view(first, at)};
  }
  return std::nullopt;
}

std::string first_difference(ConstView found, ConstView expected) {
  for (size_t row = 0; row < found.rows(); ++row) {
    if (found.slice(row, 1) == expected.slice(row, 1)) continue;
    size_t n = 0;
    while (found(row, n) == expected(row, n)) ++n;
    return fmt::format("row {}, position {} is {}, not {}", row, n, found(row, n),
                       expected(row, n));
  }
  return "";
}

void require_residues(const Field& field, ConstView view) {
  if (const auto bad = find_term_from(view, field.prime())) {
    throw InputError(fmt::format("term {} of row {} is {}, which is outside 0..{}", bad->position,
                                 bad->row, bad->value, field.prime() - 1));
  }
}

void require_layout(const Field& field, ConstView view) {
  if (field.prime() != 2 && view.type() < field.term_type()) {
    throw InputError(fmt::format("terms mod {} need at least {} bits each", field.prime(),
                                 8 * element_bytes(field.term_type())));
  }
  if (view.rows() == 0 || view.length() == 0) return;
  if (view.data() == nullptr) throw InputError("a view that is not empty points nowhere");
  if (view.rows() > 1 && view.stride_bytes() < view.row_bytes()) {
    throw InputError("the stride of a view is shorter than its rows");
  }
  if ((reinterpret_cast<uintptr_t>(view.data()) | view.stride_bytes()) %
          element_bytes(view.type()) !=
      0) {
    throw InputError("the rows of a view are not aligned for their type");
  }
}

void require_periods(const Field& field, ConstView view) {
  require_layout(field, view);
  if (view.rows() != 0 && !is_power(view.length(), field.prime())) {
    throw InputError(no_power_text(view.length(), field.prime()));
  }
}

void require_any_periods(const Field& field, ConstView view) {
  require_layout(field, view);
  if (view.rows() != 0 && view.length() == 0) throw InputError("a period cannot be empty");
}

void require_apart(ConstView in, ConstView out) {
  if (in.rows() * in.length() != 0 && out.rows() * out.length() != 0 && overlap(in, out))
    throw InputError("the output overlaps an input");
}

void require_transformable(const Field& field, ConstView in, ConstView out,
                           const TransformOptions& options) {
  if (options.prefix && options.any_period)
    throw HintedError("`--prefix` and `--any-period` do not go together");
  (options.prefix       ? require_layout
   : options.any_period ? require_any_periods
                        : require_periods)(field, in);
  require_layout(field, out);
  if (in.rows() != out.rows() || in.length() != out.length()) {
    throw InputError(fmt::format("the output is {} by {}, but the input {} by {}", out.rows(),
                                 out.length(), in.rows(), in.length()));
  }
  const bool same = in.data() == out.data() && in.type() == out.type() &&
                    (in.rows() == 1 || in.stride_bytes() == out.stride_bytes());
  if (!same && in.rows() != 0 && overlap(in, out)) {
    throw InputError("the output overlaps the input without being the same");
  }
}

}  // namespace binomseq
