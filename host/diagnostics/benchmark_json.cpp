// The only file that includes the JSON library, which is slow to compile.
#include <nlohmann/json.hpp>

#include "host/diagnostics/benchmark.hpp"

namespace binomseq::diagnostics {
namespace {

using Json = nlohmann::ordered_json;

Json result_json(const BenchResult& result) {
  const auto& [what, backend, timing] = result;
  return {{"backend", backend},
          {"job", name_in(job_names, what.kind)},
          {"method", name_in(method_names, what.method)},
          {"p", what.prime},
          {"packed", what.packed},
          {"far", what.far},
          {"length", timing.length},
          {"rows", timing.rows},
          {"seconds", timing.seconds},
          {"spread", timing.spread},
          {"terms_per_second", timing.terms_per_second()},
          {"bytes_per_second", timing.bytes / timing.seconds},
          {"limit", what.limit()},
          {"limit_bytes_per_second", timing.limit_bytes_per_second},
          {"share", timing.share},
          {"verified", timing.checked_terms != 0},
          {"checked_terms", timing.checked_terms}};
}

}  // namespace

std::string to_json(const BenchReport& report) {
  const Devices& devices = report.devices;
  Json results = Json::array();
  for (const BenchResult& result : report.results) results.push_back(result_json(result));
  const Json all = {
      {"hardware",
       {{"processor", devices.processor},
        {"vector_target", devices.vector_target},
        {"threads", devices.threads},
        {"gpus", devices.gpus.devices}}},
      {"build",
       {{"version", version()}, {"compiler", __VERSION__}, {"emulated", devices.gpus.emulated}}},
      {"results", results}};
  return all.dump(2) + '\n';
}

}  // namespace binomseq::diagnostics
