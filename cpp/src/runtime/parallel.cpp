// Our own pool, not OpenMP's: it survives fork, and sleeps so that NumPy's threads get the cores.
#include "runtime/parallel.hpp"

#include "runtime/container.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <memory>
#include <monoscat/runtime.hpp>
#include <mutex>
#include <pthread.h>
#include <sched.h>
#include <system_error>
#include <thread>
#include <utility>

namespace monoscat {
namespace {

constexpr int max_threads = 1024;
std::atomic<int> chosen_threads{0};

int usable_processors() {
#if defined(__linux__)
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

int default_threads() {
  if (const char* text = std::getenv("OMP_NUM_THREADS")) {
    const long count = std::strtol(text, nullptr, 10);
    if (count > 0) return static_cast<int>(std::min<long>(count, max_threads));
  }
  return static_cast<int>(
      std::min<double>(usable_processors(), std::ceil(container_limits().processors)));
}

struct Loop {
  const std::function<void(Index)>* task = nullptr;
  Index count = 0;
  std::atomic<int> seats{0};
  std::atomic<Index> next{0};
  std::atomic<Index> finished{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
};

thread_local Loop* current_loop = nullptr;

template <class Action> void attempt(Loop& loop, const Action& action) {
  if (loop.failed) return;
  try {
    action();
  } catch (...) {
    if (!loop.failed.exchange(true)) loop.failure = std::current_exception();
  }
}

void take_tasks(Loop& loop) {
  current_loop = &loop;
  for (Index i = loop.next++; i < loop.count; i = loop.next++) {
    attempt(loop, [&] {
      poll_progress();
      (*loop.task)(i);
    });
    ++loop.finished;
  }
  current_loop = nullptr;
}

/// Waking a thread takes longer than many of our tasks, so spin briefly before sleeping.
template <class Condition> bool spin_until(const Condition& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(500);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::yield();
  }
  return true;
}

class Pool {
public:
  /// False if another caller has the workers.
  bool run(const std::shared_ptr<Loop>& loop) {
    if (busy_.exchange(true)) return false;
    hire(loop->seats);
    {
      const std::scoped_lock lock(mutex_);
      loop_ = loop;
      ++generation_;
    }
    posted_.notify_all();
    take_tasks(*loop);
    const auto done = [&] { return loop->finished == loop->count; };
    if (!spin_until(done)) {
      while (!wait_briefly(done)) attempt(*loop, poll_progress);
    }
    busy_ = false;
    return true;
  }

private:
  template <class Condition> bool wait_briefly(const Condition& done) {
    std::unique_lock lock(mutex_);
    return idle_.wait_for(lock, std::chrono::milliseconds(20), done);
  }

  void hire(int wanted) {
    for (; workers_ < wanted; ++workers_) {
      try {
        std::thread([this] { serve(); }).detach();
      } catch (const std::system_error&) {
        return; // The caller does the work that no thread can be had for.
      }
    }
  }

  void serve() {
    for (long seen = 0;;) {
      const auto news = [&] { return generation_ != seen; };
      spin_until(news);
      std::unique_lock lock(mutex_);
      posted_.wait(lock, news);
      seen = generation_;
      const std::shared_ptr<Loop> loop = loop_;
      lock.unlock();
      if (loop->seats-- <= 0) continue;
      take_tasks(*loop);
      lock.lock();
      idle_.notify_one();
    }
  }

  std::atomic<bool> busy_{false};
  std::atomic<long> generation_{0};
  std::mutex mutex_;
  std::condition_variable posted_, idle_;
  std::shared_ptr<Loop> loop_;
  int workers_ = 0;
};

// Never destroyed: its detached workers may outlive static destructors.
Pool* shared_pool = nullptr;

Pool& pool() {
  [[maybe_unused]] static const bool started = [] {
    shared_pool = new Pool;
    return pthread_atfork(nullptr, nullptr, [] { shared_pool = new Pool; }) == 0;
  }();
  return *shared_pool;
}

} // namespace

int thread_count() {
  static const int fallback = default_threads();
  const int chosen = chosen_threads;
  return chosen > 0 ? chosen : fallback;
}

void set_thread_count(int count) {
  require(count >= 0 && count <= max_threads, "the thread count must be 1 to ", max_threads,
          ", or 0 for the default, got ", count);
  chosen_threads = count;
}

void parallel_for(Index count, const std::function<void(Index)>& task) {
  if (count > 1 && current_loop == nullptr && thread_count() > 1) {
    const auto loop = std::make_shared<Loop>();
    loop->task = &task;
    loop->count = count;
    loop->seats = static_cast<int>(std::min<Index>(thread_count(), count) - 1);
    if (pool().run(loop)) {
      // Taken out, so that a worker is never the one to destroy the caller's exception.
      if (loop->failed) std::rethrow_exception(std::exchange(loop->failure, nullptr));
      return;
    }
  }
  for (Index i = 0; i < count; ++i) {
    leave_if_abandoned();
    task(i);
  }
}

void leave_if_abandoned() {
  poll_progress();
  if (current_loop != nullptr && current_loop->failed) throw Cancelled();
}

} // namespace monoscat
