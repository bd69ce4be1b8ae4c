#include "host/jobs/generation.hpp"

#include "host/jobs/chunk_pipeline.hpp"

namespace binomseq::cli {

GeneratedRows::GeneratedRows(Job& job)
    : job_(job), method_(job.arguments.choice("--method", generate_method_names)) {
  const Arguments& arguments = job.arguments;
  arguments.exclude("-k", "--expr");
  if (arguments.has("--start")) start_ = arguments.number("--start");
  Index largest;
  if (arguments.has("--expr")) {
    formula_ = Combination(job.field, arguments.text("--expr"));
    if (!formula_.summands().empty()) largest = formula_.summands().back().k;
  } else {
    largest = indices_.emplace(arguments).largest();
  }
  length_ = count_of(arguments, job.field, largest);
}

void GeneratedRows::fill(uint64_t first_row, uint64_t first_term, View out) const {
  std::vector<Combination> listed;
  for (size_t row = 0; indices_ && row < out.rows(); ++row)
    listed.emplace_back((*indices_)[first_row + row]);
  const auto sequences = indices_ ? std::span<const Combination>(listed) : std::span(&formula_, 1);
  const Index start = start_ + first_term;
  job_.engine.generate(job_.field, sequences, out, {.start = start, .method = method_});
  if (auto& verifier = job_.verifier) {
    verifier->confirm(verifier->expect_generated(sequences, start, out.length()), ConstView(out),
                      first_row, first_term);
  }
}

Command generate_command() {
  const Options own = {
      {"-k", "LIST", "a sequence C(n,k) for each k, as in 4, 0..26 or 1,5,3^10"},
      {"--expr", "TEXT", "one linear combination, as in 'C(n,1) + 2*C(n,5)'"},
      {"-n,--count", "N", "terms per sequence; by default one period of the longest"},
      {"--start", "N", "the first n; it may be negative"},
      {"--method", "NAME", "all give the same terms", names_in(generate_method_names)}};
  const auto run = [](const Arguments& arguments) {
    Job job(arguments);
    const GeneratedRows rows(job);
    RowOutput output(job, false);
    output.expect(rows.rows(), rows.length(), false);
    write_rows(job, output, rows.rows(), rows.length(),
               std::bind_front(&GeneratedRows::fill, &rows));
  };
  return {"generate",
          "Write binomial sequences, or a linear combination of them",
          prime_option() + own + row_output_options() + engine_options() + verify_option() +
              report_options(),
          false,
          {"binomseq generate -p 3 -k 4",
           "binomseq generate -p 5 -k 3^100 --start 3^100 -n 1e6 -o far.npy"},
          run};
}

}  // namespace binomseq::cli
