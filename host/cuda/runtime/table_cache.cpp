#include "host/cuda/runtime/table_cache.hpp"

#include <algorithm>

#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// By device and context. They are never destroyed, since CUDA may end first.
std::map<std::pair<int, uint64_t>, TableCache>& caches() {
  static auto& all = *new std::map<std::pair<int, uint64_t>, TableCache>();
  return all;
}

size_t cost_of(const TableKey& key, size_t on_device) {
  return on_device + key.words.size() * sizeof(uint32_t);
}

bool is_reached(const Event& event) {
  if (cudaEventQuery(event.get()) == cudaSuccess) return true;
  cudaGetLastError();
  return false;
}

}  // namespace

TableCache& TableCache::current() {
  static std::mutex mutex;
  const std::pair context(current_device(), current_context_id());
  const std::lock_guard lock(mutex);
  return caches()[context];
}

void TableCache::drop_all() {
  for (const auto& [context, cache] : caches()) {
    const DeviceScope scope(context.first);
    check(cudaDeviceSynchronize(), "finish its work");
  }
  caches().clear();
}

size_t TableCache::capacity() {
  size_t free = 0;
  size_t total = 0;
  check(cudaMemGetInfo(&free, &total), "find the size of its memory");
  return std::min<size_t>(tuning::most_table_bytes, total / 16);
}

std::shared_ptr<const Table> TableCache::find(const TableKey& key) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  if (found == entries_.end()) return nullptr;
  found->second.last_use = ++uses_;
  return found->second.table;
}

bool TableCache::can_hold(const TableKey& key, size_t bytes) const {
  return cost_of(key, bytes) <= most_bytes_;
}

void TableCache::add(TableKey key, std::shared_ptr<const Table> table) {
  const size_t bytes = cost_of(key, table->bytes);
  Shares dropped;  // freed after the lock has ended
  const std::lock_guard lock(mutex_);
  if (entries_.contains(key)) return;  // another thread was quicker
  while (bytes_ + bytes > most_bytes_ || entries_.size() >= tuning::most_tables) {
    const auto oldest = std::ranges::min_element(
        entries_, {}, [](const auto& entry) { return entry.second.last_use; });
    dropped.push_back(oldest->second.table);
    bytes_ -= cost_of(oldest->first, oldest->second.table->bytes);
    entries_.erase(oldest);
  }
  entries_.emplace(std::move(key), Entry{std::move(table), ++uses_});
  bytes_ += bytes;
}

void TableCache::lease(Shares shares, cudaStream_t stream) {
  std::list<Lease> ended;  // freed after the lock has ended
  std::list<Lease> added;
  added.push_back({make_event(cudaEventDisableTiming), std::move(shares)});
  check(cudaEventRecord(added.front().done.get(), stream), "record an event");

  const std::lock_guard lock(mutex_);
  for (auto& [key, leases] : leases_) {
    while (!leases.empty() && is_reached(leases.front().done))
      ended.splice(ended.end(), leases, leases.begin());
  }
  std::erase_if(leases_, [](const auto& entry) { return entry.second.empty(); });
  leases_[stream].splice(leases_[stream].end(), added);
}

}  // namespace binomseq::gpu
