// Reading queries. Lavapipe would wait for an idle queue, and so block on a peer for work that has nothing to do with
// the queries. They are read instead whenever the queue has run all that it can.
#include "driver/errors.h"
#include "driver/waiting.h"

using namespace lavasync;

namespace {

constexpr const char* kWho = "vkGetQueryPoolResults";
constexpr Nanoseconds kBetweenLooks = std::chrono::milliseconds(1);

// Returns once all that was submitted has run, or stands behind a wait that is not met.
VkResult catchUp(Device& device) {
  const uint64_t serial = device.queue().submitted();
  for (uint64_t timeout = 0;; timeout = kBetweenLooks.count()) {
    const VkResult result = waitForQueue(device, kWho, serial, timeout);
    if (result != VK_TIMEOUT) return result;
    if (device.queue().blocked()) return VK_SUCCESS;
  }
}

// Returns once the queue has finished more than `done` batches. Another thread may still submit the one that is needed.
VkResult awaitMoreWork(Device& device, uint64_t done) {
  const Nanoseconds bound = processIsExiting() ? Nanoseconds(0) : device.settings().binaryTimeout;
  const VkResult result = waitForQueue(device, kWho, done + 1, bound.count());
  if (result == VK_TIMEOUT && device.queue().submitted() == done) {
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
      // The queue may go on at any moment, and must not share lavapipe's context with this thread.
      std::unique_lock held(device.queue().execution());
      const uint64_t done = device.queue().progress()->value();
      result = mesa_GetQueryPoolResults(handle, pool, first, count, size, data, stride, flags);
      held.unlock();
      if (result != VK_NOT_READY || !waits) return result;
      result = awaitMoreWork(device, done);
      if (result != VK_SUCCESS) return result;
    }
  });
}
