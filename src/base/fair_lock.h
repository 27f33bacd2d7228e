// A mutex for std::lock_guard that is had in the order in which it was asked for.
#pragma once

#include "base/windows_api.h"

#include <atomic>

namespace lavasync {

class FairLock {
public:
  // As with Lock, the last thread of an exiting process does not wait for the killed.
  void lock() {
    const uint32_t ticket = next_++;
    for (uint32_t seen = serving_; seen != ticket && !processIsExiting(); seen = serving_) {
      WaitOnAddress(&serving_, &seen, sizeof seen, INFINITE);
    }
  }

  bool try_lock() {
    uint32_t free = serving_;
    return next_.compare_exchange_strong(free, free + 1);
  }

  void unlock() {
    if (++serving_ != next_) WakeByAddressAll(&serving_);
  }

private:
  std::atomic<uint32_t> next_{0};
  std::atomic<uint32_t> serving_{0};
};

} // namespace lavasync
