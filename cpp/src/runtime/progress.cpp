#include "runtime/progress.hpp"

#include "runtime/require.hpp"

#include <algorithm>

namespace monoscat {
namespace {
thread_local ProgressScope* current_scope = nullptr;
thread_local const DeadlineScope* current_deadline = nullptr;
thread_local const MisfitScope* current_listener = nullptr;
/// About thirty years. More seconds could overflow the clock.
constexpr double longest_limit = 1e9;
} // namespace

Deadline deadline_after(std::optional<double> seconds) {
  if (!seconds) return std::nullopt;
  require(*seconds > 0, "the time limit must be a positive number of seconds, got ", *seconds);
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(
                            std::chrono::duration<double>(std::min(*seconds, longest_limit)));
}

DeadlineScope::DeadlineScope(Deadline deadline) : deadline_(deadline), outer_(current_deadline) {
  current_deadline = this;
}

DeadlineScope::~DeadlineScope() { current_deadline = outer_; }

void DeadlineScope::check() {
  const DeadlineScope* scope = current_deadline;
  if (scope == nullptr || !scope->deadline_ || Clock::now() < *scope->deadline_) return;
  scope->expired_ = true;
  throw OutOfTime();
}

MisfitScope::MisfitScope(std::function<void(double)> listener)
    : listener_(std::move(listener)), outer_(current_listener) {
  current_listener = this;
}

MisfitScope::~MisfitScope() { current_listener = outer_; }

void MisfitScope::report(double misfit) {
  const MisfitScope* scope = current_listener;
  if (scope == nullptr || !scope->listener_) return;
  // The listener may itself call the library.
  const DeadlineScope unhurried(std::nullopt);
  const MisfitScope silent(nullptr);
  scope->listener_(misfit);
}

ProgressScope::ProgressScope(const Progress& callback)
    : callback_(callback), outer_(current_scope) {
  if (callback_) current_scope = this;
}

ProgressScope::~ProgressScope() { current_scope = outer_; }

void ProgressScope::call() {
  // The callback may itself call the library, and must not then be called back or cut short.
  const DeadlineScope unhurried(std::nullopt);
  current_scope = nullptr;
  const bool go_on = callback_(stage_, fraction_);
  current_scope = this;
  last_call_ = std::chrono::steady_clock::now();
  if (!go_on) throw Cancelled();
}

void report_progress(const char* stage, double fraction) {
  DeadlineScope::check();
  if (current_scope == nullptr) return;
  current_scope->stage_ = stage;
  current_scope->fraction_ = std::clamp(fraction, 0.0, 1.0);
  current_scope->call();
}

void poll_progress() {
  DeadlineScope::check();
  if (current_scope == nullptr) return;
  if (std::chrono::steady_clock::now() - current_scope->last_call_ > std::chrono::milliseconds(50))
    current_scope->call();
}

} // namespace monoscat
