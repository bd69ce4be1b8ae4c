#include "host/jobs/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/algebra/matrices.hpp"
#include "host/core/digits.hpp"
#include "host/core/message.hpp"
#include "host/io/formats/png.hpp"

namespace binomseq::jobs {
namespace {

constexpr uint64_t most_table_terms = 1 << 24;

io::Cell number_cell(const Index& number) {
  if (const auto small = number.to_uint64()) return *small;
  return io::BigNumber{number.to_string()};
}

/// Entries are squares, and each row begins half of one to the left of the row above.
void draw_triangle(const Field& field, uint64_t rows, io::OutputFile& file) {
  constexpr uint64_t sensible_side = 1024;
  constexpr uint64_t largest_entry = 64;
  const uint64_t side = rows > 4 * sensible_side
                            ? 1
                            : std::clamp<uint64_t>(sensible_side / rows / 2 * 2, 2, largest_entry);
  io::Picture picture(field.prime(), rows * side, rows * side);
  for (uint64_t n = 0; n < rows; ++n) {
    const Batch row = algebra::triangle_row(field, n, n + 1);
    const uint64_t left = (rows - 1 - n) * side / 2;
    for (uint64_t y = n * side; y < (n + 1) * side; ++y) {
      for (uint64_t k = 0; k <= n; ++k) picture.paint(left + k * side, y, side, row(0, k));
    }
  }
  picture.write(file);
}

}  // namespace

void write_table(Context& context, const IndexList& indices, std::optional<uint64_t> count,
                 const io::TableTarget& target) {
  const uint64_t length = count ? *count : whole_period(context.field, indices.largest());
  if (length > most_table_terms) {
    throw InputError(fmt::format(
        "a table shows at most 2^24 terms to a row, not {}\nask for fewer with -n", length));
  }
  const uint32_t p = context.field.prime();
  const io::Table table(
      target.format,
      {{"k", indices.largest().to_string().size()},
       {"terms", has_digit_terms(p) ? length : length * (std::to_string(p - 1).size() + 1), true},
       {"period", period_of_binomial(indices.largest(), p).to_string().size()},
       {"linear_complexity", (indices.largest() + 1).to_string().size()}});
  io::OutputFile file(target.path);
  const double terms = static_cast<double>(indices.size()) * static_cast<double>(length);
  io::require_readable(file, io::Format::text, terms);
  file.require_room(terms);

  for (uint64_t row = 0; row < indices.size(); ++row) {
    const Index k = indices[row];
    std::string text;
    io::append_terms(context.field, context.engine.generate(context.field, k, {.count = length}),
                     text);
    const std::array<io::Cell, 4> cells = {
        number_cell(k), std::move(text), number_cell(period_of_binomial(k, p)), number_cell(k + 1)};
    file.write(table.rows(cells, row == 0));
    context.listener.progress("writing", static_cast<double>(context.terms += length), terms,
                              "terms");
  }
  file.write(table.end());
  context.commit(file);
}

void write_matrix(Context& context, const MatrixOptions& options, const RowTarget& target) {
  const algebra::Matrix matrix(context.engine, context.field, options.digits, options.shift,
                               options.inverse);
  RowOutput output(context, target, true);
  output.expect(matrix.size(), matrix.size(), true);
  write_rows(context, output, matrix.size(), matrix.size(),
             std::bind_front(&algebra::Matrix::fill, &matrix));
}

void write_triangle(Context& context, uint64_t rows, const RowTarget& target) {
  RowOutput output(context, target, false);
  const uint64_t entries = rows * (rows + 1) / 2;
  context.terms = entries;
  if (output.format() == io::Format::png) {
    draw_triangle(context.field, rows, output.file());
    return context.commit(output.file());
  }
  // A format without rows of their own lengths gets the entries as one sequence, as the OEIS does.
  const bool by_rows = output.format() == io::Format::text || output.format() == io::Format::csv;
  if (!by_rows && output.format() != io::Format::bfile)
    throw InputError("the triangle is written as text, csv, bfile or png");
  output.expect(by_rows ? std::nullopt : std::optional<uint64_t>(1), entries, false);
  for (uint64_t n = 0; n < rows; ++n) {
    const Batch row = algebra::triangle_row(context.field, n, n + 1);
    const uint64_t done = n * (n + 1) / 2;
    output.write(by_rows ? io::Piece::whole(row) : io::Piece{row, done, entries});
    context.listener.progress("writing", static_cast<double>(done), static_cast<double>(entries),
                              "terms");
  }
  output.finish();
}

}  // namespace binomseq::jobs
