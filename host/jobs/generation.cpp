#include "host/jobs/generation.hpp"

#include <fmt/format.h>

#include <numeric>

#include "host/algebra/k_range.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"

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

std::vector<Combination> IndexList::sequences(uint64_t position, size_t count) const {
  std::vector<Combination> listed;
  listed.reserve(count);
  for (size_t i = 0; i < count; ++i) listed.emplace_back((*this)[position + i]);
  return listed;
}

void IndexList::generate(const Context& context, uint64_t position, View out,
                         const GenerateOptions& options) const {
  if (context.modulus) {
    for (size_t row = 0; row < out.rows(); ++row)
      context.modulus->generate((*this)[position + row], options.start, out.slice(row, 1));
    return;
  }
  if (largest_.to_uint64() && starts_.size() > 1) {
    std::vector<uint64_t> ks(out.rows());
    for_each_range(position, out.rows(), [&](size_t done, size_t count) {
      std::iota(&ks[done], &ks[done] + count, (*this)[position + done].to_uint64().value_or(0));
    });
    return context.engine.generate(context.field, ks, out, options);
  }
  for_each_range(position, out.rows(), [&](size_t done, size_t count) {
    algebra::generate_range(context.engine, context.field, (*this)[position + done],
                            out.slice(done, count), options);
  });
}

void IndexList::for_each_range(uint64_t position, size_t rows,
                               const std::function<void(size_t, size_t)>& visit) const {
  for (size_t done = 0, count = 0; done < rows; done += count) {
    const auto next = starts_.upper_bound(position + done);
    count = std::min(rows - done, (next == starts_.end() ? size_ : next->first) - position - done);
    visit(done, count);
  }
}

uint64_t whole_period(const Context& context, const Index& k) {
  const Index period =
      context.modulus ? context.modulus->period(k) : period_of_binomial(k, context.field.prime());
  if (period <= longest_whole_period) return period.to_uint64().value_or(0);
  throw InputError(fmt::format("one period has {} terms\nask for fewer with -n", abridged(period)));
}

GeneratedRows::GeneratedRows(Context& context, Sequences sequences, const GenerateOptions& options)
    : context_(context),
      sequences_(std::move(sequences)),
      options_(options),
      length_(options.count ? *options.count : whole_period(context, largest_k())) {}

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
  const GenerateOptions options{.start = options_.start + first_term, .method = options_.method};
  if (list != nullptr) {
    list->generate(context_, first_row, out, options);
  } else {
    context_.engine.generate(context_.field, std::get<Combination>(sequences_), out, options);
  }
  auto& verifier = context_.verifier;
  if (!verifier) return;
  const auto sequences = list != nullptr ? list->sequences(first_row, out.rows())
                                         : std::vector{std::get<Combination>(sequences_)};
  verifier->confirm(verifier->expect_generated(sequences, options.start, out.length()),
                    ConstView(out), first_row, first_term);
}

void generate(Context& context, GeneratedRows::Sequences sequences, const GenerateOptions& options,
              const RowTarget& target) {
  const GeneratedRows rows(context, std::move(sequences), options);
  RowOutput output(context, target, false);
  output.start_at(options.start);
  output.expect(rows.rows(), rows.length(), false);
  write_rows(context, output, rows.rows(), rows.length(),
             std::bind_front(&GeneratedRows::fill, &rows));
}

}  // namespace binomseq::jobs
