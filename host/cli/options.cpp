#include "host/cli/options.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "host/core/digits.hpp"
#include "host/core/message.hpp"

namespace binomseq::cli {
Options output_option() {
  return {{"-o,--output", "FILE", "write here, and not to standard output"}};
}

Options prime_option() { return {{"-p,--prime", "P", "the prime, below 2^32"}}; }

Options input_options() {
  return {{"--input-format", "FORMAT", "instead of going by the file's name",
           names_in(io::input_formats())},
          {"--length", "N|all",
           "ignore line breaks: cut the terms into sequences of N, or take them as one"},
          {"--header", "ANSWER", "whether a table's first row is a header", {"yes", "no"}},
          {"--columns", "", "the table holds one sequence per column"},
          {"--reduce", "", "take any integers mod p"}};
}

Options bit_order_option() {
  return {{"--bit-order", "ORDER", "where the first term is in bits and hex",
           names_in(io::bit_order_names)}};
}

Options row_output_options() {
  return output_option() +
         Options{{"--format", "FORMAT", "instead of going by the output's name",
                  names_in(io::output_formats())}} +
         bit_order_option();
}

Options table_output_options() {
  return output_option() + Options{{"--format", "FORMAT", "instead of going by the output's name",
                                    names_in(io::table_format_names)}};
}

Options engine_options() {
  return {{"--backend", "NAME", "auto picks the fastest that works", names_in(backend_names)},
          {"--threads", "N", "by default, all cores"},
          {"--device", "N|all", "the GPU to use"},
          {"--memory", "SIZE", "as in 256M or 4G; longer sequences go through temporary files"}};
}

Options report_options() {
  return {{"--time", "", "report the time, the rate and the back end"},
          {"--progress", "", "show progress even without a terminal"},
          {"--quiet", "", "no notes and no progress"}};
}

Options verify_option() {
  return {{"--verify", "", "check the result, or a sample of it, against the reference"}};
}

Field field_of(const Arguments& arguments) {
  const Index prime = arguments.number("--prime");
  if (const auto small = prime.to_uint64()) return Field(*small);
  throw InputError(fmt::format("p must be a prime below 2^32, and {} is not", abridged(prime)));
}

EngineOptions engine_options_of(const Arguments& arguments) {
  const bool all = arguments.has("--device") && arguments.text("--device") == "all";
  return {
      .backend = arguments.choice("--backend", backend_names),
      .threads = static_cast<unsigned>(arguments.count_or("--threads", 0, 1 << 20)),
      .device = all ? all_devices : static_cast<int>(arguments.count_or("--device", 0, 1 << 20)),
      .memory = arguments.has("--memory") ? arguments.size("--memory") : 0};
}

std::string output_path_of(const Arguments& arguments) {
  return arguments.has("--output") ? arguments.text("--output") : "-";
}

io::Format row_format_of(const Arguments& arguments) {
  if (arguments.has("--format")) return arguments.choice("--format", io::output_formats());
  const std::string path = output_path_of(arguments);
  if (const auto format = io::format_of_path(path)) return *format;
  throw InputError(printable(path) +
                   ": '.bin' says nothing of what is to be in it\nname the format with --format");
}

io::TableFormat table_format_of(const Arguments& arguments) {
  if (arguments.has("--format")) return arguments.choice("--format", io::table_format_names);
  const std::string path = output_path_of(arguments);
  if (io::extension_of(path) == ".json") return io::TableFormat::json;
  const auto format = io::format_of_path(path);
  if (format == io::Format::csv) return io::TableFormat::csv;
  if (format == io::Format::text || format == io::Format::bfile) return io::TableFormat::text;
  throw InputError(printable(path) +
                   ": this command writes text, csv or json\nname one of them with --format");
}

std::vector<io::Input> inputs_of(const Arguments& arguments) {
  if (!arguments.inputs().empty()) return arguments.inputs();
  if (isatty(STDIN_FILENO) == 0) return {{"-"}};
  throw InputError("there is no input\nname a file, or type a sequence after -s");
}

IndexList::IndexList(const Arguments& arguments) {
  const std::string_view text = arguments.text("-k");
  for (size_t at = 0, end = 0; at <= text.size(); at = end + 1) {
    end = std::min(text.find(',', at), text.size());
    const std::string_view item = text.substr(at, end - at);
    const size_t dots = item.find("..");
    const Index first = Arguments::number_in("-k", item.substr(0, dots));
    const Index last =
        dots == item.npos ? first : Arguments::number_in("-k", item.substr(dots + 2));
    if (first.negative()) throw InputError("-k must not be negative, but is " + abridged(first));
    if (last < first) throw InputError(fmt::format("-k: the range {} runs backwards", quote(item)));
    if (last >= first + (longest - size_))
      throw InputError(fmt::format("-k: the list is too long: the limit is {} values", longest));
    starts_[size_] = first;
    size_ +=
        (divide(last, longest).remainder + longest - divide(first, longest).remainder) % longest +
        1;
    largest_ = std::max(largest_, last);
  }
}

Index IndexList::operator[](uint64_t position) const {
  const auto& [start, first] = *std::prev(starts_.upper_bound(position));
  return first + (position - start);
}

uint64_t count_of(const Arguments& arguments, const Field& field, const Index& k) {
  if (arguments.has("--count")) return arguments.count("--count");
  const Index period = period_of_binomial(k, field.prime());
  if (period <= longest_whole_period) return period.to_uint64().value_or(0);
  throw InputError(fmt::format("one period has {} terms\nask for fewer with -n", abridged(period)));
}

}  // namespace binomseq::cli
