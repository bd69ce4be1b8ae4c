#include "host/jobs/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/algebra/matrices.hpp"
#include "host/core/messages/message.hpp"
#include "host/core/numbers/digits.hpp"
#include "host/io/formats/png.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::jobs {
namespace {

constexpr uint64_t most_table_terms = 1 << 24;

io::Cell number_cell(const Index& number) {
  if (const auto small = number.to_uint64()) return *small;
  return io::BigNumber{number.to_string()};
}

std::vector<io::Cell> table_cells(const Field& field, const IndexList& indices, uint64_t first,
                                  ConstView rows) {
  std::vector<io::Cell> cells;
  cells.reserve(4 * rows.rows());
  for (size_t row = 0; row < rows.rows(); ++row) {
    const Index k = indices[first + row];
    std::string text;
    io::append_terms(field, rows.slice(row, 1), text);
    cells.push_back(number_cell(k));
    cells.emplace_back(std::move(text));
    cells.push_back(number_cell(period_of_binomial(k, field.prime())));
    cells.push_back(number_cell(k + 1));
  }
  return cells;
}

uint64_t entries_above(uint64_t row) { return row * (row + 1) / 2; }

/// The triangle's rows `first` .. `end` - 1, one after another in `entries`.
std::vector<View> triangle_rows(const Context& context, uint64_t first, uint64_t end,
                                cpu::Scratch& entries) {
  const TermType type = context.alphabet().term_type();
  const TermPointer<void> start{
      entries.reserve<uint8_t>(bytes_of(type, entries_above(end) - entries_above(first))), type};
  std::vector<View> rows;
  for (uint64_t n = first; n < end; ++n)
    rows.emplace_back((start + (entries_above(n) - entries_above(first))).element(), type, 1,
                      n + 1);
  context.modulus ? algebra::write_triangle_rows(*context.modulus, first, rows)
                  : algebra::write_triangle_rows(context.field, first, rows);
  return rows;
}

/// Entries are squares, and each row begins half of one to the left of the row above.
void draw_triangle(const Context& context, uint64_t rows, io::OutputFile& file) {
  constexpr uint64_t sensible_side = 1024;
  constexpr uint64_t largest_entry = 64;
  const uint64_t side = rows > 4 * sensible_side
                            ? 1
                            : std::clamp<uint64_t>(sensible_side / rows / 2 * 2, 2, largest_entry);
  io::Picture picture(context.alphabet().size);
  picture.resize(rows * side, rows * side);
  constexpr uint64_t band_rows = 256;
  cpu::Scratch entries;
  std::vector<View> band;
  for (uint64_t n = 0; n < rows; ++n) {
    if (n % band_rows == 0)
      band = triangle_rows(context, n, std::min(n + band_rows, rows), entries);
    const View row = band[n % band_rows];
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
  const uint64_t length = count ? *count : whole_period(context, indices.largest());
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

  constexpr size_t cell_bytes = 512;  // of a row's cells and text, beside its terms
  const uint64_t step =
      std::max<uint64_t>(context.budget.chunk_bytes(4 << 20) / (16 * length + cell_bytes), 1);
  uint64_t next = 0;
  bool begun = false;
  context.threads().pipeline(
      step == 1 ? 2 : context.budget.chunks_in_flight(), [&]() -> Threads::Compute {
        if (next >= indices.size()) return nullptr;
        const uint64_t first = std::exchange(next, next + step);
        return [&, first, rows = std::min(step, indices.size() - first)]() -> Threads::Deliver {
          Batch batch(context.field.term_type(), rows, length);
          indices.generate(context, first, batch, {});
          return [&, rows,
                  text = std::make_shared<std::string>(
                      table.rows(table_cells(context.field, indices, first, batch)))] {
            file.write(table.continued(std::move(*text), begun));
            context.listener.progress(
                "writing", static_cast<double>(context.terms += rows * length), terms, "terms");
          };
        };
      });
  file.write(table.end(begun));
  context.commit(file);
}

void write_matrix(Context& context, uint64_t digits, const MatrixOptions& options,
                  const RowTarget& target) {
  const algebra::Matrix matrix(context.engine, context.field, digits, options.shift,
                               options.inverse);
  RowOutput output(context, target, true);
  output.expect(matrix.size(), matrix.size(), true);
  write_rows(context, output, matrix.size(), matrix.size(),
             std::bind_front(&algebra::Matrix::fill, &matrix));
}

void write_triangle(Context& context, uint64_t rows, const RowTarget& target) {
  RowOutput output(context, target, false);
  const uint64_t entries = entries_above(rows);
  context.terms = entries;
  if (output.format() == io::Format::png) {
    draw_triangle(context, rows, output.file());
    return context.commit(output.file());
  }
  // A format without rows of their own lengths gets the entries as one sequence, as the OEIS does.
  const bool by_rows = output.format() == io::Format::text || output.format() == io::Format::csv;
  if (!by_rows && output.format() != io::Format::bfile)
    throw InputError("the triangle is written as text, csv, bfile or png");
  output.expect(by_rows ? std::nullopt : std::optional<uint64_t>(1), entries, false);
  const uint64_t chunk_terms = terms_in(context.alphabet().term_type(), output.chunk_bytes());
  Pool<cpu::Scratch> buffers;
  uint64_t next = 0;
  context.threads().pipeline(
      rows > chunk_terms ? 2 : context.budget.chunks_in_flight(), [&]() -> Threads::Compute {
        if (next == rows) return nullptr;
        const uint64_t first = next++;
        while (next < rows && entries_above(next + 1) - entries_above(first) <= chunk_terms) ++next;
        return [&, first, end = next]() -> Threads::Deliver {
          const std::shared_ptr buffer = buffers.borrow();
          std::vector<io::Piece> pieces;
          for (const View& row : triangle_rows(context, first, end, *buffer))
            pieces.push_back(by_rows ? io::Piece::whole(row)
                                     : io::Piece{row, entries_above(row.length() - 1), entries});
          return [&, buffer, end, write = output.prepare(std::move(pieces))] {
            write();
            context.listener.progress("writing", static_cast<double>(entries_above(end)),
                                      static_cast<double>(entries), "terms");
          };
        };
      });
  output.finish();
}

}  // namespace binomseq::jobs
