// A command's options as data, and the values that were typed for them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <binomseq/error.hpp>
#include <binomseq/index.hpp>

#include "host/core/messages/names.hpp"
#include "host/io/reader.hpp"

namespace binomseq::cli {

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
    if (!has(key)) return table.front().value;
    if (const auto value = value_named(table, text(key))) return *value;
    throw InputError(key + ": " + text(key) + " is not for this kind of output");
  }

  /// Throws if both are given.
  void exclude(const std::string& key, const std::string& other) const;

  /// Files and -s, in the order typed.
  const std::vector<io::Input>& inputs() const { return inputs_; }

  static Index number_in(const std::string& key, std::string_view text);

  /// Puts the option's name before the message of an error.
  template <class Read>
  static auto naming(const std::string& key, Read read) -> decltype(read()) {
    try {
      return read();
    } catch (const InputError& error) {
      throw InputError(key + ": " + error.what());
    }
  }

 private:
  Options options_;
  std::map<std::string, std::string> values_;
  std::vector<io::Input> inputs_;
};

}  // namespace binomseq::cli
