// Tables that stay on a device between calls, for any number of streams and threads.
//
// A call that has enqueued work on a table leaves a *lease*: an event on its stream, and a share
// in the table. A table that leaves the cache is therefore freed only after its last kernel:
//
//     cache ------> table <------ lease, until the event after the call's kernels is reached
//
// Later calls end the leases whose events have been reached, so no call waits for a stream.
#pragma once

#include <any>
#include <list>
#include <map>
#include <mutex>

#include "host/cuda/runtime/runtime.hpp"

namespace binomseq::gpu {

struct TableKey {
  enum class Kind : uint8_t {
    window,
    digit_rows,
    digit_factorials,
    factor_matrix,
    digit_sums,
    stage_factorials,
    convolution,
    census
  };

  bool operator<(const TableKey& other) const {
    return std::tie(kind, words) < std::tie(other.kind, other.words);
  }

  Kind kind;
  std::vector<uint32_t> words;  ///< all that the table depends on
};

/// For a table that depends on the stages, and on some numbers.
inline TableKey key_of(TableKey::Kind kind, const Stages& stages, std::vector<uint32_t> words) {
  words.insert(words.end(), {stages.prime, static_cast<uint32_t>(stages.direction),
                             static_cast<uint32_t>(stages.type)});
  return {kind, std::move(words)};
}

struct Table {
  std::vector<DeviceMemory> blocks;
  size_t bytes = 0;
  Event filled;    ///< follows the copies and kernels that fill the blocks
  std::any value;  ///< what points into the blocks
};

/// What enqueued work still reads: tables, and the host's side of uploads.
using Shares = std::vector<std::shared_ptr<const void>>;

class TableCache {
 public:
  /// That of the current context, which must exist.
  static TableCache& current();

  /// Waits for all leases, and frees all tables. No other thread may be using a cache.
  static void drop_all();

  /// Null if it is not there.
  std::shared_ptr<const Table> find(const TableKey& key);

  bool can_hold(const TableKey& key, size_t bytes) const;

  /// For a table that it can hold. Those that were used longest ago make room.
  void add(TableKey key, std::shared_ptr<const Table> table);

  /// Keeps the shares until the stream has done all that is on it now.
  void lease(Shares shares, cudaStream_t stream);

 private:
  struct Entry {
    std::shared_ptr<const Table> table;
    uint64_t last_use;
  };

  struct Lease {
    Event done;
    Shares shares;
  };

  static size_t capacity();

  std::mutex mutex_;
  size_t most_bytes_ = capacity();
  size_t bytes_ = 0;
  uint64_t uses_ = 0;
  std::map<TableKey, Entry> entries_;
  std::map<cudaStream_t, std::list<Lease>> leases_;  // for each stream, the oldest first
};

}  // namespace binomseq::gpu
