#include "host/cli/console.hpp"

#include <fmt/format.h>

#include "host/core/hints.hpp"
#include "host/engine/backends.hpp"
#include "kernels/cpu/simd/targets.hpp"

namespace binomseq::cli {
namespace {

/// Whether any input or the output is in a format that has an order of bits.
bool has_packed_format(const Arguments& arguments) {
  const auto is_packed = [&](const std::string& option, const std::string& path) {
    const auto format = arguments.has(option)
                            ? value_named(io::output_formats(), arguments.text(option))
                            : io::format_of_path(io::without_gz(path));
    return format == io::Format::bits || format == io::Format::hex;
  };
  return is_packed("--format", output_path_of(arguments)) || is_packed("--input-format", "-") ||
         std::ranges::any_of(arguments.inputs(), [&](const io::Input& input) {
           return !input.typed && is_packed("--input-format", input.text);
         });
}

}  // namespace

Console::Console(const Arguments& arguments, bool silent)
    : quiet_(arguments.has("--quiet")),
      timed_(arguments.has("--time")),
      progress_(arguments.has("--progress") && !silent, quiet_ || silent) {}

void Console::note(const std::string& text) {
  if (!quiet_) progress_.print("binomseq: " + spelt(text, OptionStyle::flags));
}

void Console::report(const jobs::Context& context) {
  progress_.stop();
  if (context.verifier) note(context.verifier->summary());
  if (!timed_) return;
  const double seconds = std::chrono::duration<double>(Progress::Clock::now() - start_).count();
  std::string backend(Backends::of(context.engine).last_name());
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
    const Field field = field_of(arguments);
    const Engine engine(engine_options_of(arguments));
    Console console(arguments);
    jobs::Context context(field, engine, console, arguments.has("--verify"));
    if (arguments.has("--bit-order") && !has_packed_format(arguments))
      console.note("--bit-order changes nothing here: it is for the formats bits and hex");
    job(arguments, context);
    console.report(context);
  };
}

}  // namespace binomseq::cli
