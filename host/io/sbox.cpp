// --sbox: a look-up table becomes its coordinate functions. For p = 2 and two digits:
//
//     table    0 3 1 2
//     rows     0 1 1 0      the lowest digit
//              0 1 0 1

#include "host/io/parser.hpp"
#include "kernels/common/modulus.hpp"
#include "kernels/cpu/generate/termwise.hpp"

namespace binomseq::io {
namespace {

/// p^M - 1
uint64_t largest_entry(uint32_t prime, unsigned digits) {
  __uint128_t size = 1;
  for (unsigned i = 0; i < digits && size >> 65 == 0; ++i) size *= prime;
  if (digits == 0 || size - 1 > UINT64_MAX) throw HintedError("`--sbox M` needs 1 < p^M <= 2^64");
  return size - 1;
}

std::span<uint32_t> table_in(const Chunk& chunk, size_t row) {
  return {static_cast<uint32_t*>(chunk.rows.data(row)), chunk.rows.length()};
}

void check_entries(const Chunk& chunk, size_t row, const TableEntries& entries, uint64_t most) {
  const std::span table = table_in(chunk, row);
  if (cpu::largest_term(TermType::u32, table.data(), table.size()) <=
      std::min<uint64_t>(most, TableEntries::prime - 1))
    return;
  for (size_t n = 0; n < table.size(); ++n) {
    if (entries.entry_of(table[n]) > most)
      fail_at(chunk.place,
              "entry {} of table {} is {}, which is outside 0..{}\n`--sbox` gives the number of "
              "base-p digits of an entry",
              n, chunk.first_row + row, entries.entry_of(table[n]), most);
  }
}

/// Adds a row with the entries' digits at `place`. For p > 2 it divides the entries by p, so the
/// places must come in order.
template <class Entry, class Prime>
void add_digits(std::span<Entry> entries, Prime prime, unsigned place, Assembler& out) {
  with_element_type(out.type(), [&]<class T>(T) {
    T* __restrict digits = static_cast<T*>(out.room(entries.size()));
    if (prime.value() == 2)
      return void(std::ranges::transform(
          entries, digits, [place](Entry entry) { return static_cast<T>(entry >> place & 1); }));
    for (Entry& entry : entries) {
      const auto parts = prime.divide(entry);
      *digits++ = static_cast<T>(parts.remainder);
      entry = parts.quotient;
    }
  });
  out.commit(entries.size());
  out.end_row();
}

bool is_identity(std::span<const uint32_t> table) {
  return table.size() > 2 &&
         std::ranges::all_of(table, [n = 0U](uint32_t entry) mutable { return entry == n++; });
}

}  // namespace

Parser sbox_coordinates(Parse tables, Source& source, const ReadOptions& options, Assembler& out) {
  const uint32_t prime = options.field.prime();
  const uint64_t most = largest_entry(prime, options.sbox.value_or(0));
  const Divisor narrow_prime(prime);
  const WideDivisor wide_prime(prime);
  TableEntries entries(options.assembly.longest_row_bytes);
  ReadOptions as_entries = options;
  as_entries.field = Field(TableEntries::prime);
  as_entries.entries = &entries;
  Reader chunks = chunks_of(std::move(tables), source, as_entries, options.assembly);
  out.extent.is_matrix = true;
  std::vector<uint64_t> wide;  // the entries, where they may be 2^31 - 1 or more
  uint64_t count = 0;
  uint64_t all_entries = 0;
  bool may_be_inputs = false;
  bool may_be_grid = false;
  while (const auto chunk = chunks.next()) {
    if (chunk->stored)
      require_memory(options.assembly.longest_row_bytes,
                     static_cast<double>(chunk->rows.row_bytes()), "an S-box");
    for (size_t row = 0; row < chunk->rows.rows(); ++row, ++count) {
      const std::span table = table_in(*chunk, row);
      check_entries(*chunk, row, entries, most);
      if (count == 0) may_be_inputs = !options.header && is_identity(table);
      if (count == 0) may_be_grid = table.size() <= most && !options.assembly.cut;
      all_entries += table.size();
      wide.resize(most < TableEntries::prime ? 0 : table.size());
      for (size_t n = 0; n < wide.size(); ++n) wide[n] = entries.entry_of(table[n]);
      for (unsigned place = 0; place < options.sbox; ++place) {
        wide.empty() ? add_digits(table, narrow_prime, place, out)
                     : add_digits(std::span(wide), wide_prime, place, out);
        if (out.has_chunk()) co_yield Pause();
      }
    }
  }
  if (count > 1 && may_be_inputs) {
    options.note(source.name() +
                 ": the first table counts up, as a row of inputs does; `--header yes` skips it");
  } else if (count > 1 && may_be_grid && is_power(all_entries, prime)) {
    options.note(
        fmt::format("{}: read {} tables, which may be the lines of one with {} entries; `--length "
                    "all` joins them",
                    source.name(), count, all_entries));
  }
}

}  // namespace binomseq::io
