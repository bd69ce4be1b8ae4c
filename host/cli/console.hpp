// What a job says on standard error: notes, progress, and the reports of --verify and --time.
#pragma once

#include "host/cli/options.hpp"
#include "host/cli/progress.hpp"

namespace binomseq::cli {

class Console final : public jobs::Listener {
 public:
  /// One that is `silent` shows no progress.
  explicit Console(const Arguments& arguments, bool silent = false);

  void uses(io::Format format) override;
  void note(const std::string& text) override;
  void progress(std::string_view label, double done, double total, std::string_view unit) override {
    progress_.report(label, done, total, unit);
  }
  void before_terminal_output() override { progress_.stop(); }

  /// Once the job is done.
  void report(const jobs::Context& context);

  /// After the job, says which of the options that were given had nothing to act on.
  void note_idle_options(const Arguments& arguments, const jobs::Context& context);

 private:
  std::atomic<unsigned> used_formats_ = 0;  // a bit for each
  bool quiet_;
  bool timed_;
  Progress progress_;
  Progress::Clock::time_point start_ = Progress::Clock::now();
};

/// The body of a command that runs `job` in the context that its arguments describe, and reports.
std::function<void(const Arguments&)> as_job(
    std::function<void(const Arguments&, jobs::Context&)> job);

}  // namespace binomseq::cli
