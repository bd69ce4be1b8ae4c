#include "host/jobs/generation.hpp"

#include <fmt/core.h>

#include "host/core/digits.hpp"
#include "host/core/message.hpp"

namespace binomseq::jobs {

void IndexList::add(const Index& first, const Index& last) {
  if (last >= first + (longest - size_))
    throw InputError(fmt::format("the list of k is too long: the limit is {} values", longest));
  starts_[size_] = first;
  // Index has no subtraction, but last - first is below `longest`, so the remainders give it.
  size_ +=
      (divide(last, longest).remainder + longest - divide(first, longest).remainder) % longest + 1;
  largest_ = std::max(largest_, last);
}

Index IndexList::operator[](uint64_t position) const {
  const auto& [start, first] = *std::prev(starts_.upper_bound(position));
  return first + (position - start);
}

uint64_t whole_period(const Field& field, const Index& k) {
  const Index period = period_of_binomial(k, field.prime());
  if (period <= longest_whole_period) return period.to_uint64().value_or(0);
  throw InputError(fmt::format("one period has {} terms\nask for fewer with -n", abridged(period)));
}

GeneratedRows::GeneratedRows(Context& context, Sequences sequences, const GenerateOptions& options)
    : context_(context),
      sequences_(std::move(sequences)),
      options_(options),
      length_(options.count ? *options.count : whole_period(context.field, largest_k())) {}

uint64_t GeneratedRows::rows() const {
  const auto* list = std::get_if<IndexList>(&sequences_);
  return list != nullptr ? list->size() : 1;
}

Index GeneratedRows::largest_k() const {
  if (const auto* list = std::get_if<IndexList>(&sequences_)) return list->largest();
  const auto& summands = std::get<Combination>(sequences_).summands();
  return summands.empty() ? Index() : summands.back().k;
}

void GeneratedRows::fill(uint64_t first_row, uint64_t first_term, View out) const {
  const auto* list = std::get_if<IndexList>(&sequences_);
  std::vector<Combination> listed;
  for (size_t row = 0; list != nullptr && row < out.rows(); ++row)
    listed.emplace_back((*list)[first_row + row]);
  const auto sequences = list != nullptr ? std::span<const Combination>(listed)
                                         : std::span(&std::get<Combination>(sequences_), 1);
  const Index start = options_.start + first_term;
  context_.engine.generate(context_.field, sequences, out,
                           {.start = start, .method = options_.method});
  if (auto& verifier = context_.verifier) {
    verifier->confirm(verifier->expect_generated(sequences, start, out.length()), ConstView(out),
                      first_row, first_term);
  }
}

void generate(Context& context, GeneratedRows::Sequences sequences, const GenerateOptions& options,
              const RowTarget& target) {
  const GeneratedRows rows(context, std::move(sequences), options);
  RowOutput output(context, target, false);
  output.expect(rows.rows(), rows.length(), false);
  write_rows(context, output, rows.rows(), rows.length(),
             std::bind_front(&GeneratedRows::fill, &rows));
}

}  // namespace binomseq::jobs
