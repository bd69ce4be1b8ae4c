#include "host/io/text/plain_text.hpp"

#include <cstring>

#include "host/io/text/number_syntax.hpp"
#include "kernels/cpu/convert/digit_text.hpp"

namespace binomseq::io {
namespace {

/// Less text than this does not repay handing it to another thread.
constexpr size_t least_part_bytes = 64 << 10;

}  // namespace

size_t read_plain_numbers(Tokenizer& tokens, uint32_t prime, char separator, Assembler& out) {
  const std::string_view text = tokens.source().peek(1024).substr(0, longest_word);
  const auto [count, bytes] =
      cpu::read_numbers({prime, out.type(), separator}, text, out.room(cpu::most_numbers_in(text)));
  if (count == 0) return 0;
  out.commit(count);
  tokens.source().skip(bytes);
  return count;
}

void PlainLines::look_at(std::string_view line) {
  length_ = 0;
  const size_t first = std::min(line.find_first_not_of(" [({"), line.size());
  const size_t last = line.find_last_not_of(" \t])},;") + 1;
  const bool is_plain = first < last && is_digit(line[first]) && is_digit(line[last - 1]) &&
                        first < 16 && line.size() - last < 8 &&
                        line.size() < Source::look_ahead / 4 &&
                        line.substr(first, last - first).find_first_of("#[({])}") == npos;
  line_bytes_ = is_plain ? line.size() + 2 : 0;
  if (!is_plain) return;
  before_ = line.substr(0, line.substr(0, first).find_last_not_of(' ') + 1);
  after_ = line.substr(last);
  const std::string_view end = tokens_.source().peek(line.size() + 2).substr(line.size(), 2);
  after_ += end == "\r\n" ? end : "\n";
}

void PlainLines::learn(PlainLine line) {
  separator_ = line.separator;
  const bool fits = separator_ == 0 ? line.terms + 2 <= Source::look_ahead : line_bytes_ != 0;
  length_ = fits ? line.terms : 0;
  streak_ = 0;
}

size_t PlainLines::read(Assembler& out, bool as_one_row) {
  if (length_ == 0) return 0;
  const std::string_view text = tokens_.source().peek(
      separator_ == 0 ? length_ + 2 : 2 * line_bytes_ + 2 * cpu::number_text_margin);
  const auto [lines, bytes] = separator_ == 0 ? read_digits(text, out) : read_numbers(text, out);
  if (lines == 0) return 0;
  if (!as_one_row) out.begin_row(tokens_.place());
  out.commit(lines * length_, as_one_row ? 0 : length_);
  tokens_.skip_lines(lines, bytes);
  streak_ += bytes;
  return lines;
}

cpu::NumbersRead PlainLines::read_digits(std::string_view text, Assembler& out) const {
  if (text.size() <= length_) return {0, 0};
  const cpu::DigitLines shape{options_.field.prime(), length_, text[length_] == '\r'};
  const size_t pitch = length_ + (shape.crlf ? 2 : 1);
  const size_t most = text.size() / pitch;
  const size_t lines = cpu::read_digit_lines(shape, text.data(), most,
                                             static_cast<uint8_t*>(out.room(most * length_)));
  return {lines, lines * pitch};
}

/// The text is cut at line ends, and each thread reads a part. A part counts only if all before it
/// were plain to their end.
cpu::NumbersRead PlainLines::read_numbers(std::string_view text, Assembler& out) {
  const cpu::NumberLines shape{
      {options_.field.prime(), out.type(), separator_}, length_, before_, after_};
  void* terms = out.room(cpu::most_numbers_in(text));
  const size_t threads = options_.threads != nullptr ? options_.threads->count() : 1;
  const size_t parts = std::min(
      {threads, later_parts_.size() + 1, std::min(text.size(), streak_) / least_part_bytes});
  if (parts < 2)
    return cpu::read_number_lines(
        shape, text.substr(0, threads > 1 ? 2 * least_part_bytes + 2 * line_bytes_ : npos), terms);

  const auto start = [&](size_t part) {
    return part == 0 ? 0
                     : std::min(text.find('\n', text.size() * part / parts), text.size() - 1) + 1;
  };
  std::vector<cpu::NumbersRead> results(parts);
  std::vector<void*> outputs(parts, terms);
  options_.threads->for_each(parts, [&](size_t part) {
    // No line that begins in the margin is read.
    const auto own =
        text.substr(start(part), start(part + 1) - start(part) + cpu::number_text_margin);
    if (part != 0)
      outputs[part] = later_parts_.at(part - 1).reserve<uint8_t>(
          bytes_of(out.type(), cpu::most_numbers_in(own)));
    results[part] = cpu::read_number_lines(shape, own, outputs[part]);
  });
  cpu::NumbersRead all = results[0];
  for (size_t part = 1; part < parts && all.bytes == start(part); ++part) {
    std::memcpy((TermPointer<void>{terms, out.type()} + all.count * length_).element(),
                outputs[part], bytes_of(out.type(), results[part].count * length_));
    all = {all.count + results[part].count, all.bytes + results[part].bytes};
  }
  return all;
}

}  // namespace binomseq::io
