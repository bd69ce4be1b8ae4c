// A progress bar on standard error. It has its own thread, so it moves during a long step too.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace binomseq::cli {

class Progress {
 public:
  using Clock = std::chrono::steady_clock;

  /// It shows by itself on a terminal after a second, or if `forced` anywhere and at once.
  Progress(bool forced, bool quiet);
  ~Progress() { stop(); }

  /// A new label begins a new phase. The total is 0 where it is not known.
  void report(std::string_view label, double done, double total, std::string_view unit);

  /// Prints a line of its own, clear of the bar.
  void print(const std::string& line);

  /// Clears the bar for good.
  void stop();

 private:
  void draw();
  void clear();

  bool on_terminal_;
  std::mutex mutex_;
  std::condition_variable stopping_;
  bool stopped_ = false;
  bool drawn_ = false;
  std::string label_;
  std::string unit_;
  double done_ = 0;
  double total_ = 0;
  double done_at_start_ = 0;
  Clock::time_point start_ = Clock::now();
  std::thread thread_;
};

/// As in "1.23 G".
std::string with_prefix(double value);

}  // namespace binomseq::cli
