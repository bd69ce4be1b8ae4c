// Every back end and vector target against the reference.
#pragma once

#include <functional>
#include <string>

#include <binomseq/engine.hpp>

namespace binomseq::diagnostics {

struct SelfTestResult {
  std::string backend;  ///< with its vector target or its device
  std::size_t checks;
};

/// Returns the number of checks. Throws jobs::Mismatch at the first difference.
std::size_t compare_with_reference(const Engine& engine);

/// The same for each of backends_to_try, with a call of `passed` after each.
void selftest(const EngineOptions& options,
              const std::function<void(const SelfTestResult&)>& passed);

std::string describe(const SelfTestResult& result);

}  // namespace binomseq::diagnostics
