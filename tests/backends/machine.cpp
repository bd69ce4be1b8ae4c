#include "tests/backends/machine.hpp"

namespace binomseq::test {
namespace {

std::vector<Machine> machines() {
  const auto targets = cpu::vector_targets();
  std::vector<Machine> all = {
      {"cuda", {.backend = Backend::cuda}, targets.front()},
      {"cuda_tiny", {.backend = Backend::cuda, .memory = 256 << 10}, targets.front()},
      {"cuda_all",
       {.backend = Backend::cuda, .device = all_devices, .memory = 1 << 20},
       targets.front()},
  };
  for (const std::string& target : targets) {
    std::string name = "cpu_" + target;
    std::erase(name, '-');
    all.push_back({name, {.backend = Backend::cpu}, target});
  }
  return all;
}

}  // namespace

INSTANTIATE_TEST_SUITE_P(On, EveryBackend, testing::ValuesIn(machines()),
                         [](const auto& machine) { return machine.param.name; });

}  // namespace binomseq::test
