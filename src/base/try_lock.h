// A lock that nobody waits for, for std::unique_lock with std::try_to_lock: whoever finds it taken does without.
// So unlocking is a plain store, where a Lock needs a second atomic operation.
#pragma once

#include <atomic>

namespace lavasync {

class TryLock {
public:
  [[nodiscard]] bool try_lock() { return !taken_.test_and_set(std::memory_order_acquire); }
  void unlock() { taken_.clear(std::memory_order_release); }

private:
  std::atomic_flag taken_;
};

} // namespace lavasync
