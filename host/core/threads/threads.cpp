// A thread that calls for_each or pipeline works on that job itself, and invites workers to join
// it. So a job ends even if no worker ever comes, and a job inside a job cannot deadlock.
#include "host/core/threads/threads.hpp"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "system/interrupt.hpp"
#include "system/linux.hpp"

namespace binomseq {
namespace {

unsigned threads_for(unsigned wanted) {
  const auto cores = static_cast<unsigned>(std::ranges::count(system::allowed_cores(), 1));
  // More threads than a quota of processor time keeps busy would only be stopped in turn.
  return std::min(wanted != 0 ? wanted : system::cgroup_cores().value_or(cores), cores);
}

}  // namespace

struct Threads::Job {
  /// Runs `step` unless the job has failed. The first failure also interrupts the steps under way.
  void attempt(const std::function<void()>& step) {
    try {
      const InterruptScope scope([&] {
        if (failed) throw std::exception();
      });
      check_interrupt();
      step();
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }

  bool lies_in(const Job* other) const {
    return this == other || (parent != nullptr && parent->lies_in(other));
  }

  /// The job that this thread works on.
  static inline thread_local const Job* current = nullptr;

  std::function<void()> work;  ///< does what there is to do just now, and does not throw
  const Job* parent = current;
  unsigned working = 0;  ///< threads, counted under the workers' mutex
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
};

class Threads::Workers {
 public:
  explicit Workers(unsigned threads) : count(threads), most_(threads - 1) {}
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  ~Workers() {
    {
      const std::lock_guard lock(mutex_);
      is_closed_ = true;
    }
    changed_.notify_all();
    for (std::thread& thread : threads_) thread.join();
  }

  /// Asks for so many more threads to call the job's `work`.
  void invite(Job& job, size_t helpers) {
    const std::lock_guard lock(mutex_);
    const auto open = static_cast<size_t>(std::ranges::count(invitations_, &job));
    invitations_.insert(invitations_.end(), std::min<size_t>(helpers, count - open), &job);
    try {
      for (; threads_.size() < most_ && idle_ < invitations_.size(); ++idle_)
        threads_.emplace_back([this] { serve(); });
    } catch (const std::system_error&) {
      most_ = threads_.size();  // the system allows no more
    }
    changed_.notify_all();
  }

  /// Works on the job, and waits for the other threads that do. Meanwhile it helps only with jobs
  /// inside this one, so its caller may hold a lock. Throws the job's first failure.
  void complete(Job& job) {
    constexpr std::chrono::milliseconds between_checks(20);
    std::unique_lock lock(mutex_);
    work_on(job, lock);
    while (job.working != 0) {
      if (accept_invitation(&job, lock) ||
          changed_.wait_for(lock, between_checks) == std::cv_status::no_timeout)
        continue;
      lock.unlock();
      job.attempt([] {});  // an interrupt reaches only this thread
      lock.lock();
    }
    std::erase(invitations_, &job);
    if (job.failure) std::rethrow_exception(job.failure);
  }

  const unsigned count;

 private:
  void serve() {
    std::unique_lock lock(mutex_);
    while (!is_closed_) {
      --idle_;
      while (accept_invitation(nullptr, lock)) continue;
      ++idle_;
      changed_.wait(lock, [&] { return is_closed_ || !invitations_.empty(); });
    }
  }

  /// The newest, which is the innermost, to any job or to one that lies in `within`.
  bool accept_invitation(const Job* within, std::unique_lock<std::mutex>& lock) {
    const auto found =
        std::find_if(invitations_.rbegin(), invitations_.rend(),
                     [&](const Job* job) { return within == nullptr || job->lies_in(within); });
    if (found == invitations_.rend()) return false;
    Job& job = **found;
    invitations_.erase(std::prev(found.base()));
    work_on(job, lock);
    return true;
  }

