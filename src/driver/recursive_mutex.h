// A recursive mutex that lives wholly in a pthread_mutex_t, which MinGW makes one word.
//
// MinGW allocates a statically initialised mutex at its first lock, and libstdc++ never destroys a
// std::recursive_mutex. LLVM has two for each module that it compiles, so the DLL's link sends such mutexes here.
#pragma once

#include "base/windows_api.h"

#include <atomic>
#include <cstdint>

namespace lavasync {

class RecursiveMutex {
public:
  // PTHREAD_RECURSIVE_MUTEX_INITIALIZER. A held word has its owner's thread id, its depth and bit 0.
  static constexpr intptr_t kFree = -3;

  explicit RecursiveMutex(intptr_t& word) : word_(word) {}

  // MinGW's other mutexes are -1, -2 or an aligned address, and never become one of these.
  [[nodiscard]] bool recognised() const {
    const intptr_t seen = atomic().load(std::memory_order_relaxed);
    return (seen & 1) != 0 && seen != -1;
  }

  bool try_lock() {
    intptr_t seen = kFree;
    return take(seen);
  }

  void lock() {
    for (intptr_t seen = kFree; !take(seen); seen = kFree) WaitOnAddress(&word_, &seen, sizeof seen, INFINITE);
  }

  // False, with nothing done, unless this thread holds it. MinGW's own threads unlock once too often as they start.
  bool unlock() {
    const intptr_t seen = atomic().load();
    if (!mine(seen)) return false;
    if (seen != heldOnce()) {
      atomic() -= kLevel;
    } else {
      atomic() = kFree;
      WakeByAddressAll(&word_);
    }
    return true;
  }

private:
  static constexpr intptr_t kLevel = 2;

  static intptr_t heldOnce() { return static_cast<intptr_t>(uint64_t{GetCurrentThreadId()} << 32U) + 1; }
  static bool mine(intptr_t word) { return word >> 32 == heldOnce() >> 32; }
  [[nodiscard]] std::atomic_ref<intptr_t> atomic() const { return std::atomic_ref(word_); }

  // `seen` comes in as kFree. On failure it is the word of the thread that holds the mutex.
  bool take(intptr_t& seen) {
    if (atomic().compare_exchange_strong(seen, heldOnce())) return true;
    if (!mine(seen)) return false;
    atomic() += kLevel;
    return true;
  }

  intptr_t& word_;
};

} // namespace lavasync
