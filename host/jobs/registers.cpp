#include "host/jobs/registers.hpp"

#include <utility>

#include "host/algebra/automaton.hpp"
#include "host/algebra/registers/massey.hpp"
#include "host/algebra/registers/register_rows.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::jobs {
namespace {

class RegisterJob {
 public:
  RegisterJob(Context& context, std::vector<Polynomial> polynomials, const LfsrOptions& options,
              const RowTarget& target)
      : context_(context),
        polynomials_(context.verifier ? polynomials : std::vector<Polynomial>()),
        options_(options),
        rows_(context.engine, context.field, std::move(polynomials), options),
        output_(context, target, false),
        type_(io::stored_type(target.format, context.field)) {}

  void run() {
    if (!rows_.has_rule()) output_.start_at(options_.start);
    // A rule keeps about one term in p. That tells at once if the output is far too large.
    if (!rows_.length() && rows_.longest() >> 32 != 0)
      output_.require_room(rows_.longest() / context_.field.prime() / 2);
    const bool is_short = bytes_of(type_, rows_.longest()) <= context_.budget.chunk_bytes(1 << 20);
    const uint64_t first_length = is_short ? rows_.length(0) : promised_length(0).value_or(0);
    output_.expect(rows_.rows(), first_length, false);
    if (!rows_.has_rule()) {
      return write_rows(context_, output_, rows_.rows(), first_length,
                        [&](uint64_t row, uint64_t first, View out) {
                          for (size_t i = 0; i < out.rows(); ++i) {
                            rows_.open(row + i, first).read(row_of(out, i), out.length());
                            verify(row + i, out.slice(i, 1), first);
                          }
                        });
    }
    if (is_short) {
      write_short_rows();
    } else {
      for (uint64_t row = 0; row < rows_.rows(); ++row)
        write_long_row(row, row == 0 && first_length != 0 ? first_length : promised_length(row));
    }
    output_.finish();
  }

 private:
  void write_short_rows() {
    const size_t pitch = bytes_of(type_, rows_.longest()) + 1;
    const uint64_t step = std::max<uint64_t>(output_.chunk_bytes() / 4 / (pitch + 64), 1);
    Pool<cpu::Scratch> buffers;
    uint64_t next = 0;
    context_.threads().pipeline(context_.budget.chunks_in_flight(), [&]() -> Threads::Compute {
      if (next >= rows_.rows()) return nullptr;
      return [&, first = std::exchange(next, next + step)]() -> Threads::Deliver {
        const std::shared_ptr buffer = buffers.borrow();
        auto* place = buffer->reserve<uint8_t>(step * pitch);
        std::vector<io::Piece> pieces;
        for (uint64_t row = first; row < std::min(first + step, rows_.rows()); ++row) {
          const ConstView terms(place, type_, 1,
                                rows_.open(row).read({place, type_}, rows_.longest()));
          if (terms.length() == 0 && !rows_.length())
            rows_.open(row).fail_nothing_kept(rows_.longest());
          verify(row, terms);
          pieces.push_back(io::Piece::whole(terms));
          place += terms.row_bytes();
          context_.terms += terms.length();
        }
        return [&, buffer, first, write = output_.prepare(std::move(pieces))] {
          write();
          context_.listener.progress("writing", static_cast<double>(first),
                                     static_cast<double>(rows_.rows()), "rows");
        };
      };
    });
  }

  /// Counting a row takes as long as making it, and a line of text can begin without that.
  std::optional<uint64_t> promised_length(uint64_t row) {
    const bool is_text =
        output_.format() == io::Format::text || output_.format() == io::Format::csv;
    return is_text && !output_.file().is_terminal() ? rows_.length() : rows_.length(row);
  }

  /// It reads a part ahead, to know which is the last.
  void write_long_row(uint64_t row, std::optional<uint64_t> length) {
    algebra::RowStream stream = rows_.open(row);
    Batch buffers(type_, 2, terms_in(type_, output_.chunk_bytes()) / 2);
    const auto read = [&](size_t buffer, uint64_t first) {
      const View room = buffers.view().slice(buffer % 2, 1);
      return columns_of(
          room, 0,
          stream.read(row_of(room), std::min(room.length(), length.value_or(UINT64_MAX) - first)));
    };
    View part = read(0, 0);
    if (part.length() == 0) stream.fail_nothing_kept(rows_.longest());
    for (uint64_t first = 0, parts = 1; part.length() != 0; ++parts) {
      verify(row, part, first);
      const uint64_t end = first + part.length();
      const View next = read(parts, end);
      output_.write({part, first, length.value_or(end + next.length())});
      context_.terms += part.length();
      context_.listener.progress("writing", static_cast<double>(end),
                                 static_cast<double>(length.value_or(0)), "terms");
      part = next;
      first = end;
    }
  }

  /// Checks the start of a row, as far as the reference can afford. Later parts are only counted.
  void verify(uint64_t row, ConstView terms, uint64_t first = 0) {
    if (!context_.verifier) return;
    if (first != 0) return context_.verifier->count(0, terms.length());
    const uint64_t each = rows_.rows() / polynomials_.size();
    LfsrOptions options = options_;
    if (!options.by) options.by = row % each;
    context_.verifier->confirm_register(polynomials_[row / each], options, terms, row);
  }

  Context& context_;
  std::vector<Polynomial> polynomials_;  // for the verifier
  const LfsrOptions& options_;
  algebra::RegisterRows rows_;
  RowOutput output_;
  TermType type_;
};

}  // namespace

void write_registers(Context& context, std::vector<Polynomial> polynomials,
                     const LfsrOptions& options, const RowTarget& target) {
  RegisterJob(context, std::move(polynomials), options, target).run();
}

void write_polynomials(Context& context, std::span<const Polynomial> polynomials,
                       const std::string& path) {
  io::OutputFile file(path);
  for (const Polynomial& polynomial : polynomials) file.write(polynomial_text(polynomial) + '\n');
  context.commit(file);
}

void write_automaton(Context& context, const Inputs& inputs, const RowTarget& target) {
  RowOutput output(context, target, true);
  const algebra::Automaton automaton(context.engine, context.field,
                                     read_one_period(context, inputs, output.file()));
  output.expect(automaton.steps(), automaton.cells(), true);
  write_rows(context, output, automaton.steps(), automaton.cells(),
             std::bind_front(&algebra::Automaton::fill, &automaton));
}

}  // namespace binomseq::jobs
