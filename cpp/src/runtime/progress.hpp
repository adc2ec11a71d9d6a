// Carries the caller's callback down to every parallel loop, which makes each a point to cancel.
#pragma once

#include <chrono>
#include <monoscat/types.hpp>
#include <optional>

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

/// Installs a listener on this thread for its lifetime, which is told the misfit of each step.
class MisfitScope {
public:
  explicit MisfitScope(std::function<void(double)> listener);
  ~MisfitScope();
  MisfitScope(const MisfitScope&) = delete;
  MisfitScope& operator=(const MisfitScope&) = delete;

  /// Does nothing on a worker thread.
  static void report(double misfit);

private:
  std::function<void(double)> listener_;
  const MisfitScope* outer_;
};

using Clock = std::chrono::steady_clock;
/// Unset means none.
using Deadline = std::optional<Clock::time_point>;

/// From now on. Refuses a time limit that is not positive.
Deadline deadline_after(std::optional<double> seconds);

/// Thrown at a point to cancel once the deadline has passed. Whoever set that catches it.
struct OutOfTime : std::exception {};

/// Sets this thread's deadline for its lifetime, in place of any outer one.
class DeadlineScope {
public:
  explicit DeadlineScope(Deadline deadline);
  ~DeadlineScope();
  DeadlineScope(const DeadlineScope&) = delete;
  DeadlineScope& operator=(const DeadlineScope&) = delete;

  /// Whether the deadline has interrupted any work.
  bool expired() const { return expired_; }
  /// Throws OutOfTime if this thread's deadline has passed.
  static void check();

private:
  Deadline deadline_;
  const DeadlineScope* outer_;
  mutable bool expired_ = false;
};

/// Calls back at once. Does nothing on a worker thread.
void report_progress(const char* stage, double fraction);
/// Repeats the last report if 50 ms have passed.
void poll_progress();

} // namespace monoscat
