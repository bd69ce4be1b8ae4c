#include "host/cli/families.hpp"

#include <fmt/format.h>

#include "host/algebra/registers/conventions.hpp"
#include "host/algebra/registers/register_rows.hpp"
#include "host/cli/options.hpp"
#include "host/core/messages/message.hpp"
#include "host/io/text/number_syntax.hpp"
#include "host/io/whole_files.hpp"

namespace binomseq::cli {
namespace {

std::optional<std::vector<uint32_t>> state_of(const Arguments& arguments, const std::string& key) {
  if (!arguments.has(key)) return std::nullopt;
  const auto parts = io::load_all(field_of(arguments), {arguments.text(key), true, key},
                                  {.length = whole_input}, false)
                         .parts;
  return reference::row_terms(parts[0].rows, 0);
}

algebra::Note note_to(jobs::Listener& listener) {
  return std::bind_front(&jobs::Listener::note, &listener);
}

std::vector<uint64_t> taps_of(const std::string& text) {
  std::vector<uint64_t> taps;
  for (const std::string_view word : io::words_of(text))
    taps.push_back(Index(word).to_uint64().value_or(0));
  return taps;
}

/// The characteristic polynomial that this option gives.
Polynomial polynomial_of(const Arguments& arguments, const std::string& key,
                         const algebra::Note& note) {
  const std::string& text = arguments.text(key);
  const Field field = field_of(arguments);
  return Arguments::naming(key, [&] {
    if (key == "--feedback") return algebra::polynomial_of_feedback(field, text);
    if (key == "--taps") return algebra::polynomial_of_taps(field, taps_of(text));
    return algebra::characteristic_polynomial(field, text, note);
  });
}

bool asks_for_period(const Arguments& arguments) {
  return arguments.has("--count") && arguments.text("--count") == "period";
}

LfsrOptions lfsr_options_of(const Arguments& arguments) {
  LfsrOptions options{.count = asks_for_period(arguments) ? std::nullopt : count_of(arguments),
                      .state = state_of(arguments, "--state"),
                      .step = arguments.count_or("--step", 3),
                      .selector_state = state_of(arguments, "--selector-state")};
  const std::string rule = arguments.has("--decimate") ? arguments.text("--decimate") : "";
  for (const auto& [key, its_rule] : {std::pair{"--step", "modified"},
                                      {"--by", "generalized"},
                                      {"--selector", "shrinking"},
                                      {"--selector-state", "shrinking"}}) {
    if (arguments.has(key) && rule != its_rule)
      throw InputError(fmt::format("{} is for --decimate {}", key, its_rule));
  }
  if (!rule.empty()) options.decimate = arguments.choice("--decimate", algebra::decimation_names);
  if (arguments.has("--start")) options.start = arguments.number("--start");
  if (arguments.has("--by")) options.by = arguments.number("--by");
  if (options.decimate == Decimation::shrinking)
    options.selector = polynomial_of(arguments, "--selector", [](const std::string& /*text*/) {});
  return options;
}

/// The one of these options that is given, or "". Throws InputError if several are.
std::string one_of(const Arguments& arguments, std::initializer_list<const char*> keys) {
  std::string given;
  for (const char* key : keys) {
    arguments.exclude(given, key);
    if (arguments.has(key)) given = key;
  }
  return given;
}

uint64_t word_in(const std::string& key, std::string_view text) {
  const Index number = Arguments::number_in(key, text);
  if (const auto word = number.to_uint64()) return *word;
  throw InputError(fmt::format("{}: {} is outside 0..2^64-1", key, abridged(number)));
}

}  // namespace

Options register_options() {
  return {{"--polynomial", "TEXT", "a monic characteristic polynomial, as in 'x^4 + x + 1'"},
          {"--feedback", "TEXT", "instead, a feedback polynomial, as in '1 + x^3 + x^4'"},
          {"--taps", "LIST", "instead, for p = 2: 7,6 means s(n) = s(n-7) + s(n-6)"},
          {"--primitive", "L", "a row for each primitive polynomial of degree L; for p^L <= 2^24"},
          {"--state", "TERMS", "the first L terms; by default 0...01"},
          {"--start", "N", "first advance the register, and a selector, by N"},
          {"-n,--count", "N|period",
           "terms per row, or one least period; by default those of p^L - 1 steps or groups"},
          {"--decimate", "RULE", "keep only some terms", names_in(algebra::decimation_names)},
          {"--step", "T", "for modified: the terms in a group; by default 3"},
          {"--by", "D", "for generalized: the shift; by default each, in a row of its own"},
          {"--selector", "TEXT", "for shrinking: the polynomial of the register that selects"},
          {"--selector-state", "TERMS", "its first terms"}};
}

Registers registers_of(const Arguments& arguments, jobs::Context& context) {
  const std::string given =
      one_of(arguments, {"--polynomial", "--feedback", "--taps", "--primitive"});
  if (given.empty()) throw InputError("--polynomial, --feedback, --taps or --primitive is needed");
  Registers registers{{}, lfsr_options_of(arguments)};
  auto& [polynomials, options] = registers;
  if (given == "--primitive") {
    const auto degree = static_cast<unsigned>(arguments.count("--primitive", UINT32_MAX));
    context.budget.require(algebra::primitive_bytes(context.field, degree),
                           "the list of polynomials");
    polynomials = primitive_polynomials(context.engine, context.field, degree);
  } else {
    polynomials = {polynomial_of(arguments, given, note_to(context.listener))};
  }
  // Primitive polynomials of one degree have one period.
  if (asks_for_period(arguments))
    options.count = algebra::least_period(context.field, {polynomials.data(), 1}, options);
  algebra::check_default_length(context.field, polynomials[0], options, note_to(context.listener));
  return registers;
}

Family family_of(const Arguments& arguments, jobs::Context& context) {
  const std::string given = one_of(
      arguments, {"--every", "--random", "--polynomial", "--feedback", "--taps", "--primitive"});
  if (given.empty())
    throw InputError("a family is needed: --every, --random, or registers as for lfsr");
  if (given != "--random") arguments.exclude(given, "--seed");
  if (given != "--every" && given != "--random") {
    arguments.exclude(given, "--length");
    return registers_of(arguments, context);
  }
  for (const Option& option : register_options()) arguments.exclude(given, option.key());
  const uint64_t length = arguments.count("--length");
  if (given == "--every") return EveryRow{length};
  return RandomRows{word_in(given, arguments.text(given)), length,
                    arguments.has("--seed") ? word_in("--seed", arguments.text("--seed")) : 0};
}

CensusOptions census_options_of(const Arguments& arguments) {
  CensusOptions options{.degree = arguments.has("--degree"),
                        .weight = arguments.has("--weight"),
                        .finite = arguments.has("--finite"),
                        .any_period = arguments.has("--any-period")};
  if (arguments.has("--errors")) options.errors = arguments.count("--errors");
  if (!arguments.has("--part")) return options;
  const std::string_view text = arguments.text("--part");
  const size_t dots = text.find("..");
  options.part = {word_in("--part", text.substr(0, dots)),
                  word_in("--part", dots == io::npos ? text : text.substr(dots + 2))};
  return options;
}

}  // namespace binomseq::cli
