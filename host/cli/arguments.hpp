// Commands as data. The parser, the help, the manual page and the completion are all made from it.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <binomseq/error.hpp>
#include <binomseq/index.hpp>

#include "host/core/names.hpp"
#include "host/io/reader.hpp"

namespace binomseq::cli {

/// --verify or selftest has found a difference.
class Mismatch : public Error {
 public:
  using Error::Error;
};

struct Option {
  std::string names;  ///< as in "-p,--prime"; the last one is the option's key
  std::string value;  ///< what its value is called; empty for a flag
  std::string help;
  std::vector<std::string_view> choices = {};

  std::string key() const { return names.substr(names.rfind(',') + 1); }
};

using Options = std::vector<Option>;

inline Options operator+(Options a, const Options& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

/// What was typed. Each getter takes an option's key, and throws InputError that names it.
class Arguments {
 public:
  Arguments(Options options, std::map<std::string, std::string> values,
            std::vector<io::Input> inputs)
      : options_(std::move(options)), values_(std::move(values)), inputs_(std::move(inputs)) {}

  bool has(const std::string& key) const { return values_.contains(key); }
  const std::string& text(const std::string& key) const;
  Index number(const std::string& key) const { return number_in(key, text(key)); }
  uint64_t count(const std::string& key, uint64_t most = INT64_MAX) const;

  uint64_t count_or(const std::string& key, uint64_t otherwise, uint64_t most = INT64_MAX) const {
    return has(key) ? count(key, most) : otherwise;
  }

  /// As in 256M or 4G.
  uint64_t size(const std::string& key) const;

  /// The value that the option names in a table of its choices, or else the first of them.
  template <class Table>
  auto choice(const std::string& key, const Table& table) const {
    return has(key) ? value_named(table, text(key)).value() : table.front().value;
  }

  /// Throws if both are given.
  void exclude(const std::string& key, const std::string& other) const;

  /// Files and -s, in the order typed.
  const std::vector<io::Input>& inputs() const { return inputs_; }

  static Index number_in(const std::string& key, std::string_view text);

 private:
  Options options_;
  std::map<std::string, std::string> values_;
  std::vector<io::Input> inputs_;
};

struct Command {
  std::string name;
  std::string summary;
  Options options;
  bool reads_input;
  std::vector<std::string> examples;
  std::function<void(const Arguments&)> run;
};

Command generate_command();
Command decompose_command();
Command compose_command();
Command analyze_command();
Command shift_command();
Command difference_command();
Command expand_command();
Command product_command();
Command explain_command();
Command table_command();
Command matrix_command();
Command triangle_command();
Command bench_command();
Command devices_command();
Command selftest_command();

std::vector<Command> all_commands();

/// Parses and runs. Help and the version go to standard output unless `silent`.
void run_command_line(const std::string& program, std::span<const Command> commands, int argc,
                      const char* const* argv, bool silent = false);

struct Failure {
  int status;
  std::string message;  ///< as it is printed
};

/// Call it while an exception is being handled.
Failure current_failure();

}  // namespace binomseq::cli
