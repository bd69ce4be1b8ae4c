#include "host/io/text/line_start.hpp"

#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {
namespace {

constexpr size_t longest_label = 256;

/// From so many numbers, or from a run of so many digits, a stretch of a label may be data.
constexpr size_t fewest_numbers = 3;
constexpr size_t shortest_run = 8;

size_t mark_length(std::string_view text) {
  const size_t spaces = after_spaces(text);
  for (const std::string_view mark : {":=", "=", ":", "<-", "->"}) {
    if (text.substr(spaces).starts_with(mark)) return spaces + mark.size();
  }
  return 0;
}

bool may_be_data(std::string_view text) {
  size_t numbers = 0;
  for (const std::string_view word : words_of(text)) {
    if (!is_number(word)) continue;
    if (++numbers == fewest_numbers || (all_digits(word) && word.size() >= shortest_run))
      return true;
  }
  return false;
}

/// The length of the bracket at the front, up to the one that closes it, or 0.
size_t bracket_length(std::string_view text) {
  for (size_t at = 0, depth = 0; at < text.size(); ++at) {
    depth += is_opener(text[at]) ? 1 : 0;
    if (is_closer(text[at]) && --depth == 0) return at + 1;
  }
  return 0;
}

/// Whether a character outside brackets shows that this is a row of cells, or a comment.
bool ends_label(std::string_view rest) {
  if (rest[0] == ',') return !(rest.size() > 2 && rest[1] == ' ' && is_letter(rest[2]));
  if (rest[0] == '#') return !(rest.size() > 1 && is_digit(rest[1]));
  return rest[0] == ';' || rest[0] == '\t' || rest[0] == '"' || is_closer(rest[0]);
}

/// In "f(0,1,1) = " the mark claims the numbers just before it. In "s [0,1,1] period: " it does
/// not.
size_t one_label_length(std::string_view line) {
  line = line.substr(0, longest_label);
  if (line.empty() || !(is_letter(line[0]) || line[0] == '%' || line[0] == '$')) return 0;
  size_t last_part = 0;
  for (size_t at = 0, step = 1; at < line.size(); at += step) {
    const std::string_view rest = line.substr(at);
    if (const size_t mark = mark_length(rest))
      return may_be_data(line.substr(0, last_part)) ? 0 : at + mark;
    step = is_opener(rest[0]) ? bracket_length(rest) : 1;
    if (step == 0 || ends_label(rest)) return 0;
    if (is_opener(rest[0]) || rest[0] == ' ') last_part = at;
  }
  return 0;
}

/// Whether a bracket begins with two numbers, or holds one run of digits. "(20 bits)" does not.
bool begins_with_terms(std::string_view bracket) {
  const size_t length = bracket_length(bracket.substr(0, longest_label));
  const auto words = words_of(bracket.substr(0, length != 0 ? length : longest_label));
  if (words.size() == 1) return all_digits(words[0]) && words[0].size() > 4;
  return words.size() > 1 && is_number(words[0]) && is_number(words[1]);
}

/// "The register gave " in "The register gave (0, 1)".
size_t sentence_length(std::string_view line) {
  const size_t start = line.find_first_not_of(" \t");
  if (start == npos || !is_letter(line[start])) return 0;
  const std::string_view text = line.substr(0, longest_label);
  for (size_t at = start; at < text.size() && text[at] != ';' && text[at] != '#'; ++at) {
    if (text[at] != ' ' && text[at] != '\t') continue;
    const std::string_view rest = line.substr(at + 1);
    const size_t bracket = rest.substr(0, longest_label).find_first_of("[({");
    if (bracket == npos) return 0;
    if (!starts_list(rest) || (bracket == 0 && !begins_with_terms(rest))) continue;
    return may_be_data(text.substr(0, at)) ? 0 : at + 1;
  }
  return 0;
}

}  // namespace

