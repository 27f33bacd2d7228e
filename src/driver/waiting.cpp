#include "driver/waiting.h"

#include "driver/watchdog.h"
#include "win32/spin.h"

#include <algorithm>

namespace lavasync {
namespace {

SpinHistory& historyOf(Device& device, const Wait& wait) {
  Payload& payload = *std::ranges::find(wait.targets, false, &Target::met)->payload;
  return payload.rule() == Rule::Fence && !payload.shared() ? device.fenceHistory() : payload.spinHistory();
}

Nanoseconds deadlineAfter(uint64_t timeout) {
  constexpr uint64_t kCenturies = uint64_t{1} << 62U;
  return timeout < kCenturies ? steadyNow() + Nanoseconds(timeout) : kForever;
}

// A program that only polls, or waits in short slices, must still learn that its peer has died.
VkResult timedOut(Device& device, const char* who, const Wait& wait) {
  const uint64_t period = 1 + std::chrono::milliseconds(GetTickCount64()) / kLongestSleep;
  const auto shared = std::ranges::find_if(wait.targets, stuckOnPeer);
  if (shared != wait.targets.end() && shared->payload->dueForReview(period)) {
    Parker clock;
    if (!Watchdog(device, who, wait, clock, clock.now()).review(Nanoseconds(0))) return device.quiesce();
  }
  return VK_TIMEOUT;
}

} // namespace

LAVASYNC_HOT VkResult blockOnHost(Device& device, const char* who, const Wait& wait, uint64_t timeout) {
  SpinHistory& history = historyOf(device, wait);
  const auto done = [&] { return poll(wait); };
  if (timeout != 0 && pauseUntil(history.pausing, done)) return VK_SUCCESS;
  if (processIsExiting()) {
    const bool finished = std::ranges::all_of(device.queues(), &Queue::finishAtExit);
    if (poll(wait)) return VK_SUCCESS;
    if (!finished) {
      device.lose("the process is exiting, and Windows has ended the threads that would run its work");
      return VK_ERROR_DEVICE_LOST;
    }
  }
  if (timeout == 0) return timedOut(device, who, wait);
  const Nanoseconds deadline = deadlineAfter(timeout);
  if (yieldUntil(history.yielding, deadline, done)) return VK_SUCCESS;

  Host::Lease lease(*device.party().host);
  Watchdog watchdog(device, who, wait, lease.parker(), deadline);
  switch (sleepUntilMet(wait, deadline, lease.parker(), watchdog)) {
  case WaitResult::Met: return VK_SUCCESS;
  case WaitResult::TimedOut: return timedOut(device, who, wait);
  case WaitResult::Stopped: break;
  }
  return device.quiesce();
}

VkResult waitForQueue(Queue& queue, const char* who, uint64_t serial, uint64_t timeout) {
  return waitOnHost(queue.device(), who, 1, false, timeout,
                    [&](uint32_t /*i*/) { return Awaited{queue.progress(), serial}; });
}

LAVASYNC_HOT bool blockOnQueue(Queue& queue, const Wait& wait, Parker& parker, Nanoseconds deadline) noexcept {
  Device& device = queue.device();
  SpinHistory& history = historyOf(device, wait);
  const auto done = [&] { return poll(wait); };
  if (pauseUntil(history.pausing, done) || yieldUntil(history.yielding, deadline, done)) return true;
  try {
    Watchdog watchdog(queue, wait, parker);
    const WaitResult result = sleepUntilMet(wait, deadline, parker, watchdog);
    if (result == WaitResult::TimedOut) watchdog.giveUp("pAcquireTimeouts has passed");
    return result == WaitResult::Met;
  } catch (const std::bad_alloc&) {
    device.lose("the queue ran out of memory");
    return false;
  }
}

bool acquireOnQueue(Queue& queue, Batch& batch, Parker& parker) noexcept {
  while (const Batch::MutexOperation* next = batch.nextAcquire()) {
    Target target = next->mutex->aim(next->key);
    const Wait wait{{&target, 1}, false, queue.device().party().firstQueue + queue.number()};
    const NotedWait noted(queue.device(), "a batch", wait, false, queue.track());
    parker.beginWait();
    if (!poll(wait) && !blockOnQueue(queue, wait, parker, deadlineAfter(timeoutOf(next->milliseconds)))) return false;
    batch.acquired();
  }
  return true;
}

} // namespace lavasync
