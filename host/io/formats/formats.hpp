// The file formats. To add one, give it a value in Format, a source file that defines its parser
// and its writer, and a row in the table in formats.cpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <binomseq/field.hpp>

#include "host/core/generator.hpp"
#include "host/core/messages/names.hpp"

namespace binomseq::io {

class Assembler;
class OutputFile;
class Source;
class Writer;
struct ReadOptions;
struct WriteOptions;

/// `count` is no format. It stays last, so that a value without a row in the table cannot compile.
enum class Format : std::uint8_t { text, csv, npy, raw, bits, hex, bfile, expr, png, anf, count };

/// The values that terms take: those of a field, or the residues of another modulus.
struct Alphabet {
  Alphabet(const Field& field) : size(field.prime()) {}
  explicit Alphabet(std::uint32_t modulus) : size(modulus) {}

  TermType term_type() const {
    return size <= 1 << 8 ? TermType::u8 : size <= 1 << 16 ? TermType::u16 : TermType::u32;
  }

  std::uint32_t size;
};

/// The sizes of an array.
using ArrayShape = std::vector<std::uint64_t>;

/// Takes a remark for the user.
using Note = std::function<void(const std::string&)>;

struct Pause {};

/// A parser is a coroutine that reads one input into an assembler, and throws InputError. It pauses
/// after a bounded number of terms, for the finished chunks to be taken, so any input streams. Only
/// reading by columns takes in all rows first.
using Parser = Generator<Pause>;
using ParseFunction = Parser(Source& source, const ReadOptions& options, Assembler& out);
using WriterFactory = std::unique_ptr<Writer>(OutputFile& file, const WriteOptions& options);

// For the table. Other code calls `read` and `make_writer`.
Parser parse_array(Format format, Source& source, const ReadOptions& options, Assembler& out);
ParseFunction parse_text, parse_hex, parse_bfile, parse_expr, parse_anf;
WriterFactory make_text_writer, make_array_writer, make_hex_writer, make_bfile_writer,
    make_expr_writer, make_png_writer, make_anf_writer;

enum class FormatKind : std::uint8_t {
  text,
  formulas,  ///< of coefficients. Zeros are left out, so many terms may make little text
  array,     ///< each term has a place in the file that is known beforehand
  picture,
};

/// A row of the table of formats.
struct FormatInfo {
  std::string_view name;
  Format value;
  std::string_view extension;  ///< with its dot; empty if no extension stands for the format
  FormatKind kind;
  bool p2_only;
  ParseFunction* parse;  ///< null if the format is only written
  WriterFactory* make_writer;
};

const FormatInfo& info_of(Format format);

inline std::string_view name_of(Format format) { return info_of(format).name; }
std::vector<FormatInfo> input_formats();
std::vector<FormatInfo> output_formats();

inline bool holds_formulas(Format format) { return info_of(format).kind == FormatKind::formulas; }
inline bool is_array(Format format) { return info_of(format).kind == FormatKind::array; }
inline bool is_binary(Format format) { return info_of(format).kind >= FormatKind::array; }

/// No output in this format is shorter.
double least_bytes_per_term(Format format, Alphabet alphabet);

/// The type in which a format holds these terms.
inline TermType stored_type(Format format, Alphabet alphabet) {
  return format == Format::bits ? TermType::bit : alphabet.term_type();
}

enum class BitOrder : std::uint8_t { msb, lsb };

inline constexpr auto bit_order_names =
    std::to_array<Named<BitOrder>>({{"msb", BitOrder::msb}, {"lsb", BitOrder::lsb}});

/// Where the first variable of `anf` is in a coefficient's index. The first of a table is the
/// default.
inline constexpr auto variable_order_names =
    std::to_array<Named<BitOrder>>({{"lsb", BitOrder::lsb}, {"msb", BitOrder::msb}});

/// In lower case, with its dot.
std::string extension_of(std::string_view path);

inline bool has_gzip_name(std::string_view path) { return extension_of(path) == ".gz"; }

inline std::string_view without_gz(std::string_view path) {
  return has_gzip_name(path) ? path.substr(0, path.size() - 3) : path;
}

/// The format that a file's name stands for: text if it is unknown, and none for `.bin`.
std::optional<Format> format_of_path(std::string_view path);

/// The same for output. Throws InputError for `.bin`, and tells `note` where the name suggests a
/// format that is not written.
Format format_of_output(std::string_view path, const Note& note);

/// Throws InputError if the format cannot hold these terms, or rows of this kind.
void require_fit(Format format, Alphabet alphabet, bool coefficients);

/// Reverses the bits of each byte, which turns one BitOrder into the other.
void reverse_bits(std::uint8_t* bytes, std::size_t count);

}  // namespace binomseq::io
