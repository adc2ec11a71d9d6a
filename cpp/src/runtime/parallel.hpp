// Parallel loops. Work is cut without regard to the thread count, so results do not depend on it.
#pragma once

#include <algorithm>
#include <monoscat/types.hpp>

namespace monoscat {

/// Runs task(0) to task(count - 1), and rethrows the first exception. A loop inside another, or
/// one that finds the pool busy with another caller, runs on its own thread.
void parallel_for(Index count, const std::function<void(Index)>& task);

/// Runs task(first, size) over equal blocks of at most `block` items.
template <class Task> void parallel_blocks(Index items, Index block, const Task& task) {
  const Index count = (items + block - 1) / block;
  parallel_for(count, [&](Index i) {
    const Index first = items * i / count;
    task(first, items * (i + 1) / count - first);
  });
}

/// Throws Cancelled inside a long task whose loop has already failed or been cancelled.
void leave_if_abandoned();

} // namespace monoscat
