#include <fmt/core.h>

#include <array>

#include "host/core/digits.hpp"
#include "host/core/message.hpp"
#include "host/jobs/chunk_pipeline.hpp"

namespace binomseq::cli {
namespace {

constexpr uint64_t most_table_terms = 1 << 24;

io::Cell number_cell(const Index& number) {
  if (const auto small = number.to_uint64()) return *small;
  return io::BigNumber{number.to_string()};
}

void run_table(const Arguments& arguments) {
  Job job(arguments);
  const IndexList indices(arguments);
  const uint64_t length = count_of(arguments, job.field, indices.largest());
  if (length > most_table_terms) {
    throw InputError(fmt::format(
        "a table shows at most 2^24 terms to a row, not {}\nask for fewer with -n", length));
  }
  const uint32_t p = job.field.prime();
  const io::Table table(
      table_format_of(arguments),
      {{"k", indices.largest().to_string().size()},
       {"terms", has_digit_terms(p) ? length : length * (std::to_string(p - 1).size() + 1), true},
       {"period", period_of_binomial(indices.largest(), p).to_string().size()},
       {"linear_complexity", (indices.largest() + 1).to_string().size()}});
  io::OutputFile file(output_path_of(arguments));
  const double terms = static_cast<double>(indices.size()) * static_cast<double>(length);
  io::require_readable(file, io::Format::text, terms);
  file.require_room(terms);

  for (uint64_t row = 0; row < indices.size(); ++row) {
    const Index k = indices[row];
    std::string text;
    io::append_terms(job.field, job.engine.generate(job.field, k, {.count = length}), text);
    const std::array<io::Cell, 4> cells = {
        number_cell(k), std::move(text), number_cell(period_of_binomial(k, p)), number_cell(k + 1)};
    file.write(table.rows(cells, row == 0));
    job.progress.report("writing", static_cast<double>(job.terms += length), terms, "terms");
  }
  file.write(table.end());
  job.finish(file);
}

}  // namespace

Command table_command() {
  const Options own = {{"-k", "LIST", "a row for each k, as in 0..26"},
                       {"-n,--count", "N", "terms to show; by default one period of the longest"}};
  return {"table",
          "List binomial sequences with their period and linear complexity",
          prime_option() + own + table_output_options() + engine_options() + report_options(),
          false,
          {"binomseq table -p 3 -k 0..26", "binomseq table -p 5 -k 0..24 -n 25 --format csv"},
          run_table};
}

}  // namespace binomseq::cli
