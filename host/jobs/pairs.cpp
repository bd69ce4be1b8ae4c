#include "host/jobs/pairs.hpp"

#include "host/io/pair_reader.hpp"
#include "host/jobs/generation.hpp"

namespace binomseq::jobs {

void write_binomial(Context& context, const Index& n, const Index& k, const RowTarget& target) {
  IndexList list;
  list.add(k, k);
  generate(context, list, {.count = 1, .start = n}, target);
}

void write_binomials(Context& context, const std::string& path, std::optional<bool> header,
                     const RowTarget& target) {
  RowOutput output(context, target, false);
  output.file().require_apart_from(path);
  const std::string directory = output.file().temporary_directory();
  auto reader = io::read_pairs(path,
                               {.field = context.field,
                                .assembly = {.temporary_directory = directory},
                                .header = header,
                                .note = std::bind_front(&Listener::note, &context.listener)},
                               context.budget.chunk_bytes(1 << 20) / 16);
  const TermType type = context.alphabet().term_type();
  const bool by_lines = target.format == io::Format::text || target.format == io::Format::csv;
  if (by_lines) output.expect(std::nullopt, 1, false);
  const auto row = std::make_shared<io::Spool>(type, directory);  // its length is not known yet

  context.threads().pipeline(context.budget.chunks_in_flight(), [&]() -> Threads::Compute {
    auto next = reader.next();
    if (!next) return nullptr;
    const auto pairs = std::make_shared<io::PairChunk>(std::move(*next));
    return [&, pairs, first = context.terms.fetch_add(pairs->n.size())]() -> Threads::Deliver {
      std::vector<uint32_t> values(pairs->n.size());
      context.modulus ? context.modulus->binomial(pairs->n, pairs->k, values)
                      : context.engine.binomial(context.field, pairs->n, pairs->k, values);
      if (context.verifier) context.verifier->confirm_pairs(pairs->n, pairs->k, values, first);
      const auto column = std::make_shared<Batch>(ConstView(values.data(), values.size(), 1), type);
      const Threads::Deliver write = by_lines ? output.prepare({io::Piece::whole(*column)})
                                              : [&, column] { row->append(*column); };
      return [&, column, write, first] {
        write();
        context.listener.progress("computing", static_cast<double>(first + column->rows()), 0,
                                  "pairs");
      };
    };
  });
  if (!by_lines) {
    output.expect(1, row->size(), false);
    output.write(io::Chunk{View(nullptr, type, 1, row->size()), nullptr, row, 0, ""});
  }
  output.finish();
}

}  // namespace binomseq::jobs
