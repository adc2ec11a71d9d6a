// Carries the caller's callback down to every parallel loop, which makes each a point to cancel.
#pragma once

#include <chrono>
#include <monoscat/types.hpp>

namespace monoscat {

/// Installs a callback on this thread for its lifetime. An empty one leaves the outer in place.
class ProgressScope {
public:
  explicit ProgressScope(const Progress& callback);
  ~ProgressScope();
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;

private:
  friend void report_progress(const char* stage, double fraction);
  friend void poll_progress();
  void call();

  const Progress& callback_;
  ProgressScope* outer_;
  const char* stage_ = "starting";
  double fraction_ = 0;
  std::chrono::steady_clock::time_point last_call_ = std::chrono::steady_clock::now();
};

/// Calls back at once. Does nothing on a worker thread.
void report_progress(const char* stage, double fraction);
/// Repeats the last report if 50 ms have passed.
void poll_progress();

} // namespace monoscat
