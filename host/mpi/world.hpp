// The ranks, and how they share work and agree on a failure.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <binomseq/engine.hpp>

namespace binomseq::mpi {

/// All ranks have learnt of a failure, and one has reported it.
struct Stopped {
  int status;
};

class World {
 public:
  World(int* argc, char*** argv);
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool leads() const { return rank_ == 0; }

  /// Gives this rank its share of the node's cores and memory, unless they are named.
  void share_node(EngineOptions& options) const;

  /// The GPU of this rank's place on its node.
  int device() const;

  // The rest is collective. Whatever can fail on some ranks only must run inside one of the first
  // two, which throw Stopped on all ranks if it does.

  void together(const std::function<void()>& step) const;

  /// Deals out task(0) .. task(count - 1) in turn. The lowest that fails is reported.
  void deal(uint64_t count, const std::function<void(uint64_t)>& task) const;

  uint64_t sum(uint64_t value) const;
  uint64_t sum_below(uint64_t value) const;
  uint64_t maximum(uint64_t value) const;
  std::string from_leader(std::string text) const;

  /// On the leader, the texts of all ranks in order.
  std::string join_on_leader(const std::string& text) const;

  /// The same for a range of values that can be copied as bytes.
  template <class T>
  std::vector<T> gather(const auto& own) const {
    std::vector<T> values(own.begin(), own.end());
    const std::string bytes =
        join_on_leader({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
    values.resize(bytes.size() / sizeof(T));
    bytes.copy(reinterpret_cast<char*>(values.data()), bytes.size());
    return values;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
  int node_rank_ = 0;
  int node_size_ = 1;
  unsigned node_cores_ = 1;
};

}  // namespace binomseq::mpi
