// A small job for each kind of kernel, whose answer the CPU knows. It guards against a device, a
// driver or a compiler on which the kernels have never run.
#pragma once

#include <string>
#include <vector>

namespace binomseq::gpu {

struct Verdict {
  /// A line for each sample that differs: its job, its kernel and the first wrong position.
  std::vector<std::string> wrong;
  /// False if a CUDA call failed. The last line then says which, and later samples did not run.
  bool finished = true;
};

/// Runs all samples on the current device.
Verdict try_known_answers();

/// Throws WrongAnswer unless the device gets them all right, or a KnownAnswersWaiver lives.
void require_known_answers(int device);

}  // namespace binomseq::gpu
