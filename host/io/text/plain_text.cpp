#include "host/io/text/plain_text.hpp"

#include <cstring>
#include <utility>

#include "host/io/text/cells.hpp"
#include "host/io/text/number_syntax.hpp"
#include "kernels/cpu/convert/digit_text.hpp"

namespace binomseq::io {
namespace {

/// Less text than this does not repay handing it to another thread.
constexpr size_t least_part_bytes = 64 << 10;

/// What `read_spelt_number` may look at.
constexpr size_t longest_spelling = 48;
static_assert(longest_spelling < cpu::number_text_margin);

/// Reads a term that is spelt as 12, "12", 12.0 or 1.200e+01, and returns its end; or else null.
inline const char* read_spelt_number(const char* at, uint32_t prime, uint32_t& term) {
  const char* const stop = at + longest_spelling - 8;
  const bool quoted = *at == '"';
  at += quoted ? 1 : 0;
  const char* const first = at;
  uint64_t value = 0;
  while (is_digit(*at) && at < first + 11) value = 10 * value + (*at++ - '0');
  if (at == first || (*first == '0' && at > first + 1)) return nullptr;
  if (*at == '.') {
    const char* const fraction = ++at;
    const char* last = fraction;  // behind the last digit that is not 0
    while (at < stop && is_digit(*at)) {
      if (std::memcmp(at, "00000000", 8) == 0) {
        at += 8;
      } else if (*at++ != '0') {
        last = at;
      }
    }
    int exponent = 0;
    if (at < stop && at[0] == 'e' && at[1] == '+' && at[2] == '0' && is_digit(at[3])) {
      exponent = at[3] - '0';
      if (exponent > at - fraction || value > 9) return nullptr;
      at += 4;
    }
    if (last - fraction > exponent || at > stop) return nullptr;
    for (int i = 0; i < exponent; ++i) value = 10 * value + (fraction[i] - '0');
  }
  if (value >= prime || (quoted && *at++ != '"')) return nullptr;
  term = value;
  return at;
}

/// Reads up to `most` such terms, each with the separator behind it, and moves `at` past them.
template <class T>
size_t read_spelt_numbers(const char*& at, const char* stop, const cpu::NumberSyntax& syntax,
                          size_t most, T* terms) {
  size_t count = 0;
  for (uint32_t term = 0; count < most && at < stop; ++count) {
    const char* end = read_spelt_number(at, syntax.prime, term);
    if (end == nullptr || *end != syntax.separator) break;
    terms[count] = static_cast<T>(term);
    for (at = end + 1; *at == ' ' && at < stop;) ++at;
  }
  return count;
}

/// Moves `at` past text that is like the model. Returns false if it is not.
bool skip_like(std::string_view model, const char*& at, const char* stop) {
  for (size_t i = 0; i < model.size();) {
    const auto is_same_kind = is_digit(model[i])    ? is_digit
                              : is_letter(model[i]) ? is_letter
                                                    : nullptr;
    if (is_same_kind == nullptr ? *at != model[i] : !is_same_kind(*at)) return false;
    ++i, ++at;
    while (is_same_kind != nullptr && i < model.size() && is_same_kind(model[i])) ++i;
    while (is_same_kind != nullptr && at < stop && is_same_kind(*at)) ++at;
    if (at >= stop) return false;
  }
  return true;
}

}  // namespace

size_t read_plain_numbers(Tokenizer& tokens, uint32_t prime, char separator, Assembler& out) {
  const std::string_view text = tokens.source().peek(1024).substr(0, longest_word);
  const cpu::NumberSyntax syntax{prime, out.type(), separator};
  void* terms = out.room(cpu::most_numbers_in(text));
  auto [count, bytes] = cpu::read_numbers(syntax, text, terms);
  if (count == 0 && text.size() > cpu::number_text_margin) {
    const char* at = text.data();
    count = with_element_type(out.type(), [&]<class T>(T) {
      return read_spelt_numbers(at, text.end() - cpu::number_text_margin, syntax, SIZE_MAX,
                                static_cast<T*>(terms));
    });
    bytes = at - text.data();
    // A separator at the end of a line is for the general reader to see.
    if (count != 0 && !is_digit(*at) && *at != '"') return 0;
  }
  if (count == 0) return 0;
  out.commit(count);
  tokens.source().skip(bytes);
  return count;
}

std::string_view PlainLines::look_at_line() {
  length_ = 0;
  const size_t size = tokens_.line().size();
  const std::string_view text = tokens_.source().peek(size + 2);
  line_ = text.substr(0, size < Source::look_ahead ? size + line_end_length(text.substr(size)) : 0);
  if (size >= longest_word || std::ranges::count(line_, '"') % 2 == 0) return text.substr(0, size);
  line_.clear();
  const std::string_view record = tokens_.source().peek(Source::look_ahead);
  return record.substr(0, record_length(record));
}

void PlainLines::learn(PlainLine line) {
  streak_ = 0;
  const size_t first = line_.find_first_not_of(' ', line.first_byte);
  if (line.terms == 0 || !line_.ends_with('\n') || first >= line.end_byte ||
      line.end_byte >= line_.size())
    return;
  before_.assign(line_, 0, first == 0 ? 0 : line_.find_last_not_of(' ', first - 1) + 1);
  after_.assign(line_, line.end_byte);
  separator_ = line.separator;
  const auto is_other = [&](char c) { return !is_digit(c) && c != ' ' && c != separator_; };
  const auto has_no_word = [](const std::string& text) {
    return text.size() < 16 &&
           std::ranges::none_of(text, [](char c) { return is_digit(c) || is_letter(c); });
  };
  is_bare_ = separator_ == 0 ? first == 0 && line.terms == line.end_byte && line_length(after_) == 0
                             : has_no_word(before_) && has_no_word(after_) &&
                                   std::none_of(&line_[first], &line_[line.end_byte], is_other);
  if ((is_bare_ && separator_ == 0) || line_.size() < Source::look_ahead / 4) length_ = line.terms;
}

size_t PlainLines::read(bool as_one_row) {
  if (length_ == 0) return 0;
  const std::string_view text =
      tokens_.source()
          .peek(is_bare_ && separator_ == 0 ? length_ + 2
                                            : 2 * line_.size() + 2 * cpu::number_text_margin)
          .substr(0, 2 * Source::look_ahead);
  const auto spelt = [&]<class T>(T) {
    return read_spelt(text, static_cast<T*>(out_.room(text.size() + length_)));
  };
  const auto [lines, bytes] = !is_bare_         ? with_element_type(out_.type(), spelt)
                              : separator_ == 0 ? read_digits(text)
                                                : read_numbers(text);
  if (lines == 0) return is_bare_ && separator_ == 0 && !as_one_row ? read_uneven_digits() : 0;
  if (!as_one_row) out_.begin_row(tokens_.place());
  out_.commit(lines * length_, as_one_row ? 0 : length_);
  tokens_.skip_lines(lines, bytes);
  streak_ += bytes;
  return lines;
}

cpu::NumbersRead PlainLines::read_digits(std::string_view text) const {
  if (text.size() <= length_) return {0, 0};
  const cpu::DigitLines shape{options_.field.prime(), length_, text[length_] == '\r'};
  const size_t pitch = length_ + (shape.crlf ? 2 : 1);
  const size_t most = text.size() / pitch;
  const size_t lines = cpu::read_digit_lines(shape, text.data(), most,
                                             static_cast<uint8_t*>(out_.room(most * length_)));
  return {lines, lines * pitch};
}

/// Lines of digits of any length, until the same length has come a few times in a row.
size_t PlainLines::read_uneven_digits() {
  constexpr size_t longest = 4096;
  size_t lines = 0;
  for (size_t repeats = 0; lines < 64 && repeats < 4; ++lines) {
    const std::string_view text = tokens_.source().peek(0).substr(0, longest);
    const size_t digits = cpu::read_digits(options_.field.prime(), text.data(), text.size(),
                                           static_cast<uint8_t*>(out_.room(longest)));
    const std::string_view rest = text.substr(digits);
    if (digits == 0 || !(rest.starts_with('\n') || rest.starts_with("\r\n"))) break;
    out_.begin_row(tokens_.place());
    out_.commit(digits, digits);
    tokens_.skip_lines(1, digits + line_end_length(rest));
    repeats = std::exchange(length_, digits) == digits ? repeats + 1 : 0;
  }
  return lines;
}

template <class T>
cpu::NumbersRead PlainLines::read_spelt(std::string_view text, T* terms) const {
  const cpu::NumberSyntax syntax{options_.field.prime(), TermType::u32, separator_};
  const char* const stop = text.end() - std::min(text.size(), cpu::number_text_margin);
  cpu::NumbersRead done{0, 0};
  for (const char* at = text.data(); at < stop && skip_like(before_, at, stop); terms += length_) {
    while (*at == ' ' && at < stop) ++at;
    if (separator_ == 0 && length_ > 1) {
      if (at + length_ > stop ||
          cpu::read_digits(syntax.prime, at, length_, reinterpret_cast<uint8_t*>(terms)) != length_)
        break;
      at += length_;
    } else {
      uint32_t last = 0;
      if (read_spelt_numbers(at, stop, syntax, length_ - 1, terms) != length_ - 1 || at >= stop)
        break;
      if ((at = read_spelt_number(at, syntax.prime, last)) == nullptr) break;
      terms[length_ - 1] = static_cast<T>(last);
    }
    if (!skip_like(after_, at, stop)) break;
    done = {done.count + 1, static_cast<size_t>(at - text.data())};
  }
  return done;
}

/// The text is cut at line ends, and each thread reads a part. A part counts only if all before it
/// were plain to their end.
cpu::NumbersRead PlainLines::read_numbers(std::string_view text) {
  const cpu::NumberLines shape{
      {options_.field.prime(), out_.type(), separator_}, length_, before_, after_};
  void* terms = out_.room(cpu::most_numbers_in(text));
  const size_t threads = options_.threads != nullptr ? options_.threads->count() : 1;
  const size_t parts = std::min(
      {threads, later_parts_.size() + 1, std::min(text.size(), streak_) / least_part_bytes});
  if (parts < 2)
    return cpu::read_number_lines(
        shape, text.substr(0, threads > 1 ? 2 * least_part_bytes + 2 * line_.size() : npos), terms);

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
          bytes_of(out_.type(), cpu::most_numbers_in(own)));
    results[part] = cpu::read_number_lines(shape, own, outputs[part]);
  });
  cpu::NumbersRead all = results[0];
  for (size_t part = 1; part < parts && all.bytes == start(part); ++part) {
    std::memcpy((TermPointer<void>{terms, out_.type()} + all.count * length_).element(),
                outputs[part], bytes_of(out_.type(), results[part].count * length_));
    all = {all.count + results[part].count, all.bytes + results[part].bytes};
  }
  return all;
}

}  // namespace binomseq::io
