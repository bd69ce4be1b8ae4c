// The only file that includes the JSON library, which is slow to compile.
#include <nlohmann/json.hpp>

#include "host/diagnostics/benchmark.hpp"

namespace binomseq::diagnostics {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json result_json(const BenchResult& result) {
  const auto& [what, backend, timing] = result;
  Json keys = {{"backend", backend},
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
               {"checked_terms", timing.checked_terms},
               {"runs", timing.runs},
               {"noise", timing.noise},
               {"traffic_bytes", timing.traffic},
               {"traffic_bytes_per_second", timing.traffic / timing.seconds}};
  if (!timing.device) return keys;
  keys.update({{"host_seconds", timing.device->host_seconds},
               {"share_of_copy", timing.device->share_of_copy},
               {"peak_bytes_per_second", or_null(timing.device->peak_bytes_per_second)},
               {"share_of_peak", or_null(timing.share_of_peak())}});
  return keys;
}

}  // namespace

std::string to_json(const BenchReport& report) {
  const Devices& devices = report.devices;
  Json results = Json::array();
  for (const BenchResult& result : report.results) results.push_back(result_json(result));
  Json failures = Json::array();
  for (const BenchFailure& failure : report.failures) failures.push_back(failure.text);
  const Json all = {
      {"hardware",
       {{"processor", devices.processor},
        {"vector_target", devices.vector_target},
        {"threads", devices.threads},
        {"gpus", devices.gpus.devices}}},
      {"build",
       {{"version", version()}, {"compiler", __VERSION__}, {"emulated", devices.gpus.emulated}}},
      {"noise_bound", Timer::noise_bound},
      {"results", results},
      {"failures", failures}};
  return all.dump(2) + '\n';
}

}  // namespace binomseq::diagnostics
