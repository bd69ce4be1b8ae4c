#include "host/io/text/sample.hpp"

#include <algorithm>

namespace binomseq::io {
namespace {

// A sample ends once it has both so many lines and so many cells, or else at the most bytes.
constexpr size_t least_lines = 20;
constexpr size_t least_cells = 1024;
constexpr size_t most_bytes = 16 << 20;

constexpr size_t head_bytes = 768;
constexpr size_t tail_bytes = 256;

size_t cells_in(std::string_view text, char separator) {
  if (separator != ' ') return std::ranges::count(text, separator);
  size_t words = 0;
  for (size_t i = 1; i < text.size(); ++i) words += text[i - 1] <= ' ' && text[i] > ' ' ? 1 : 0;
  return words;
}

size_t adjacent_terms(const Line& line, const ReadOptions& options) {
  const bool may_have_runs =
      line.values.size() == 1 || line.separator == ' ' || line.separator == '\t';
  size_t most = 0;
  size_t terms = 0;
  for (const std::string& cell : line.values) {
    for (std::string_view word : words_of(cell)) {
      if (word.ends_with('.')) word.remove_suffix(1);
      const bool is_run = may_have_runs && is_digit_run(word, options.field.prime());
      terms = is_run ? terms + word.size() : may_be_term(word, options) ? terms + 1 : 0;
      most = std::max(most, terms);
    }
  }
  if (most <= widest_setting) return most;
  const bool is_long_run = line.values.size() == 1 && line.whole.size() > line.text.size();
  return most + (is_long_run ? line.whole.size() - line.text.size() : line.unseen);
}

/// Returns whether more text would give a better sample.
bool add_lines(Sample& sample) {
  size_t cells = 0;
  uint64_t number = 1;
  for (std::string_view rest = sample.text; !rest.empty();) {
    if (sample.lines.size() >= least_lines && cells >= least_cells) return false;
    const std::string_view whole = rest.substr(0, record_length(rest));
    // The end of one long word tells nothing, so it is not waited for.
    const bool is_word = whole.size() > Source::look_ahead / 2 &&
                         whole.substr(head_bytes, head_bytes).find_first_of(" \t,;|") == npos;
    const bool is_cut = whole.size() == rest.size() && !sample.is_whole;
    if (is_cut && !is_word && sample.text.size() < most_bytes) return true;
    if (is_cut && !is_word && sample.lines.size() > 1) return false;
    const bool is_comment = starts_comment(trimmed(whole));
    if (!is_comment || sample.comments.size() < least_lines) {
      Line line(whole, number);
      line.terms = adjacent_terms(line, sample.options);
      if (is_comment) {
        sample.comments.push_back(std::move(line));
      } else if (line.start.kind != LineStart::markup && (line.has_label() || line.width() != 0)) {
        cells += line.cells.size();
        sample.lines.push_back(std::move(line));
      }
    }
    if (is_cut) return false;
    number += 1 + line_ends_in(whole);
    rest.remove_prefix(whole.size() + line_end_length(rest.substr(whole.size())));
  }
  return !sample.is_whole && sample.text.size() < most_bytes;
}

}  // namespace

Line::Line(std::string_view line, uint64_t line_number)
    : number(line_number),
      whole(line),
      text(with_plain_spaces(line.substr(0, head_bytes + tail_bytes))),
      start(start_of(text)),
      separator(separator_of(std::string_view(text).substr(start.length))) {
  if (line.size() > head_bytes + tail_bytes) {
    const size_t head = line.rfind(separator, head_bytes);
    const size_t tail = line.find(separator, line.size() - tail_bytes);
    if (head != npos && head > start.length && tail != npos) {
      text = with_plain_spaces(line.substr(0, head)) + with_plain_spaces(line.substr(tail));
      unseen = cells_in(line.substr(head, tail - head), separator);
    }
  }
  const std::string_view rest = std::string_view(text).substr(start.length);
  values = cells = cells_of(rest, separator);
  if (has_label() || start.kind != LineStart::cells || cells.empty()) return;
  if (separator == ' ' && name_length(rest) != 0) {
    values = cells_of(rest.substr(name_length(rest)), ' ');
  } else if (cells.size() > 1 && is_name(cells[0])) {
    values.erase(values.begin());
  }
}

Sample sample_of(Source& source, const ReadOptions& options) {
  for (size_t bytes = Source::look_ahead;; bytes *= 4) {
    const std::string_view text = source.peek(bytes).substr(0, bytes);
    Sample sample{options, source.name(), text, text.size() < bytes};
    if (!add_lines(sample)) return sample;
  }
}

bool is_title(std::string_view line) {
  size_t digits = 0;
  size_t others = 0;
  size_t numbers = 0;
  size_t words = 0;
  for (const std::string_view word : words_of(line)) {
    if (is_date_or_time(word)) continue;
    const auto own = static_cast<size_t>(std::ranges::count_if(word, is_digit));
    if (own != 0 && is_malformed_number(word)) return false;
    const bool numeric = is_number(word) || is_malformed_number(word);
    digits += numeric ? word.size() : own;
    others += numeric ? 0 : word.size() - own;
    numbers += numeric ? 1 : 0;
    ++words;
  }
  const bool has_letter = std::ranges::any_of(line, is_letter);
  return others > digits && 2 * numbers <= words && (has_letter || numbers == 0);
}

}  // namespace binomseq::io
