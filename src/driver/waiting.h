// How the host and the queue wait: spin if that has been paying, then sleep under the watchdog.
#pragma once

#include "driver/noted_wait.h"
#include "protocol/wait.h"

#include <array>
#include <vector>

namespace lavasync {

// A keyed mutex's timeout, as Vulkan's other waits give theirs.
constexpr uint64_t timeoutOf(uint32_t milliseconds) {
  return milliseconds == INFINITE ? UINT64_MAX : uint64_t{milliseconds} * 1'000'000;
}

// For a wait that poll() has just found unmet. `who` names the waiter in reports.
VkResult blockOnHost(Device& device, const char* who, const Wait& wait, uint64_t timeout);
// False if the device was lost, the queue stopped, or the deadline passed first.
bool blockOnQueue(Queue& queue, const Wait& wait, Parker& parker, Nanoseconds deadline = kForever) noexcept;
// Takes the batch's keyed mutexes, in order. A batch cannot run without one, so a timeout loses the device.
bool acquireOnQueue(Queue& queue, Batch& batch, Parker& parker) noexcept;

// What a host wait is for. The wait shares the payload, which another thread may take from its semaphore meanwhile.
struct Awaited {
  std::shared_ptr<Payload> payload;
  uint64_t value = 0;
};

// `awaited(i)` gives the i-th. Returns VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
template <typename Get>
VkResult waitOnHost(Device& device, const char* who, uint32_t count, bool any, uint64_t timeout, const Get& awaited) {
  if (device.lost()) return device.quiesce();
  const auto waitIn = [&](auto targets, auto owners) {
    const Wait wait{{targets.data(), count}, any && count > 1, any && count > 1 ? kHostWaitsForAny : kHostWaitsForAll};
    for (uint32_t i = 0; i < count; ++i) {
      Awaited one = awaited(i);
      targets[i] = one.payload->aim(one.value);
      owners[i] = std::move(one.payload);
    }
    const NotedWait noted(device, who, wait, timeout == 0);
    return poll(wait) ? VK_SUCCESS : blockOnHost(device, who, wait, timeout);
  };
  constexpr size_t kFew = 4;
  using Owner = std::shared_ptr<Payload>;
  return count <= kFew ? waitIn(std::array<Target, kFew>(), std::array<Owner, kFew>())
                       : waitIn(std::vector<Target>(count), std::vector<Owner>(count));
}

// Waits until the queue has finished that many batches.
VkResult waitForQueue(Queue& queue, const char* who, uint64_t serial, uint64_t timeout);

} // namespace lavasync
