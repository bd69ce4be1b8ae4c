// The names by which users choose the values of an enumeration.
#pragma once

#include <array>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <binomseq/options.hpp>

#include <binomseq/error.hpp>

namespace binomseq {

template <class Value>
struct Named {
  std::string_view name;
  Value value;
};

// A table is any range of entries with a `name` and a `value`.

template <class Table>
auto value_named(const Table& table, std::string_view name) {
  std::optional<decltype(table.begin()->value)> found;
  for (const auto& entry : table) {
    if (entry.name == name) found = entry.value;
  }
  return found;
}

template <class Table, class Value>
std::string_view name_in(const Table& table, Value value) {
  for (const auto& entry : table) {
    if (entry.value == value) return entry.name;
  }
  throw std::logic_error("a value has no name");
}

template <class Table>
std::vector<std::string_view> names_in(const Table& table) {
  std::vector<std::string_view> names;
  names.reserve(table.size());
  for (const auto& entry : table) names.push_back(entry.name);
  return names;
}

inline constexpr auto backend_names = std::to_array<Named<Backend>>({
    {"auto", Backend::automatic},
    {"cpu", Backend::cpu},
    {"cuda", Backend::cuda},
    {"reference", Backend::reference},
});

inline constexpr auto generate_method_names = std::to_array<Named<GenerateMethod>>({
    {"auto", GenerateMethod::automatic},
    {"lucas", GenerateMethod::lucas},
    {"tiled", GenerateMethod::tiled},
    {"horner", GenerateMethod::horner},
});

inline constexpr auto transform_method_names = std::to_array<Named<TransformMethod>>({
    {"auto", TransformMethod::automatic},
    {"dense", TransformMethod::dense},
    {"staged", TransformMethod::staged},
});

/// The value that an argument names. Throws InputError.
template <class Table>
auto choice(const std::string& argument, const Table& table, const std::string& name) {
  if (const auto value = value_named(table, name)) return *value;
  std::string names;
  for (const auto& entry : table) names.append(names.empty() ? "" : ", ").append(entry.name);
  throw InputError(argument + " must be one of " + names);
}

}  // namespace binomseq