  void work_on(Job& job, std::unique_lock<std::mutex>& lock) {
    ++job.working;
    lock.unlock();
    const Job* outer = std::exchange(Job::current, &job);
    job.work();
    Job::current = outer;
    lock.lock();
    if (--job.working == 0) changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Job*> invitations_;
  std::vector<std::thread> threads_;
  size_t most_;
  size_t idle_ = 0;
  bool is_closed_ = false;
};

/// No thread waits in it. One that finds nothing to do leaves, and is invited back when there is
/// more.
class Threads::Pipeline {
 public:
  Pipeline(Workers& workers, size_t in_flight, const std::function<Compute()>& fetch)
      : workers_(workers), fetch_(fetch), computed_(in_flight) {
    job_.work = [this] { work(); };
  }

  void run() { workers_.complete(job_); }

 private:
  bool can_deliver() const { return !is_delivering_ && computed_[delivered_ % computed_.size()]; }
  bool can_fetch() const {
    return !is_fetching_ && !has_ended_ && fetched_ - delivered_ < computed_.size();
  }

  void work() {
    std::unique_lock lock(mutex_);
    while (!job_.failed && (can_deliver() || can_fetch()))
      can_deliver() ? deliver(lock) : fetch_and_compute(lock);
  }

  void deliver(std::unique_lock<std::mutex>& lock) {
    Deliver item = std::exchange(computed_[delivered_ % computed_.size()], nullptr);
    is_delivering_ = true;
    lock.unlock();
    job_.attempt(std::exchange(item, nullptr));
    lock.lock();
    is_delivering_ = false;
    ++delivered_;
    if (can_deliver() && can_fetch()) workers_.invite(job_, 1);
  }

  /// A failure is delivered in its item's place, and so after all items before it.
  void fetch_and_compute(std::unique_lock<std::mutex>& lock) {
    const size_t number = fetched_++;
    Compute compute;
    Deliver item = [] {};
    const auto unlocked = [&](const std::function<void()>& step) {
      lock.unlock();
      job_.attempt([&] {
        try {
          step();
        } catch (...) {
          item = [failure = std::current_exception()] { std::rethrow_exception(failure); };
        }
      });
      lock.lock();
    };
    is_fetching_ = true;
    unlocked([&] { compute = fetch_(); });
    is_fetching_ = false;
    has_ended_ = !compute;
    // The first item runs alone, so that a job of one item starts no thread.
    if (number != 0 && can_fetch()) workers_.invite(job_, 1);
    if (compute) unlocked([&] { item = std::exchange(compute, nullptr)(); });
    computed_[number % computed_.size()] = std::move(item);
  }

  Workers& workers_;
  const std::function<Compute()>& fetch_;
  Job job_;
  std::mutex mutex_;
  std::vector<Deliver> computed_;  // item i waits in place i mod in_flight
  size_t fetched_ = 0;
  size_t delivered_ = 0;
  bool is_fetching_ = false;
  bool is_delivering_ = false;
  bool has_ended_ = false;
};

Threads::Threads(unsigned count) : workers_(std::make_shared<Workers>(threads_for(count))) {}

unsigned Threads::count() const { return workers_->count; }

void Threads::for_each(size_t tasks, const std::function<void(size_t)>& task) const {
  if (tasks <= 1 || count() == 1) {
    for (size_t index = 0; index < tasks; ++index) {
      check_interrupt();
      task(index);
    }
    return;
  }
  std::atomic<size_t> next = 0;
  Job job;
  job.work = [&] {
    for (size_t index = next++; index < tasks && !job.failed; index = next++)
      job.attempt([&] { task(index); });
  };
  workers_->invite(job, std::min<size_t>(tasks, count()) - 1);
  workers_->complete(job);
}

void Threads::pipeline(size_t in_flight, const std::function<Compute()>& fetch) const {
  Pipeline(*workers_, in_flight, fetch).run();
}

}  // namespace binomseq
