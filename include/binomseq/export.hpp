#pragma once

/// Marks what the shared library exports. All else is hidden.
#define BINOMSEQ_API __attribute__((visibility("default")))
