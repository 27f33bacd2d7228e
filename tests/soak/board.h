// What the soak's processes know of each other.
#pragma once

#include "support/probes.h"

#include <atomic>

namespace lavasync::tests {

// In a section of its own, outside the driver.
struct Board {
  // For each ring, by value modulo the size: the process whose signal of that value has begun and not ended, or 0.
  using Signallers = std::array<std::atomic<ProcessId>, 16>;
  std::array<Signallers, 4> signallers;
  // For each seat, its threads that are owed a wake-up. Killing it now would hide a loss.
  std::array<std::atomic<uint32_t>, 10> owed;
  std::atomic<uint64_t> lostWakeUps;
  std::atomic<uint64_t> lostDevices;
  std::atomic<uint64_t> sleeps;
  std::atomic<uint64_t> signalsCutShort; // By a kill, with a sleeper left to wake.
  // The KMT number of the fourth ring's texture. Whoever finds its mutex abandoned names it, and gets a new one.
  std::atomic<HANDLE> texture;
  std::atomic<HANDLE> abandoned;
  std::atomic<bool> stop;
};

struct Seat {
  Name board;
  Name semaphore; // None in the ring that has a keyed mutex.
  VkFlags handleType = 0;
  size_t number = 0;
  size_t ring = 0;
  uint64_t index = 0; // In the ring.
  uint64_t size = 0;
  uint64_t seed = 0;
  bool dropWakeUps = false;
};

} // namespace lavasync::tests
