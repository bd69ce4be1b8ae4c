// The columns of a table as rows: all of them for --columns and for arrays in Fortran order, or one
// for --select. A table of text selects by itself, since its other columns need not hold terms.
#include "host/io/parser.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

/// Returns the table's width.
uint64_t spool_table(Reader rows, Spool& table) {
  uint64_t width = 0;
  while (const auto chunk = rows.next()) {
    if (width != 0 && chunk->rows.length() != width)
      fail_at(chunk->place,
              "this row has {} cells and those above have {}, so the table has no whole columns",
              chunk->rows.length(), width);
    width = chunk->rows.length();
    const auto append = [&](uint64_t /*first*/, View part) { table.append(part); };
    chunk->stored ? for_each_part(*chunk->stored, append) : append(0, chunk->rows);
  }
  return width;
}

void transpose(ConstView from, View to) {
  with_element_type(from.type(), [&]<class T>(T) {
    for (size_t column = 0; column < to.rows(); ++column) {
      auto* out = static_cast<T*>(to.data(column));
      for (size_t row = 0; row < from.rows(); ++row)
        out[row] = static_cast<const T*>(from.data(row))[column];
    }
  });
}

/// Fills each row of the block with a part of a column, from the table's `row` and `column` on.
void read_columns(const Spool& table, uint64_t width, uint64_t row, uint64_t column, View block) {
  const TermType type = table.type();
  // Skipping a few columns costs less than a call to read each row.
  const bool whole_rows = bytes_of(type, width - block.rows()) < 4096;
  const uint64_t pitch = whole_rows ? width : block.rows();
  Batch buffer(type, std::clamp<uint64_t>(terms_in(type, 1 << 20) / pitch, 1, block.length()),
               pitch);
  for (uint64_t first = 0; first < block.length(); first += buffer.rows()) {
    const View part = buffer.view().slice(0, std::min(buffer.rows(), block.length() - first));
    const uint64_t at = (row + first) * width;
    if (whole_rows) table.read(at, View(part.data(), type, 1, part.rows() * pitch));
    for (size_t i = 0; !whole_rows && i < part.rows(); ++i)
      table.read(at + i * width + column, part.slice(i, 1));
    transpose(columns_of(part, whole_rows ? column : 0, block.rows()),
              columns_of(block, first, part.rows()));
  }
}

/// In Fortran order the first index runs fastest, and in C order the last.
Batch in_c_order(ConstView rows, const ArrayShape& outer_shape) {
  Batch ordered(rows.type(), rows.rows(), rows.length());
  for (uint64_t from = 0; from < rows.rows(); ++from) {
    uint64_t to = 0;
    uint64_t rest = from;
    for (const uint64_t size : outer_shape) {
      to = to * size + rest % size;
      rest /= size;
    }
    copy_rows(rows.slice(from, 1), ordered.view().slice(to, 1));
  }
  return ordered;
}

}  // namespace

/// This cannot stream. The table is spooled, and read back in blocks: as many whole columns as fit
/// the budget, or else a part of one.
Parser transposed(Parse table, ArrayShape outer_shape, Source& source, const ReadOptions& options,
                  Assembler& out) {
  const Assembly& assembly = options.assembly;
  Spool terms(out.type(), assembly.temporary_directory);
  const uint64_t width =
      spool_table(chunks_of(std::move(table), source, options, assembly.uncut()), terms);
  if (width == 0) co_return;
  const uint64_t height = terms.size() / width;
  const uint64_t budget =
      terms_in(out.type(), std::min<uint64_t>(assembly.longest_row_bytes, 128 << 20));
  if (!outer_shape.empty() && terms.size() > budget)
    fail_at(source.name(),
            "this array is too large for three dimensions in Fortran order\nsave "
            "numpy.ascontiguousarray of it");
  out.extent = Extent{terms.size(), true, outer_shape};
  for (uint64_t done = 0; done < terms.size();) {
    Batch block(out.type(), std::clamp<uint64_t>(budget / height, 1, width - done / height),
                std::min(budget, height - done % height));
    read_columns(terms, width, done % height, done / height, block);
    if (!outer_shape.empty()) block = in_c_order(block, outer_shape);
    for (size_t at = 0, size = block.rows() * block.length(); at < size;) {
      const size_t count = std::min(size - at, terms_in(out.type(), assembly.chunk_bytes));
      copy_terms(row_of(block.view()) + at, {out.room(count), out.type()}, count);
      out.commit(count, height);
      at += count;
      done += count;
      co_yield Pause();
    }
  }
}

Parser selected(Parse table, Source& source, const ReadOptions& options, Assembler& out) {
  const std::string column = options.select.value_or("");
  const auto number = column_number(column);
  if (!number)
    fail_at(source.name(), "these columns have no names\ngive `--select` a number, from 1");
  Reader rows = chunks_of(std::move(table), source, options, options.assembly.uncut());
  Batch stored(out.type(), 1, 1);
  while (const auto chunk = rows.next()) {
    if (*number > chunk->rows.length())
      fail_at(chunk->place, "{}", no_column_text(column, chunk->rows.length()));
    if (chunk->stored) chunk->stored->read(*number - 1, stored);
    for (size_t row = 0; row < chunk->rows.rows(); ++row)
      out.push(chunk->stored ? stored(0, 0) : chunk->rows(row, *number - 1));
    out.commit(0);
    co_yield Pause();
  }
  out.end_row();
}

std::optional<uint64_t> column_number(const std::string& column) {
  if (count_in(column) == 0U) throw HintedError("`--select` counts the columns from 1");
  return count_in(column);
}

std::string no_column_text(const std::string& column, uint64_t columns) {
  return fmt::format("there is no column {}: this row has {}", column, counted(columns, "cell"));
}

}  // namespace binomseq::io
