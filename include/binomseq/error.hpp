#pragma once

#include <stdexcept>

#include <binomseq/export.hpp>

namespace binomseq {

/// The base of every error of this library. Lack of host memory is std::bad_alloc.
class BINOMSEQ_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An argument or a term is wrong, or a request is past a limit.
class BINOMSEQ_API InputError : public Error {
 public:
  using Error::Error;
};

/// The GPU that was asked for is missing, or has failed.
class BINOMSEQ_API DeviceError : public Error {
 public:
  using Error::Error;
};

}  // namespace binomseq
