#include "runtime/progress.hpp"

#include <algorithm>

namespace monoscat {
namespace {
thread_local ProgressScope* current_scope = nullptr;
}

ProgressScope::ProgressScope(const Progress& callback)
    : callback_(callback), outer_(current_scope) {
  if (callback_) current_scope = this;
}

ProgressScope::~ProgressScope() { current_scope = outer_; }

void ProgressScope::call() {
  // The callback may itself call the library, and must not then be called back.
  current_scope = nullptr;
  const bool go_on = callback_(stage_, fraction_);
  current_scope = this;
  last_call_ = std::chrono::steady_clock::now();
  if (!go_on) throw Cancelled();
}

void report_progress(const char* stage, double fraction) {
  if (current_scope == nullptr) return;
  current_scope->stage_ = stage;
  current_scope->fraction_ = std::clamp(fraction, 0.0, 1.0);
  current_scope->call();
}

void poll_progress() {
  if (current_scope == nullptr) return;
  if (std::chrono::steady_clock::now() - current_scope->last_call_ > std::chrono::milliseconds(50))
    current_scope->call();
}

} // namespace monoscat
