#include "host/io/formats/array_layout.hpp"

namespace binomseq::io {

ArrayLayout::ArrayLayout(Source& source, Format format, const ReadOptions& options)
    : file(source.name()), packed(format == Format::bits) {
  if (format == Format::npy) {
    read_header(source, options);
    return;
  }
  if (!options.assembly.cut)
    fail_at(file,
            "{} input does not say where a sequence ends\ngive `--length N` or `--length all`",
            name_of(format));
  if (options.columns) fail_at(file, "{} input has no `--columns`", name_of(format));
  if (!packed) encoding.bytes = element_bytes(options.field.term_type());
  if (!source.size()) return;
  if (*source.size() % encoding.bytes != 0) fail_inside_term();
  terms = packed ? *source.size() * 8 : *source.size() / encoding.bytes;
}

void ArrayLayout::read_header(Source& source, const ReadOptions& options) {
  const NpyHeader header = read_npy_header(source);
  encoding = header.encoding;
  data_offset = source.position();
  terms = header.terms;
  length = header.terms;
  if (source.size() && *source.size() - data_offset != header.terms * encoding.bytes)
    fail_trailing_bytes();
  is_matrix = header.shape.size() > 1;
  if (!is_matrix || header.terms == 0) return;
  const uint64_t rows = header.terms / header.shape.back();
  if (rows > 1 && header.shape.back() == 1 && !options.shape_is_given() && !options.select)
    fail_at(file, "{}", single_column_text(rows));
  if (header.shape.size() > 2) outer_shape.assign(header.shape.begin(), header.shape.end() - 1);
  if (!outer_shape.empty() && options.columns)
    fail_at(file, "an array of three or more dimensions has no `--columns`");
  fortran_order = header.fortran_order;
  length = fortran_order ? rows : header.shape.back();
  by_columns = fortran_order != options.columns;
}

void ArrayLayout::convert(const ReadOptions& options, uint64_t first, const void* values,
                          View out) const {
  if (first == 0 && options.reduce && options.field.prime() == 2 &&
      are_signs(encoding, values, out.length()))
    options.note(file + ": " + reduced_signs_text());
  const Mapping mapping = options.signs    ? Mapping::signs
                          : options.reduce ? Mapping::reduce
                                           : Mapping::exact;
  const auto bad = convert_values(options.field, mapping, encoding, values, out, options.entries);
  if (!bad) return;
  const uint64_t at = first + bad->index;
  const uint64_t row = is_matrix ? length : options.assembly.cut.value_or(whole_input);
  if (row == whole_input) fail_at(file, "term {}: {}", at, bad->why);
  fail_at(file, "row {}, term {}: {}", fortran_order ? at % row : at / row,
          fortran_order ? at / row : at % row, bad->why);
}

void ArrayLayout::fail_inside_term() const {
  fail_at(file, "the file is short: it ends inside a term of {} bytes", encoding.bytes);
}

void ArrayLayout::fail_trailing_bytes() const {
  fail_at(file,
          "there is more after the {} terms of the array\nsave each array in a file of its own",
          terms.value_or(0));
}

}  // namespace binomseq::io