bool starts_list(std::string_view line) {
  line = trimmed(line);
  while (const auto spelling = spelling_at(line)) {
    if (spelling->mark != ' ') return is_opener(spelling->mark);
    line = trimmed(line.substr(spelling->length));
  }
  const size_t bracket = line.substr(0, longest_label).find_first_of("[({");
  if (bracket == npos) return false;
  const std::string_view inside = line.substr(bracket);
  switch (bracket == 0 ? Call::unknown : call_named(line.substr(0, bracket))) {
    case Call::list:  // but "c(0),c(1)" is a header
      return bracket > 1 || begins_with_terms(inside) || inside.find("L,") < inside.find(')');
    case Call::term:
      return inside.starts_with("([") || inside.starts_with('[');
    case Call::field:
      return inside.find_first_of("[(", 1) != npos;
    default:
      if (bracket != 0) return false;
  }
  // "[Results]" is a title, but {"s": [0, 1]} and [Mod(0, 3)] are not.
  line.remove_prefix(std::min(line.find_first_not_of("[({ \t\"'"), line.size()));
  const size_t end = std::min(line.find_first_of(" \t,[](){}\"':=|"), line.size());
  const size_t after = line.find_first_not_of(" \"'", end);
  return !is_name(line.substr(0, end)) ||
         (after != npos && std::string_view("(:=,").find(line[after]) != npos);
}

size_t label_length(std::string_view line) {
  const size_t indent = after_spaces(line);
  size_t at = indent;
  for (const std::string_view prompt : {">>>", ">>", "> ", "gp >", "gap>", "julia>"}) {
    if (at == indent && line.substr(at).starts_with(prompt)) at += prompt.size();
  }
  if (line.substr(at).starts_with("? ") && line.find_first_of("[=") != npos) ++at;  // PARI
  for (size_t length = 1; length != 0; at += length) {
    at = after_spaces(line, at);
    length = one_label_length(line.substr(at));
  }
  return at == indent ? 0 : at;
}

LineStart start_of(std::string_view line, bool may_be_sentence) {
  const std::string_view text = trimmed(line);
  if (text.empty() || is_digit(text[0])) return {};
  if (const LineStart mark = mark_of(line); mark.kind != LineStart::cells) return mark;
  // pandas gives this name to a column that had none.
  const size_t label = text.starts_with("Unnamed: ") ? 0 : label_length(line);
  if (starts_list(line.substr(label))) return {LineStart::list, label};
  const size_t sentence = may_be_sentence ? sentence_length(line.substr(label)) : 0;
  return {sentence != 0 ? LineStart::list : LineStart::cells, label + sentence, {}, sentence != 0};
}

size_t name_length(std::string_view line) {
  line = line.substr(0, longest_label);
  size_t end = 0;
  size_t numbers = 0;
  for (size_t at = line.find_first_not_of(" \t"); at < line.size();) {
    const std::string_view rest = line.substr(at);
    const size_t quoted = rest[0] == '"' || rest[0] == '\'' ? rest.find(rest[0], 1) + 1 : 0;
    const size_t length = std::max({std::min(rest.find_first_of(" \t"), rest.size()), quoted,
                                    is_opener(rest[0]) ? bracket_length(rest) : 0});
    const std::string_view word = quoted != 0 ? rest.substr(1, quoted - 2) : rest.substr(0, length);
    at = after_spaces(line, at + length);
    // A lone small letter among terms is likelier a slip than a part of their name.
    const bool is_word =
        is_name(word) && word != "#" && (quoted != 0 || !may_be_data(word)) &&
        (end == 0 || word.size() > 2 * numbers + 1 || (numbers == 0 && word[0] <= 'Z'));
    const bool is_tag = (word.starts_with('#') && all_digits(word.substr(1))) ||
                        (is_opener(rest[0]) && !may_be_data(word));
    if (is_word || (end != 0 && numbers == 0 && is_tag)) {
      end = at;
    } else if (end == 0 || !all_digits(word) || word.size() > 4 || ++numbers > 1) {
      break;
    }
  }
  return end;
}

}  // namespace binomseq::io
