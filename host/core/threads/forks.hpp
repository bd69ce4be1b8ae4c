// A child of fork has none of its parent's other threads, and any lock that they held stays locked.
#pragma once

#include <pthread.h>

#include <atomic>

namespace binomseq {

/// How many forks lie between the process that loaded the library and this one.
inline std::atomic<unsigned> forks = 0;

inline const int counts_forks = pthread_atfork(nullptr, nullptr, [] { ++forks; });

}  // namespace binomseq
