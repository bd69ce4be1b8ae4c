#include "host/io/formats/npy_header.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <numeric>

#include "host/core/numbers/scanner.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

constexpr size_t longest_npy_header = 64 << 10;

/// Other spellings that NumPy takes, where they mean the same on every platform.
constexpr auto type_names = std::to_array<Named<std::string_view>>(
    {{"?", "b1"},      {"bool", "b1"},    {"B", "u1"},      {"uint8", "u1"},  {"H", "u2"},
     {"uint16", "u2"}, {"I", "u4"},       {"uint32", "u4"}, {"Q", "u8"},      {"uint64", "u8"},
     {"b", "i1"},      {"int8", "i1"},    {"h", "i2"},      {"int16", "i2"},  {"i", "i4"},
     {"int32", "i4"},  {"q", "i8"},       {"int64", "i8"},  {"e", "f2"},      {"float16", "f2"},
     {"f", "f4"},      {"float32", "f4"}, {"d", "f8"},      {"float64", "f8"}});

/// The part of Python's syntax that a header of a plain array has.
class Dictionary : Scanner {
 public:
  Dictionary(const std::string& file, std::string_view text) : Scanner(text), file_(file) {}

  NpyHeader parse() try {
    std::optional<Encoding> encoding;
    std::optional<bool> fortran_order;
    std::optional<ArrayShape> shape;
    for (expect("{"); !take("}"); take(",")) {
      const std::string_view key = string();
      expect(":");
      if (key == "descr") {
        encoding = descr();
      } else if (key == "fortran_order") {
        fortran_order = take("True");
        if (!*fortran_order) expect("False");
      } else if (key == "shape") {
        shape = tuple();
      } else {
        fail("it has the unknown key " + quote(key));
      }
    }
    if (!encoding || !fortran_order || !shape) fail("it lacks descr, fortran_order or shape");
    return {*encoding, *fortran_order, *shape, 0};
  } catch (const ExpressionError& error) {
    fail_at(file_, "the .npy header is damaged before {}: {}", quote(text_.substr(at_, 12)),
            error.reason);
  }

 private:
  Encoding descr() {
    if (take("[")) fail_at(file_, "an array of records holds no sequences");
    const std::string_view name = string();
    const std::string_view spelt = name.substr(name.find_first_of("<>|=") == 0 ? 1 : 0);
    const std::string_view type = value_named(type_names, spelt).value_or(spelt);
    if (is_one_of(type,
                  {"b1", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8", "f16"}))
      return {type[0], count_in(type.substr(1)).value_or(0), name[0] == '>'};
    fail_at(file_, "the type {} is no integer, bool or float", quote(name));
  }

  ArrayShape tuple() {
    ArrayShape sizes;
    for (expect("("); !take(")"); take(",")) {
      const auto [end, error] =
          std::from_chars(text_.begin() + at_, text_.end(), sizes.emplace_back());
      if (error != std::errc()) fail("its shape is not a list of sizes below 2^64");
      at_ = end - text_.begin();
      take("L");  // Python 2
    }
    return sizes;
  }

  std::string_view string() {
    const char mark = next();
    const size_t end = text_.find(mark, at_ + 1);
    if ((mark != '"' && mark != '\'') || end == npos) fail("expected a string in quotes");
    const size_t start = std::exchange(at_, end + 1) + 1;
    return text_.substr(start, end - start);
  }

  const std::string& file_;
};

/// Takes the magic, the version and the header's length, and returns the header's text.
std::string_view take_header_text(Source& source) {
  const std::string& file = source.name();
  const std::string_view start = source.peek(12);
  if (!start.starts_with(npy_magic)) fail_at(file, "it does not begin as an .npy file does");
  if (start.size() < 12) fail_at(file, "the file is truncated: it ends in the .npy header");
  const unsigned version = static_cast<uint8_t>(start[6]);
  if (version < 1 || version > 3) fail_at(file, ".npy version {} is unknown", version);
  const size_t prefix = version == 1 ? 10 : 12;
  size_t length = 0;
  for (size_t i = prefix; i-- > 8;) length = length << 8 | static_cast<uint8_t>(start[i]);
  if (length > longest_npy_header)
    fail_at(file, "the .npy header has {} bytes, and the limit is {}", length, longest_npy_header);
  const std::string_view all = source.peek(prefix + length);
  if (all.size() < prefix + length)
    fail_at(file, "the file is truncated: it ends in the .npy header");
  source.skip(prefix + length);
  return all.substr(prefix, length);
}

}  // namespace

NpyHeader read_npy_header(Source& source) {
  NpyHeader header = Dictionary(source.name(), take_header_text(source)).parse();
  if (header.shape.empty())
    fail_at(source.name(),
            "the array has 0 dimensions\nsave it as (terms,) or as (sequences, terms)");
  __uint128_t terms = 1;
  for (const uint64_t size : header.shape) terms = std::min<__uint128_t>(terms, UINT64_MAX) * size;
  const uint64_t there = source.size() ? *source.size() - source.position() : uint64_t{1} << 62;
  if (terms > there / header.encoding.bytes)
    fail_at(source.name(), "the file is too short for the {} terms that its header promises",
            terms);
  header.terms = static_cast<uint64_t>(terms);
  return header;
}

ArrayShape npy_shape(uint64_t rows, uint64_t length, bool is_matrix,
                     const ArrayShape& outer_shape) {
  if (rows == 1 && !is_matrix) return {length};
  const uint64_t arranged =
      std::accumulate(outer_shape.begin(), outer_shape.end(), uint64_t{1}, std::multiplies());
  ArrayShape shape = !outer_shape.empty() && arranged == rows ? outer_shape : ArrayShape{rows};
  shape.push_back(length);
  return shape;
}

std::string npy_header(TermType type, const ArrayShape& shape) {
  constexpr size_t prefix = 10;  // the magic, the version and the length
  const std::string text =
      fmt::format("{{'descr': '{}u{}', 'fortran_order': False, 'shape': ({}{}), }}",
                  type == TermType::u8 ? '|' : '<', element_bytes(type), fmt::join(shape, ", "),
                  shape.size() == 1 ? "," : "");
  const size_t length = round_up<size_t>(prefix + text.size() + 1, 128) - prefix;
  return fmt::format("{}\x01{}{}{}{:{}}\n", npy_magic, '\0', static_cast<char>(length),
                     static_cast<char>(length >> 8), text, length - 1);
}

}  // namespace binomseq::io
