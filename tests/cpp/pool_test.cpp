// The thread pool. It needs only runtime/, so that it builds quickly under ThreadSanitizer.
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"

#include <atomic>
#include <doctest/doctest.h>
#include <future>
#include <monoscat/runtime.hpp>
#include <thread>
#include <vector>

using namespace monoscat;

namespace {

/// The counts are plain numbers, so that a missing hand-over between threads is a data race.
bool runs_each_task_once(Index count) {
  std::vector<int> runs(count, 0);
  parallel_for(count, [&](Index i) { ++runs[i]; });
  return runs == std::vector<int>(count, 1);
}

/// Holds a task until another thread has one too. False if none comes within a minute.
bool meet(std::atomic<int>& present) {
  ++present;
  for (int wait = 0; wait < 60'000 && present < 2; ++wait)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return present >= 2;
}

struct Threads {
  Threads() { set_thread_count(4); }
  ~Threads() { set_thread_count(0); }
};

} // namespace

TEST_CASE_FIXTURE(Threads, "every task runs once, whatever the count of threads") {
  for (int round = 0; round < 400; ++round) {
    set_thread_count(1 + round % 7);
    REQUIRE(runs_each_task_once(round % 23));
  }
}

TEST_CASE_FIXTURE(Threads, "workers wake from their sleep and take part") {
  for (int round = 0; round < 5; ++round) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    std::atomic<int> present{0}, met{0};
    parallel_for(2, [&](Index) { met += meet(present) ? 1 : 0; });
    REQUIRE(met == 2);
  }
}

TEST_CASE_FIXTURE(Threads, "blocks cover the items") {
  std::vector<int> runs(1001, 0);
  parallel_blocks(1001, 64, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) runs[i] += count <= 64 ? 1 : 2;
  });
  CHECK(runs == std::vector<int>(1001, 1));
}

TEST_CASE_FIXTURE(Threads, "loops nest, and several callers share the pool") {
  const auto work = [] {
    std::atomic<bool> right{true};
    for (int round = 0; round < 100; ++round)
      parallel_for(5, [&](Index i) {
        if (!runs_each_task_once(3 + i)) right = false;
      });
    return right.load();
  };
  std::vector<std::future<bool>> callers(4);
  for (auto& caller : callers) caller = std::async(std::launch::async, work);
  for (auto& caller : callers) CHECK(caller.get());
}

TEST_CASE_FIXTURE(Threads, "a worker's exception reaches the caller, and ends the other tasks") {
  const auto caller = std::this_thread::get_id();
  for (int round = 0; round < 20; ++round) {
    const auto task = [&](Index) {
      if (std::this_thread::get_id() != caller) throw SolverError("from a worker");
      for (;;) leave_if_abandoned();
    };
    CHECK_THROWS_WITH_AS(parallel_for(1000, task), "from a worker", SolverError);
    CHECK(runs_each_task_once(50));
  }
}

TEST_CASE_FIXTURE(Threads, "the callback runs on the caller's thread, and cancels the workers") {
  const auto caller = std::this_thread::get_id();
  std::vector<std::thread::id> callbacks;
  const Progress cancel = [&](std::string_view, double) {
    callbacks.push_back(std::this_thread::get_id());
    return false;
  };
  const ProgressScope scope(cancel);
  CHECK_THROWS_AS(parallel_for(8,
                               [](Index) {
                                 for (;;) leave_if_abandoned();
                               }),
                  Cancelled);
  CHECK((callbacks == std::vector{caller}));
}
