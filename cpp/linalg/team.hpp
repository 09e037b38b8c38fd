// Threads that share long tasks and still heed the watch.
#pragma once

#include <algorithm>
#include <atomic>
#include <thread>

#include "base/watch.hpp"
#include "cpu/threads.hpp"
#include "linalg/underflow.hpp"

namespace cuprox {

// Only member 0, the calling thread, may poll the watch. When that throws, the others give up too.
class Team {
 public:
  explicit Team(Watch& watch) : watch_(watch) {}

  // Calls task(0, member), ..., task(tasks - 1, member), each on whichever member is free.
  template <class Task>
  void share(Index tasks, int members, const Task& task) {
    if (members <= 1 || tasks <= 1) {
      for (Index k = 0; k < tasks; ++k) task(k, 0);
      return;
    }
    std::atomic<Index> next{0}, unfinished{tasks};
    cpu::in_parallel(std::min(members, tasks), [&](int member) {
      const FlushUnderflow flush;
      try {
        for (Index k = next++; k < tasks; k = next++, --unfinished) task(k, member);
        while (member == 0 && unfinished > 0 && !stopped_) {  // all of them have begun
          watch_.poll();
          std::this_thread::yield();
        }
      } catch (const Stopped&) {
      } catch (...) {
        stopped_ = true;
        throw;
      }
    });
  }

  // As Watch::spend.
  void spend(int member, Count work) {
    if (member == 0) {
      watch_.spend(work);
    } else if (stopped_.load(std::memory_order_relaxed)) {
      throw Stopped{};
    }
  }

 private:
  struct Stopped {};
  Watch& watch_;
  std::atomic<bool> stopped_{false};
};

}  // namespace cuprox
