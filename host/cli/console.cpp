#include "host/cli/console.hpp"

#include <fmt/format.h>

#include "host/core/messages/hints.hpp"
#include "host/core/messages/message.hpp"
#include "host/engine/access.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::cli {

Console::Console(const Arguments& arguments, bool silent)
    : quiet_(arguments.has("--quiet")),
      timed_(arguments.has("--time")),
      progress_(arguments.has("--progress") && !silent, quiet_ || silent) {}

void Console::note(const std::string& text) {
  if (!quiet_) progress_.print("binomseq: " + safe_lines(spelt(text, OptionStyle::flags)));
}

void Console::uses(io::Format format) { used_formats_ |= 1U << static_cast<unsigned>(format); }

void Console::note_idle_options(const Arguments& arguments, const jobs::Context& context) {
  const auto used = [&](io::Format format) {
    return (used_formats_ >> static_cast<unsigned>(format) & 1) != 0;
  };
  const bool has_bits = used(io::Format::bits) || used(io::Format::hex);
  const std::string_view backend = last_backend_of(context.engine);
  const struct {
    const char* option;
    bool acts;
    const char* why;
  } options[] = {
      {"--bit-order", has_bits, "it is for the formats bits and hex"},
      {"--first-variable", used(io::Format::anf), "it is for the format anf"},
      {"--variable-order", used(io::Format::anf), "it is for the format anf"},
      {"--device", backend == "cuda", "the job ran on the CPU; --backend cuda asks for a GPU"}};
  for (const auto& [option, acts, why] : options) {
    if (arguments.has(option) && !acts)
      note(fmt::format("{} changes nothing here: {}", option, why));
  }
}

void Console::report(const jobs::Context& context) {
  progress_.stop();
  if (context.verifier) note(context.verifier->summary());
  if (!timed_) return;
  const double seconds = std::chrono::duration<double>(Progress::Clock::now() - start_).count();
  std::string backend(last_backend_of(context.engine));
  if (backend == "cpu") {
    backend += fmt::format(" ({}, {} of its threads)", cpu::current_vector_target(),
                           context.threads().count());
  }
  const uint64_t terms = context.terms;
  progress_.print(
      fmt::format("binomseq: {} terms in {:.3f} s, {}terms/s with input and output, back end {}",
                  terms, seconds, with_prefix(static_cast<double>(terms) / seconds), backend));
}

std::function<void(const Arguments&)> as_job(
    std::function<void(const Arguments&, jobs::Context&)> job) {
  return [job = std::move(job)](const Arguments& arguments) {
    arguments.exclude("--prime", "--modulus");
    const bool verifies = arguments.has("--verify");
    const auto field =
        arguments.has("--modulus") ? std::nullopt : std::optional(field_of(arguments));
    const EngineOptions options = engine_options_of(arguments);
    if (!field) algebra::require_modulus_backend(options.backend);
    const Engine engine(options);
    Console console(arguments);
    jobs::Context context =
        field ? jobs::Context(*field, engine, console, verifies)
              : jobs::Context({engine, arguments.number("--modulus")}, engine, console, verifies);
    job(arguments, context);
    console.note_idle_options(arguments, context);
    console.report(context);
  };
}

}  // namespace binomseq::cli
