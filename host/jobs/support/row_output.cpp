#include "host/jobs/support/row_output.hpp"

#include "host/core/parts.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::jobs {

RowOutput::RowOutput(Context& context, const RowTarget& target, bool coefficients)
    : context_(context),
      options_{.alphabet = context.alphabet(),
               .format = target.format,
               .bit_order = target.bit_order,
               .first_variable = target.first_variable,
               .variable_order = target.variable_order,
               .note = std::bind_front(&Listener::note, &context.listener)},
      file_((io::require_fit(target.format, context.alphabet(), coefficients), target.path)) {
  io::require_readable(file_, options_.format, 0);
  context.listener.uses(options_.format);
}

void RowOutput::require_room(uint64_t terms) const {
  io::require_room(file_, options_, static_cast<double>(terms));
}

void RowOutput::expect(std::optional<uint64_t> rows, uint64_t length, bool is_matrix) {
  if (writer_) return;
  options_.rows = rows;
  options_.terms = static_cast<double>(rows.value_or(1)) * static_cast<double>(length);
  options_.is_matrix = is_matrix;
  writer_ = io::make_writer(file_, options_);
  if (file_.is_terminal()) context_.listener.before_terminal_output();
}

void RowOutput::expect_like(const io::Chunk& first, uint64_t length) {
  if (writer_) return;
  const auto& [terms, is_matrix, outer_shape] = first.extent;
  options_.outer_shape = outer_shape;
  expect(terms ? std::optional(*terms / first.rows.length()) : std::nullopt, length, is_matrix);
}

void RowOutput::write(const io::Piece& piece) { writer_->write(piece); }

void RowOutput::write(const io::Chunk& chunk) {
  if (!chunk.groups.empty()) {
    return chunk.in_order([&](size_t group, size_t row) {
      write(io::Piece::whole(chunk.groups[group].rows.slice(row, 1)));
    });
  }
  if (!chunk.stored) return write(io::Piece::whole(chunk.rows));
  io::for_each_part(*chunk.stored, [&](uint64_t first, View part) {
    context_.listener.progress("writing", static_cast<double>(first),
                               static_cast<double>(chunk.rows.length()), "terms");
    write({part, first, chunk.rows.length()});
  });
}

Threads::Deliver RowOutput::prepare(std::vector<io::Piece> pieces) {
  if (!writer_->encodes()) {
    return [this, pieces = std::move(pieces)] {
      for (const io::Piece& piece : pieces) write(piece);
    };
  }
  const std::shared_ptr text = texts_.borrow();
  text->clear();
  for (const io::Piece& piece : pieces) writer_->encode(piece, *text);
  return [this, text] { file_.write(*text); };
}

size_t RowOutput::chunk_bytes() const {
  constexpr size_t usual = 4 << 20;  // many tiles, so that building one does not count
  // A term's text is at most four times its bytes.
  return context_.budget.chunk_bytes(usual) / (writer_->encodes() ? 4 : 1);
}

void RowOutput::finish() {
  writer_->finish();
  context_.commit(file_);
}

void write_rows(Context& context, RowOutput& output, uint64_t rows, uint64_t length,
                const FillRows& fill) {
  const TermType type = io::stored_type(output.format(), context.alphabet());
  const Parts parts(rows, length, type, output.chunk_bytes());
  const double all = static_cast<double>(rows) * static_cast<double>(length);
  Pool<cpu::Scratch> buffers;
  uint64_t next = 0;
  context.threads().pipeline(context.budget.chunks_in_flight(), [&]() -> Threads::Compute {
    if (next == parts.count()) return nullptr;
    return [&, part = parts[next++]]() -> Threads::Deliver {
      const std::shared_ptr buffer = buffers.borrow();
      const View out(buffer->reserve<uint8_t>(part.rows * bytes_of(type, part.terms)), type,
                     part.rows, part.terms);
      if (part.terms != 0) fill(part.row, part.first, out);
      return [&, buffer, part, write = output.prepare({{out, part.first, length}})] {
        write();
        context.listener.progress(
            "writing", static_cast<double>(context.terms += part.rows * part.terms), all, "terms");
      };
    };
  });
  output.finish();
}

}  // namespace binomseq::jobs
