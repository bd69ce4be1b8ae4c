// A small job for each kind of kernel, whose answer the CPU knows. It guards against a device, a
// driver or a compiler on which the kernels have never run.
#pragma once

#include <string>

namespace binomseq::gpu {

/// Names the first job that the current device gets wrong, or is empty.
std::string first_wrong_answer();

/// Throws WrongAnswer if there is one. The jobs run once for each device.
void require_known_answers(int device);

}  // namespace binomseq::gpu
