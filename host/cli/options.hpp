// The options that commands share, and what they mean.
#pragma once

#include <binomseq/engine.hpp>

#include "host/cli/arguments.hpp"
#include "host/io/files/output_file.hpp"
#include "host/io/table.hpp"

namespace binomseq::cli {

Options prime_option();
Options input_options();
Options output_option();
Options row_output_options();
Options table_output_options();
Options bit_order_option();
Options engine_options();
Options report_options();
Options verify_option();

Field field_of(const Arguments& arguments);
EngineOptions engine_options_of(const Arguments& arguments);

/// "-" for standard output.
std::string output_path_of(const Arguments& arguments);
io::Format row_format_of(const Arguments& arguments);
io::TableFormat table_format_of(const Arguments& arguments);

/// Standard input if none is named, unless that is a terminal.
std::vector<io::Input> inputs_of(const Arguments& arguments);

/// A list such as 1,5..9,3^10. Its ranges are never written out.
class IndexList {
 public:
  explicit IndexList(const Arguments& arguments);

  uint64_t size() const { return size_; }
  const Index& largest() const { return largest_; }
  Index operator[](uint64_t position) const;

 private:
  static constexpr uint64_t longest = 100'000'000;

  std::map<uint64_t, Index> starts_;  // of the ranges, by position
  uint64_t size_ = 0;
  Index largest_;
};

/// --count, or else one period of C(n,k).
uint64_t count_of(const Arguments& arguments, const Field& field, const Index& k);

}  // namespace binomseq::cli
