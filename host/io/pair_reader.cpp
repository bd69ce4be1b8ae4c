#include "host/io/pair_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <utility>

#include "host/core/expression.hpp"
#include "host/core/message.hpp"
#include "host/io/input.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {

PairReader::PairReader(const std::string& path, const std::string& temporary_directory,
                       std::function<void(const std::string&)> note)
    : opened_(open_file(path, false, temporary_directory).source),
      source_(*opened_),
      tokens_(source_),
      note_(std::move(note)) {
  source_.peek(npy_magic.size()).starts_with(npy_magic) ? open_array(temporary_directory)
                                                        : source_.decode_text();
}

PairChunk PairReader::next(size_t most) {
  PairChunk pairs;
  pairs.n.reserve(most);
  pairs.k.reserve(most);
  if (array_) read_array(most, pairs);
  while (!array_ && pairs.n.size() < most && !source_.peek(1).empty()) {
    if (!read_plain_line(pairs)) read_line(pairs);
    done_ = std::max<uint64_t>(done_, pairs.n.size());
  }
  if (done_ == 0) throw InputError(source_.name() + ": the input is empty: it holds no pairs");
  return pairs;
}

void PairReader::open_array(const std::string& temporary_directory) {
  const NpyHeader& header = array_.emplace(read_npy_header(source_));
  if (header.shape.size() != 2 || header.shape[1] != 2) {
    throw InputError(fmt::format("{}: the array has the shape ({}), and pairs need (pairs, 2)",
                                 source_.name(), fmt::join(header.shape, ", ")));
  }
  if (header.encoding.kind != 'u' && header.encoding.kind != 'i')
    throw InputError(source_.name() +
                     ": pairs must be integers, as floats lose digits\nsave them as uint64");
  if (!header.fortran_order) return;

  all_n_.emplace(TermType::u8, temporary_directory);
  for (uint64_t left = header.shape[0] * header.encoding.bytes; left != 0;) {
    const std::string_view bytes = source_.peek(1).substr(0, left);
    if (bytes.empty())
      throw InputError(source_.name() + ": the file is too short: it ends before any k");
    all_n_->append(ConstView(bytes.data(), TermType::u8, 1, bytes.size()));
    source_.skip(bytes.size());
    left -= bytes.size();
  }
}

void PairReader::read_array(size_t most, PairChunk& pairs) {
  const size_t size = array_->encoding.bytes;
  const size_t count = std::min<uint64_t>(most, array_->shape[0] - done_);
  if (count == 0 && !source_.peek(1).empty())
    throw InputError(fmt::format("{}: there is more after the array's {}", source_.name(),
                                 counted(done_, "pair")));

  std::vector<uint8_t> bytes(2 * count * size);
  const size_t spooled = all_n_ ? count * size : 0;
  if (spooled != 0) all_n_->read(done_ * size, View(bytes.data(), 1, spooled));
  const size_t got = source_.read(bytes.data() + spooled, bytes.size() - spooled);
  if (spooled + got < bytes.size()) {
    throw InputError(fmt::format("{}: the file is too short: it ends in pair {}", source_.name(),
                                 done_ + got / (all_n_ ? size : 2 * size)));
  }
  for (size_t i = 0; i < count; ++i, ++done_) {
    pairs.n.push_back(array_value(&bytes[(all_n_ ? i : 2 * i) * size], done_, "n"));
    pairs.k.push_back(array_value(&bytes[(all_n_ ? count + i : 2 * i + 1) * size], done_, "k"));
  }
}

uint64_t PairReader::array_value(const uint8_t* bytes, uint64_t pair, const char* name) const {
  const auto [kind, size, big_endian] = array_->encoding;
  uint64_t value = 0;
  size == 8 ? std::memcpy(&value, bytes, 8) : std::memcpy(&value, bytes, size);
  if (big_endian) value = __builtin_bswap64(value) >> (64 - 8 * size);
  if (kind == 'u' || value >> (8 * size - 1) == 0) return value;
  throw InputError(fmt::format("{}: pair {}: {} is negative", source_.name(), pair, name));
}

/// The usual line, two decimal numbers and one separator, without the tokenizer.
bool PairReader::read_plain_line(PairChunk& pairs) {
  const std::string_view text = source_.peek(64);
  const char* end = text.data() + text.size();
  uint64_t n = 0;
  uint64_t k = 0;
  const auto first = std::from_chars(text.data(), end, n);
  if (first.ec != std::errc() || first.ptr == end ||
      std::string_view(" ,\t").find(*first.ptr) == npos)
    return false;
  const auto second = std::from_chars(first.ptr + 1, end, k);
  const std::string_view rest(second.ptr, end);
  if (second.ec != std::errc() || !(rest.starts_with('\n') || rest.starts_with("\r\n")))
    return false;
  tokens_.skip_lines(1, second.ptr - text.data() + (rest[0] == '\n' ? 1 : 2));
  pairs.n.push_back(n);
  pairs.k.push_back(k);
  return true;
}

void PairReader::read_line(PairChunk& pairs) {
  std::vector<uint64_t> numbers;
  std::vector<std::string> names;
  bool after_word = false;
  std::optional<Place> empty_cell;
  const Place start = tokens_.place();
  Token token = tokens_.next();
  for (; !token.ends_line(); token = tokens_.next()) {
    if (token.kind == ',' || token.kind == ';') {
      if (!std::exchange(after_word, false) && !empty_cell) empty_cell = token.place;
      continue;
    }
    if (token.kind != Token::word) tokens_.fail_unexpected(token);
    if (empty_cell) tokens_.fail(*empty_cell, "a cell is empty, so a number is missing");
    if (numbers.size() + names.size() == 2)
      tokens_.fail(token.place, "a line holds one pair n k, and this is a third cell");
    after_word = true;
    if (done_ == 0 && !has_header_ && numbers.empty() && is_name(token.text)) {
      names.push_back(lower_case(token.text));
    } else {
      numbers.push_back(number(token));
    }
  }
  if (names.size() == 2 && names[0] != "k" && names[1] != "n") {
    has_header_ = true;
    return note_(start.in(source_.name()) + ": skipped 1 line as a header");
  }
  if (!names.empty())
    tokens_.fail(start, "expected a pair n k, or a header that names n and then k");
  if (numbers.size() == 1) tokens_.fail(token.place, "the line ends after n, so k is missing");
  if (numbers.empty()) return;
  pairs.n.push_back(numbers[0]);
  pairs.k.push_back(numbers[1]);
}

uint64_t PairReader::number(const Token& token) const {
  Index value;
  try {
    value = Index(token.text);
  } catch (const ExpressionError& error) {
    tokens_.fail({token.place.line, token.place.column + error.position},
                 quote(token.text) + ": " + error.reason);
  }
  const auto small = value.to_uint64();
  if (!small)
    tokens_.fail(
        token.place,
        abridged(value) + " is outside 0..2^64-1\n'binomial N K' takes one pair of any size");
  if (token.text.find('.') != npos && *small >> 53 != 0)
    tokens_.fail(token.place,
                 quote(token.text) +
                     " may have been rounded: a float holds 53 bits\nsave the pairs as integers");
  if (read_number(token.text, 2).flaw == Flaw::rounded)
    tokens_.fail(
        token.place,
        quote(token.text) + " may have been rounded: it has fewer digits than its exponent needs");
  return *small;
}

}  // namespace binomseq::io
