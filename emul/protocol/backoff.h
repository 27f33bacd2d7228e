// Remembers whether a way of waiting has been paying off. Threads may race on it: it is only a hint.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

namespace lavasync {

// Each failure doubles the number of waits that skip the attempt, and each success halves it.
class Backoff {
public:
  [[nodiscard]] bool worthTrying() {
    const uint32_t skips = skips_.load(std::memory_order_relaxed);
    if (skips != 0) skips_.store(skips - 1, std::memory_order_relaxed);
    return skips == 0;
  }
  void succeeded() {
    if (const uint32_t penalty = penalty_.load(std::memory_order_relaxed); penalty != 0) {
      penalty_.store(penalty / 2, std::memory_order_relaxed);
    }
  }
  void failed() {
    const uint32_t penalty = penalty_.load(std::memory_order_relaxed);
    skips_.store(penalty, std::memory_order_relaxed);
    penalty_.store(std::min(penalty * 2 + 1, kMostSkips), std::memory_order_relaxed);
  }

private:
  static constexpr uint32_t kMostSkips = 255;
  std::atomic<uint32_t> skips_{0};
  std::atomic<uint32_t> penalty_{0};
};

struct SpinHistory {
  Backoff pausing;
  Backoff yielding;
};

} // namespace lavasync
