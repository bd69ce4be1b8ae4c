#include "host/io/text/dialects.hpp"

#include <array>
#include <charconv>

#include "host/core/messages/message.hpp"
#include "host/core/messages/names.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

/// In lower case, without a module and without a width: np.int64 is "int".
constexpr auto calls = std::to_array<Named<Call>>({
    {" array tensor vector matrix mat vec vecsmall col list tuple sbox c bitvector ", Call::list},
    {" int uint float integer mpz bool bigint any logical ", Call::term},
    {" mod zmodnzobj ", Call::residue},
    {" gf finitefield zmod integers ", Call::field},
    {" z ", Call::root},
    {" 0*z ", Call::zero},
});

constexpr auto keys = std::to_array<Named<Key>>({{" order p prime modulus ", Key::modulus},
                                                 {" id name label seed ", Key::label},
                                                 {" shape size ", Key::shape},
                                                 {" index columns ", Key::axis},
                                                 {" nrow ncol dim .Dim ", Key::layout}});

/// The value of the row that has the name between two spaces, or else `unknown` or `other`.
template <class Table>
auto listed_as(const Table& table, std::string_view name) {
  const std::string spaced = ' ' + std::string(name) + ' ';
  const auto row =
      std::ranges::find_if(table, [&](const auto& each) { return each.name.find(spaced) != npos; });
  return row == table.end() || name.find(' ') != npos ? decltype(row->value)() : row->value;
}

/// In these patterns * stands for letters and bars, and # for digits. The first that fits counts.
constexpr auto spellings = std::to_array<Named<char>>({{R"(\begin{array}{*})", '('},
                                                       {R"(\end{array})", ')'},
                                                       {"&", ','},
                                                       {R"(\\)", ';'},
                                                       {R"(\{)", '{'},
                                                       {R"(\})", '}'},
                                                       {R"(\[)", '['},
                                                       {R"(\])", ']'},
                                                       {R"(\begin{*})", ' '},
                                                       {R"(\end{*})", ' '},
                                                       {R"(\left)", ' '},
                                                       {R"(\right)", ' '},
                                                       {R"(\hline)", ' '},
                                                       {R"(\,)", ' '},
                                                       {"$", ' '},
                                                       {"[row]", ' '},
                                                       {"[column]", ' '}});

using Kind = LineStart::Kind;

constexpr auto line_marks = std::to_array<Named<Kind>>(
    {{"```", Kind::markup},
     {"~~~", Kind::markup},
     {"//", Kind::markup},
     {"(* ", Kind::markup},
     // pandas
     {"dtype: ", Kind::markup},
     // R
     {"[,1]", Kind::markup},
     {"[#,] ", Kind::begins_row},
     {"[1] ", Kind::begins_row},
     {"[#] ", Kind::continues_row},
     // The OEIS
     {"%S A# ", Kind::begins_row},
     {"%T A# ", Kind::continues_row},
     {"%U A# ", Kind::continues_row},
     {"%S ", Kind::begins_row},
     {"%T ", Kind::continues_row},
     {"%U ", Kind::continues_row},
     // Its other lines, and the comments of MATLAB and LaTeX. PARI's "%1 =" is a label.
     {"%*", Kind::markup},
     {"% ", Kind::markup},
     {"%%", Kind::markup}});

constexpr std::string_view pla_text =
    " begins a PLA file, whose rows may leave inputs out\n"
    "if it lists them all in order: grep '^[01]' FILE | binomseq ... --select 2";
constexpr std::string_view signed_oeis_text =
    " has the signed terms, and the lines above only their sizes\nread the entry's b-file instead";

constexpr auto foreign_prints = std::to_array<Named<std::string_view>>(
    {{"Columns # through",
      " begins a block of columns, which may belong to one row or to many\n"
      "print it with mat2str, or save it with writematrix"},
     {"[,#]", " begins a further block of columns\nsave the matrix with write.csv"},
     {"ndims: #",
      " is from Octave, which puts a size and then the columns below it\nsave the matrix with "
      "csvwrite"},
     {".i #", pla_text},
     {".o #", pla_text},
     {"%V A#", signed_oeis_text},
     {"%V #", signed_oeis_text},
     {"%V -", signed_oeis_text}});

/// The length of the start of the text that fits a pattern, or 0.
size_t fitted_length(std::string_view pattern, std::string_view text) {
  size_t at = 0;
  for (const char wanted : pattern) {
    const auto fits = [&](char c) {
      if (wanted == '*') return is_letter(c) || c == '|' || c == '*';
      return wanted == '#' ? is_digit(c) : c == wanted;
    };
    if (at == text.size() || !fits(text[at])) return 0;
    do ++at;
    while ((wanted == '*' || wanted == '#') && at < text.size() && fits(text[at]));
  }
  return at;
}

/// Whether a line is a comment of C, or only spellings that mean nothing.
bool is_only_markup(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with("/*")) return line.find("*/") + 2 == line.size();
  if (line.empty()) return false;
  for (auto spelling = spelling_at(line); spelling && spelling->mark == ' ';
       spelling = spelling_at(line))
    line.remove_prefix(spelling->length);
  return line.empty();
}

}  // namespace

Call call_named(std::string_view name) {
  const std::string base = lower_case(name.substr(name.rfind('.') + 1));
  if (listed_as(calls, base.substr(0, base.find_first_of("0123456789"))) == Call::term)
    return Call::term;
  return name == "C" ? Call::unknown : listed_as(calls, base);
}

Key key_named(std::string_view name) { return listed_as(keys, name); }

std::optional<Spelling> spelling_at(std::string_view text) {
  for (const auto& [pattern, mark] : spellings) {
    const size_t length = fitted_length(pattern, text);
    // LaTeX's pmatrix, smallmatrix and their kin are brackets.
    if (text.substr(0, length).ends_with("matrix}"))
      return Spelling{length, text[1] == 'b' ? '(' : ')'};
    if (length != 0) return Spelling{length, mark};
  }
  return std::nullopt;
}

LineStart mark_of(std::string_view line) {
  const size_t indent = after_spaces(line);
  const std::string_view text = line.substr(indent);
  if (text.empty() || is_digit(text[0])) return {};
  for (const auto& [pattern, kind] : line_marks) {
    const size_t length = fitted_length(pattern, text);
    if (length == 0) continue;
    const std::string_view after = text.substr(length, 1);
    if (length == 3 && text[0] == '%' && !is_number(after) && after != "-") continue;
    if (text[0] != '[' || kind == Kind::markup) return {kind, indent + length};
    // Without a term behind it, "[1]" is a list.
    const std::string_view rest = trimmed(text.substr(length));
    if (rest.empty() || std::string_view("[({#,;").find(rest[0]) != npos) return {};
    uint64_t number = 0;
    std::from_chars(text.data() + 1, text.data() + length, number);
    return {kind, indent + length, number - 1};
  }
  return {is_only_markup(text) ? Kind::markup : Kind::cells};
}

std::optional<std::string> foreign_print(std::string_view line) {
  line.remove_prefix(after_spaces(line));
  if (line.starts_with("# ndims")) line.remove_prefix(2);
  if (line.empty() || is_digit(line[0]) || line.starts_with("[,1]")) return std::nullopt;
  for (const auto& [pattern, why] : foreign_prints) {
    if (fitted_length(pattern, line) != 0) return quote(trimmed(line)).append(why);
  }
  return std::nullopt;
}

}  // namespace binomseq::io
