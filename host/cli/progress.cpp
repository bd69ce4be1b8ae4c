#include "host/cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <system_error>
#include <utility>

namespace binomseq::cli {

using namespace std::chrono_literals;

std::string with_prefix(double value) {
  constexpr std::array prefixes = {"", "k", "M", "G", "T", "P", "E"};
  size_t prefix = 0;
  for (; value >= 999.5 && prefix + 1 < prefixes.size(); ++prefix) value /= 1000;
  return fmt::format("{:.3g} {}", value, prefixes[prefix]);
}

Progress::Progress(bool forced, bool quiet) : on_terminal_(isatty(STDERR_FILENO) != 0) {
  if (!forced && (quiet || !on_terminal_)) return;
  const auto show = [this, forced] {
    std::unique_lock lock(mutex_);
    for (auto wait = forced ? 100ms : 1000ms;
         !stopping_.wait_for(lock, wait, [&] { return stopped_; });) {
      draw();
      wait = on_terminal_ ? 200ms : 2000ms;
    }
    if (!on_terminal_) draw();  // a log ends with the last state
    clear();
  };
  try {
    thread_ = std::thread(show);
  } catch (const std::system_error&) {
    stopped_ = true;  // the job matters more than its bar
  }
}

void Progress::report(std::string_view label, double done, double total, std::string_view unit) {
  const std::lock_guard lock(mutex_);
  if (label != label_) {
    if (!label_.empty()) start_ = Clock::now();
    done_at_start_ = label_.empty() ? 0 : done;
    label_ = label;
    unit_ = unit;
  }
  done_ = done;
  total_ = total;
}

void Progress::print(const std::string& line) {
  const std::lock_guard lock(mutex_);
  clear();
  std::fputs((line + '\n').c_str(), stderr);
}

void Progress::stop() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  stopping_.notify_one();
  thread_.join();
}

void Progress::draw() {
  constexpr size_t width = 20;
  const double rate =
      (done_ - done_at_start_) / std::chrono::duration<double>(Clock::now() - start_).count();
  std::string line =
      label_.empty() ? "working" : fmt::format("{} {}{}", label_, with_prefix(done_), unit_);
  if (total_ > 0) {
    const double share = std::min(done_ / total_, 1.0);
    line = fmt::format("{} [{:{}}] {:3.0f}%", label_,
                       std::string(static_cast<size_t>(share * width), '#'), width, 100 * share);
  }
  if (rate > 0) line += fmt::format("  {}{}/s", with_prefix(rate), unit_);
  if (rate > 0 && total_ >= done_) {
    const auto left = static_cast<uint64_t>(std::min((total_ - done_) / rate + 0.5, 1e15));
    line += fmt::format("  {}:{:02}:{:02} left", left / 3600, left / 60 % 60, left % 60);
  }
  std::fputs((on_terminal_ ? "\r" + line + "\x1b[K" : line + '\n').c_str(), stderr);
  drawn_ = on_terminal_;
}

void Progress::clear() {
  if (std::exchange(drawn_, false)) std::fputs("\r\x1b[K", stderr);
}

}  // namespace binomseq::cli
