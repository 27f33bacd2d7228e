// Reading queries. Lavapipe would wait for an idle device, and so block on a peer for work that has nothing to do with
// the queries. They are read instead whenever the queues have run all that they can.
#include "driver/errors.h"
#include "driver/waiting.h"

#include <algorithm>

using namespace lavasync;

namespace {

constexpr const char* kWho = "vkGetQueryPoolResults";
constexpr Nanoseconds kBetweenLooks = std::chrono::milliseconds(1);

// A number of batches for each queue, in the device's order.
using Counts = std::array<uint64_t, kMostQueues>;

Counts countBatches(Device& device, bool finished) {
  Counts counts{};
  std::ranges::transform(device.queues(), counts.begin(),
                         [&](const Queue& queue) { return finished ? queue.progress()->value() : queue.submitted(); });
  return counts;
}

// Returns once all that was submitted has run, or stands behind a wait that is not met.
VkResult catchUp(Device& device) {
  const Counts submitted = countBatches(device, false);
  // One queue may release another that has just been seen blocked, so they are looked at until none has had to run.
  for (Counts before = countBatches(device, true);;) {
    bool settled = true;
    const auto* serial = submitted.begin();
    for (Queue& queue : device.queues()) {
      const uint64_t wanted = *serial++;
      if (queue.progress()->value() >= wanted || queue.blocked()) continue;
      settled = false;
      if (waitForQueue(queue, kWho, wanted, kBetweenLooks.count()) == VK_ERROR_DEVICE_LOST) break;
    }
    if (device.lost()) return device.quiesce();
    const Counts after = countBatches(device, true);
    // Work that was submitted since is no reason to look again.
    const auto sameSoFar = [&](size_t i) { return before.at(i) == after.at(i) || before.at(i) >= submitted.at(i); };
    for (size_t i = 0; i < kMostQueues; ++i) settled = settled && sameSoFar(i);
    if (settled) return VK_SUCCESS;
    before = after;
  }
}

// Returns once some queue has finished more than `done`. Another thread may still submit the batch that is needed.
VkResult awaitMoreWork(Device& device, const Counts& done) {
  const Nanoseconds bound = processIsExiting() ? Nanoseconds(0) : device.settings().binaryTimeout;
  auto queue = device.queues().begin();
  const VkResult result = waitOnHost(device, kWho, static_cast<uint32_t>(device.queues().size()), true, bound.count(),
                                     [&](uint32_t i) { return Awaited{queue++->progress(), done.at(i) + 1}; });
  if (result == VK_TIMEOUT && countBatches(device, false) == done) {
    device.lose("vkGetQueryPoolResults waits for a query that nobody has submitted (LAVASYNC_BINARY_TIMEOUT)");
  }
  return result == VK_TIMEOUT ? VK_SUCCESS : result;
}

} // namespace

VkResult lavasync_GetQueryPoolResults(VkDevice handle, VkQueryPool pool, uint32_t first, uint32_t count, size_t size,
                                      void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
  const bool waits = (flags & VK_QUERY_RESULT_WAIT_BIT) != 0;
  // With PARTIAL, lavapipe succeeds whether the queries are available or not.
  if (waits) flags &= ~(VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_PARTIAL_BIT);
  return guarded(handle, kWho, [&](Device& device) {
    for (;;) {
      VkResult result = catchUp(device);
      if (result != VK_SUCCESS) return result;
      // A queue may go on at any moment, and must not share lavapipe's context with this thread.
      std::unique_lock held(device.context());
      const Counts done = countBatches(device, true);
      result = mesa_GetQueryPoolResults(handle, pool, first, count, size, data, stride, flags);
      held.unlock();
      if (result != VK_NOT_READY || !waits) return result;
      result = awaitMoreWork(device, done);
      if (result != VK_SUCCESS) return result;
    }
  });
}
