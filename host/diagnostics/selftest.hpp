// Every back end and vector target against the reference.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <binomseq/engine.hpp>

namespace binomseq::diagnostics {

struct SelfTestResult {
  std::string backend;  ///< with its vector target or its device
  std::size_t checks = 0;
  std::vector<std::string> differences = {};
};

/// Goes on after a difference. A device that fails is the last difference.
SelfTestResult compare_with_reference(const Engine& engine);

/// The same for each of backends_to_try, with a call of `done` after each.
std::vector<SelfTestResult> selftest(
    const EngineOptions& options, const std::function<void(const SelfTestResult&)>& done = nullptr);

/// Throws jobs::Mismatch if any of them has a difference.
void require_agreement(const std::vector<SelfTestResult>& results);

/// A line, and one more for each difference.
std::string describe(const SelfTestResult& result);

}  // namespace binomseq::diagnostics
