// MPI's default for communicators is to end all ranks on an error, so these calls need no check.
#include "host/mpi/world.hpp"

#include <mpi.h>

#include <cstdio>
#include <numeric>

#include "host/cli/parse.hpp"
#include "host/cuda/entry.hpp"
#include "host/io/files/resources.hpp"
#include "system/linux.hpp"

namespace binomseq::mpi {
namespace {

/// Ranks compare notes after so many tasks each: soon enough to stop, too seldom to wait much.
constexpr uint64_t tasks_between_checks = 64;

uint64_t reduce(uint64_t value, MPI_Op operation) {
  uint64_t result = 0;
  MPI_Allreduce(&value, &result, 1, MPI_UINT64_T, operation, MPI_COMM_WORLD);
  return result;
}

/// The cores that any rank of a node may use, which in a job's allocation are not all that it has.
unsigned cores_of(MPI_Comm node) {
  std::vector<uint8_t> cores = system::allowed_cores();
  MPI_Allreduce(MPI_IN_PLACE, cores.data(), static_cast<int>(cores.size()), MPI_BYTE, MPI_BOR,
                node);
  return std::ranges::count(cores, 1);
}

/// Runs the tasks first, first + step, ... below `end`, and agrees on the lowest that has failed.
void run_and_agree(uint64_t first, uint64_t step, uint64_t end,
                   const std::function<void(uint64_t)>& task) {
  constexpr uint64_t none = INT64_MAX;
  uint64_t failed = none;
  cli::Failure failure{};
  for (uint64_t index = first; index < end && failed == none; index += step) {
    try {
      task(index);
    } catch (...) {
      failure = cli::current_failure();
      failed = index;
    }
  }
  const uint64_t lowest = reduce(failed, MPI_MIN);
  if (lowest == none) return;
  if (failed == lowest) std::fputs(failure.message.c_str(), stderr);
  throw Stopped{static_cast<int>(reduce(failed == lowest ? failure.status : 0, MPI_MAX))};
}

}  // namespace

World::World(int* argc, char*** argv) {
  int provided = 0;
  MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &node_rank_);
  MPI_Comm_size(node, &node_size_);
  node_cores_ = cores_of(node);
  MPI_Comm_free(&node);
}

World::~World() { MPI_Finalize(); }

void World::share_node(EngineOptions& options) const {
  const unsigned cores = std::min(node_cores_, system::cgroup_cores().value_or(node_cores_));
  if (options.threads == 0) options.threads = std::max(cores / node_size_, 1U);
  if (options.memory == 0) options.memory = io::default_memory() / node_size_;
}

int World::device() const { return node_rank_ % std::max(gpu::devices_present(), 1); }

void World::together(const std::function<void()>& step) const {
  run_and_agree(rank_, size_, size_, [&](uint64_t /*rank*/) { step(); });
}

void World::deal(uint64_t count, const std::function<void(uint64_t)>& task) const {
  const uint64_t round = tasks_between_checks * size_;
  for (uint64_t first = 0; first < count; first += round)
    run_and_agree(first + rank_, size_, std::min(count, first + round), task);
}

uint64_t World::sum(uint64_t value) const { return reduce(value, MPI_SUM); }

uint64_t World::maximum(uint64_t value) const { return reduce(value, MPI_MAX); }

uint64_t World::sum_below(uint64_t value) const {
  uint64_t inclusive = 0;
  MPI_Scan(&value, &inclusive, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
  return inclusive - value;
}

std::string World::from_leader(std::string text) const {
  text.resize(maximum(leads() ? text.size() : 0));
  MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
  return text;
}

std::string World::join_on_leader(const std::string& text) const {
  if (!leads()) {
    MPI_Ssend(text.data(), static_cast<int>(text.size()), MPI_CHAR, 0, 0, MPI_COMM_WORLD);
    return "";
  }
  std::string all = text;
  for (int rank = 1; rank < size_; ++rank) {
    MPI_Status status;
    int bytes = 0;
    MPI_Probe(rank, 0, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_CHAR, &bytes);
    all.resize(all.size() + bytes);
    MPI_Recv(all.data() + all.size() - bytes, bytes, MPI_CHAR, rank, 0, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
  }
  return all;
}

}  // namespace binomseq::mpi
