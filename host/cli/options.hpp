// The options that commands share, and the typed options of the jobs that they stand for.
#pragma once

#include "host/cli/registry.hpp"
#include "host/jobs/analysis.hpp"
#include "host/jobs/generation.hpp"
#include "host/jobs/operations.hpp"

namespace binomseq::cli {

Options prime_option();
Options modulus_options();
Options input_options();
Options output_option();
Options row_output_options();
Options table_output_options();
Options format_options();
Options engine_options();
Options report_options();
Options verify_option();
/// All that shift, difference, expand and product take.
Options operation_options(const Options& own);

Field field_of(const Arguments& arguments);
EngineOptions engine_options_of(const Arguments& arguments);
/// For selftest and bench, where `auto` tries every GPU unless one is named.
EngineOptions diagnosed_engines_of(const Arguments& arguments);

/// "-" for standard output.
std::string output_path_of(const Arguments& arguments);
jobs::RowTarget row_target_of(const Arguments& arguments, jobs::Listener& listener);
io::TableTarget table_target_of(const Arguments& arguments);

std::optional<bool> header_of(const Arguments& arguments);
io::ReadOptions read_options_of(const Arguments& arguments);
/// Standard input if none is named, unless that is a terminal.
jobs::Inputs inputs_of(const Arguments& arguments);

jobs::IndexList index_list_of(const Arguments& arguments);
jobs::GeneratedRows::Sequences sequences_of(const Arguments& arguments);
std::optional<uint64_t> count_of(const Arguments& arguments);
GenerateOptions generate_options_of(const Arguments& arguments);
TransformOptions transform_options_of(const Arguments& arguments);
jobs::AnalysisOptions analysis_options_of(const Arguments& arguments);
jobs::Operation operation_of(const Arguments& arguments, jobs::Context& context);

}  // namespace binomseq::cli
