// --sbox: a look-up table becomes its coordinate functions. For p = 2 and two digits:
//
//     table    0 3 1 2
//     rows     0 1 1 0      the lowest digit
//              0 1 0 1

#include "host/core/term_copy.hpp"
#include "host/io/files/resources.hpp"
#include "host/io/parser.hpp"
#include "kernels/common/modulus.hpp"
#include "kernels/cpu/generate/termwise.hpp"

namespace binomseq::io {
namespace {

ReadOptions options_for_tables(ReadOptions options, TableEntries& entries) {
  options.field = Field(TableEntries::prime);
  options.coefficients = false;
  options.entries = &entries;
  return options;
}

class SboxCoordinates final : public Parser {
 public:
  SboxCoordinates(const std::function<std::unique_ptr<Parser>(const ReadOptions&)>& make,
                  const std::string& name, const ReadOptions& options)
      : name_(name),
        prime_(options.field.prime()),
        digits_(options.sbox.value_or(0)),
        entries_(options.assembly.longest_row_bytes),
        options_(options_for_tables(options, entries_)),
        tables_(TermType::u32, options.assembly) {
    bool overflows = digits_ == 0;
    for (unsigned i = 0; i < digits_ && !overflows; ++i)
      overflows = __builtin_mul_overflow(most_, prime_.value(), &most_) ||
                  __builtin_add_overflow(most_, prime_.value() - 1, &most_);
    if (overflows) throw HintedError("`--sbox M` needs 1 < p^M <= 2^64");
    tables_.begin_file(name);
    parser_ = make(options_);
  }

  /// A step gives a bounded number of terms, or one row, so that a large table's rows stay in
  /// cache.
  bool step(Assembler& out) override {
    if (!chunk_) chunk_ = tables_.take();
    if (chunk_) {
      for (size_t terms = 0; chunk_ && terms < Source::look_ahead;) terms += add_row(*chunk_, out);
      return true;
    }
    if (!parser_) {
      if (count_ > 1) note_other_readings();
      return false;
    }
    if (parser_->step(tables_)) return true;
    parser_ = nullptr;
    if (const auto note = tables_.finish()) options_.note(*note);
    return true;
  }

  bool is_matrix() const override { return true; }

 private:
  void note_other_readings() const {
    if (first_counts_up_ && !options_.header) {
      options_.note(
          name_ + ": the first table counts up, as a row of inputs does; `--header yes` skips it");
    } else if (first_length_ <= most_ && is_power(all_entries_, prime_.value()) &&
               !options_.assembly.cut) {
      options_.note(
          fmt::format("{}: read {} tables, which may be the lines of one with {} entries; "
                      "`--length all` joins them",
                      name_, count_, all_entries_));
    }
  }

  /// Adds the next digit of the current table, and returns its length.
  size_t add_row(const Chunk& chunk, Assembler& out) {
    if (chunk.stored)
      require_memory(options_.assembly.longest_row_bytes,
                     static_cast<double>(chunk.rows.row_bytes()), "an S-box");
    const std::span table(static_cast<uint32_t*>(chunk.rows.data(row_)), chunk.rows.length());
    if (digit_ == 0) check(chunk, table);
    with_element_type(out.type(), [&]<class T>(T) {
      take_digit(table, static_cast<T*>(out.room(table.size())));
    });
    out.commit(table.size());
    out.end_row();
    digit_ = (digit_ + 1) % digits_;
    if (digit_ == 0) row_ = (row_ + 1) % chunk.rows.rows();
    if (digit_ == 0 && row_ == 0) chunk_.reset();
    return table.size();
  }

  void check(const Chunk& chunk, std::span<const uint32_t> table) {
    if (count_++ == 0) {
      first_length_ = table.size();
      first_counts_up_ =
          table.size() > 2 &&
          std::ranges::all_of(table, [n = 0U](uint32_t entry) mutable { return entry == n++; });
    }
    all_entries_ += table.size();
    wide_.resize(most_ < TableEntries::prime ? 0 : table.size());
    for (size_t n = 0; n < wide_.size(); ++n) wide_[n] = entries_.entry_of(table[n]);
    if (entries_.entry_of(cpu::largest_term(TermType::u32, table.data(), table.size())) <= most_ &&
        wide_.empty())
      return;
    for (size_t n = 0; n < table.size(); ++n) {
      if (entries_.entry_of(table[n]) <= most_) continue;
      fail_at(chunk.place,
              "entry {} of table {} is {}, which is outside 0..{}\n`--sbox` gives the number of "
              "base-p digits of an entry",
              n, chunk.first_row + row_, entries_.entry_of(table[n]), most_);
    }
  }

  /// Takes the next digit of each entry.
  template <class T>
  void take_digit(std::span<uint32_t> table, T* __restrict digits) {
    const auto take = [digits](auto entries, auto divide) {
      for (size_t n = 0; n < entries.size(); ++n) {
        const auto parts = divide(entries[n]);
        digits[n] = static_cast<T>(parts.remainder);
        entries[n] = parts.quotient;
      }
    };
    if (!wide_.empty())
      return take(std::span(wide_), [prime = WideDivisor(prime_.value())](uint64_t entry) {
        return prime.divide(entry);
      });
    if (prime_.value() == 2) {
      return void(std::ranges::transform(table, digits, [bit = digit_](uint32_t entry) {
        return static_cast<T>(entry >> bit & 1);
      }));
    }
    take(table, [prime = prime_](uint32_t entry) { return prime.divide(entry); });
  }

  std::string name_;
  Divisor prime_;
  unsigned digits_;
  uint64_t most_ = 0;
  TableEntries entries_;
  ReadOptions options_;
  Assembler tables_;
  std::unique_ptr<Parser> parser_;
  std::optional<Chunk> chunk_;  // of tables, whose row_ has given digit_ rows
  std::vector<uint64_t> wide_;  // what is left of its entries, where they may be past the terms
  size_t row_ = 0;
  unsigned digit_ = 0;
  uint64_t count_ = 0;
  uint64_t all_entries_ = 0;
  uint64_t first_length_ = 0;
  bool first_counts_up_ = false;
};

}  // namespace

std::unique_ptr<Parser> sbox_coordinates(
    const std::function<std::unique_ptr<Parser>(const ReadOptions&)>& make, const std::string& name,
    const ReadOptions& options) {
  return std::make_unique<SboxCoordinates>(make, name, options);
}

}  // namespace binomseq::io
