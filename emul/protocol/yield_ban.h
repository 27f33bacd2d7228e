// Keeps a process from yielding while other work wants the cores. Threads may race on it: it is only a hint.
//
// A yield hands the core to whoever is ready. If that is the signaller, it is the cheapest hand-off there is. If it is
// unrelated work, it costs a whole time slice, up to 180 ms on Windows Server, and no signal ends it. That is a fact
// about the machine, so it is remembered for the process and by the clock, not for a payload or a number of waits.
#pragma once

#include "protocol/system.h"

#include <algorithm>

namespace lavasync {

class YieldBan {
public:
  // No hand-off takes this long.
  static constexpr Nanoseconds kSlow = std::chrono::microseconds(500);

  [[nodiscard]] bool holds(Nanoseconds now) const { return now < end_.load(std::memory_order_relaxed); }

  // One stray delay bans little. While each ban's first yields are slow again, bans grow until those cost 1 part in
  // 500.
  void slowYield(Nanoseconds lost, Nanoseconds now) {
    const Nanoseconds start = now - lost;
    const Nanoseconds lastEnd = end_.load(std::memory_order_relaxed);
    if (start < lastEnd) return; // Another thread has told of the same delay.
    const bool again = start - lastEnd < kFirst * lost;
    const int64_t factor = again ? std::min(factor_.load(std::memory_order_relaxed) * 8, kLongest) : kFirst;
    factor_.store(factor, std::memory_order_relaxed);
    // A thread that a debugger or a paused machine held up must not ban yields for hours.
    end_.store(now + std::min<Nanoseconds>(factor * lost, std::chrono::minutes(1)), std::memory_order_relaxed);
  }

private:
  static constexpr int64_t kFirst = 2;
  static constexpr int64_t kLongest = 512;

  std::atomic<Nanoseconds> end_{Nanoseconds(0)};
  std::atomic<int64_t> factor_{1};
};

} // namespace lavasync
