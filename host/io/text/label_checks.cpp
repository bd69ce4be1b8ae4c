#include "host/io/text/label_checks.hpp"

#include "host/core/message.hpp"
#include "host/io/text/number_syntax.hpp"

namespace binomseq::io {

void LabelChecks::check(std::string_view label, std::string_view rest, bool in_column,
                        const Tokenizer& tokens) {
  rest = trimmed(rest);
  if (rest.empty() || starts_comment(rest)) return;
  has_bare_line_ |= label.empty();
  if (label.empty()) return;
  if (has_bare_line_ && rest.size() <= 3 && names_setting(label))
    tokens.fail(tokens.place(),
                quote(trimmed(label)) + " seems to sum up the lines above\nput a # before it");

  label = trimmed(label);
  const size_t open = label.find_first_of("[(");
  const size_t close = label.find_first_of("])");
  const bool is_one_term = in_column && rest.size() < 12 && words_of(rest).size() == 1 &&
                           !is_digit_run(words_of(rest)[0], prime_);
  if (!is_one_term || open >= close || close - open > 12 ||
      !all_digits(label.substr(open + 1, close - open - 1)))
    return;
  if (!next_label_.empty() && label.substr(0, close) != next_label_) {
    tokens.fail(tokens.place(), "the subscripts must count up under one name, but this is " +
                                    quote(label.substr(0, close + 1)));
  }
  next_label_ = std::string(label.substr(0, open + 1)) +
                std::to_string(std::stoull(std::string(label.substr(open + 1))) + 1);
}

}  // namespace binomseq::io
