// The entry points that give a queue work, or wait for it. A submit is checked and put together in full before any of
// it takes effect.
#include "driver/errors.h"
#include "driver/handle_types.h"
#include "driver/keyed_mutexes.h"
#include "driver/sync_object.h"
#include "driver/waiting.h"

#include <algorithm>

using namespace lavasync;

namespace {

// The values that a submit gives for one semaphore. Which one counts depends on the payload.
struct Values {
  std::optional<uint64_t> timeline;
  std::optional<uint64_t> d3d12;
  bool d3d12Missing = false; // There is an array of D3D12 values, but it is too short.
};

class Submission {
public:
  explicit Submission(Queue& queue) : queue_(queue), device_(queue.device()) {}

  void beginBatch() {
    Batches& spares = queue_.spares();
    if (spares.empty()) spares.emplace_front();
    batches_.splice(batches_.end(), spares, spares.begin());
  }

  void wait(VkSemaphore semaphore, const Values& values) {
    SyncObject& object = SyncObject::from(semaphore);
    std::shared_ptr<Payload> payload = payloadOf(object);
    const std::optional<uint64_t> value = valueFor(object, *payload, values);
    if (payload != object.permanent()) ended_.push_back(&object);
    if (value || payload->countsWaits()) {
      batches_.back().addWait(std::move(payload), value);
    } else if (payload->firstWarning()) {
      device_.logWarning("a wait on " + payload->title() + " has no value in VkD3D12FenceSubmitInfoKHR, so it passes");
    }
  }

  // `chain` is the pNext of either kind of submit.
  void useKeyedMutexes(const void* chain) {
    const auto* info = findInChain<VkWin32KeyedMutexAcquireReleaseInfoKHR>(
        chain, VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR);
    if (info == nullptr || !device_.settings().dxvk) return;
    for (uint32_t i = 0; i < info->acquireCount; ++i) {
      batches_.back().addAcquire(
          {keyedMutexOf(device_, info->pAcquireSyncs[i]), info->pAcquireKeys[i], info->pAcquireTimeouts[i]});
    }
    for (uint32_t i = 0; i < info->releaseCount; ++i) {
      batches_.back().addRelease({keyedMutexOf(device_, info->pReleaseSyncs[i]), info->pReleaseKeys[i]});
    }
  }

  void execute(VkCommandBuffer commands) { batches_.back().addCommands(commands); }

  void signal(VkSemaphore semaphore, const Values& values) {
    const SyncObject& object = SyncObject::from(semaphore);
    std::shared_ptr<Payload> payload = payloadOf(object);
    requireWritable(*payload);
    const SignalValue value = valueFor(object, *payload, values);
    batches_.back().addSignal(std::move(payload), value);
  }

  VkResult commit(VkFence fence) {
    if (fence != VK_NULL_HANDLE) {
      std::shared_ptr<Payload> payload = SyncObject::from(fence).current();
      requireWritable(*payload);
      if (batches_.empty()) beginBatch();
      batches_.back().addSignal(std::move(payload), std::nullopt);
    }
    if (device_.lost()) return device_.quiesce();
    for (SyncObject* object : ended_) object->setTemporary(nullptr);
    queue_.submit(batches_);
    return VK_SUCCESS;
  }

private:
  // A wait ends a temporary import, for the rest of this submit too.
  [[nodiscard]] std::shared_ptr<Payload> payloadOf(const SyncObject& object) const {
    return std::ranges::find(ended_, &object) == ended_.end() ? object.current() : object.permanent();
  }

  static std::optional<uint64_t> valueFor(const SyncObject& object, const Payload& payload, const Values& values) {
    const bool timeline = object.use() == Use::TimelineSemaphore;
    if (timeline && values.timeline) return values.timeline;
    if (payload.rule() == Rule::D3d12) {
      if (values.d3d12Missing) throw Failure(Cause::BadRequest, "VkD3D12FenceSubmitInfoKHR has too few values");
      // vkQueueSubmit2 cannot leave a value out, and programs give 0 for an ordinary binary semaphore.
      if (values.d3d12 && (timeline || values.d3d12 != 0 || !payload.countsWaits())) return values.d3d12;
    }
    if (timeline) throw Failure(Cause::BadRequest, "the submit gives no value for a timeline semaphore");
    return std::nullopt;
  }

  Queue& queue_;
  Device& device_;
  Batches batches_;
  std::vector<SyncObject*> ended_;
};

std::span<const uint64_t> arrayOf(const uint64_t* values, uint32_t count) {
  return {values, values != nullptr ? count : 0};
}

Values valuesAt(uint32_t index, std::span<const uint64_t> timeline, std::span<const uint64_t> d3d12) {
  Values values;
  if (index < timeline.size()) values.timeline = timeline[index];
  if (index < d3d12.size()) values.d3d12 = d3d12[index];
  values.d3d12Missing = !d3d12.empty() && !values.d3d12;
  return values;
}

// For VkSubmitInfo and VkBindSparseInfo.
template <typename Info> void addSemaphores(Submission& submission, const Info& info) {
  static constexpr VkTimelineSemaphoreSubmitInfo kNoTimeline{};
  static constexpr VkD3D12FenceSubmitInfoKHR kNoD3d12{};
  const auto* timeline =
      findInChain<VkTimelineSemaphoreSubmitInfo>(info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  const auto* d3d12 = findInChain<VkD3D12FenceSubmitInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR);
  if (timeline == nullptr) timeline = &kNoTimeline;
  if (d3d12 == nullptr) d3d12 = &kNoD3d12;

  submission.beginBatch();
  for (uint32_t i = 0; i < info.waitSemaphoreCount; ++i) {
    submission.wait(info.pWaitSemaphores[i],
                    valuesAt(i, arrayOf(timeline->pWaitSemaphoreValues, timeline->waitSemaphoreValueCount),
                             arrayOf(d3d12->pWaitSemaphoreValues, d3d12->waitSemaphoreValuesCount)));
  }
  for (uint32_t i = 0; i < info.signalSemaphoreCount; ++i) {
    submission.signal(info.pSignalSemaphores[i],
                      valuesAt(i, arrayOf(timeline->pSignalSemaphoreValues, timeline->signalSemaphoreValueCount),
                               arrayOf(d3d12->pSignalSemaphoreValues, d3d12->signalSemaphoreValuesCount)));
  }
}

void addBatch(Submission& submission, const VkSubmitInfo& info) {
  addSemaphores(submission, info);
  submission.useKeyedMutexes(info.pNext);
  for (VkCommandBuffer commands : std::span(info.pCommandBuffers, info.commandBufferCount))
    submission.execute(commands);
}

void addBatch(Submission& submission, const VkSubmitInfo2& info) {
  submission.beginBatch();
  submission.useKeyedMutexes(info.pNext);
  for (const VkSemaphoreSubmitInfo& wait : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    submission.wait(wait.semaphore, {wait.value, wait.value});
  }
  for (const VkCommandBufferSubmitInfo& commands : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    submission.execute(commands.commandBuffer);
  }
  for (const VkSemaphoreSubmitInfo& signal : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    submission.signal(signal.semaphore, {signal.value, signal.value});
  }
}

void addBatch(Submission& submission, const VkBindSparseInfo& info) {
  if (info.bufferBindCount != 0 || info.imageOpaqueBindCount != 0 || info.imageBindCount != 0) {
    throw Failure(Cause::BadRequest, "lavapipe has no sparse binding on Windows");
  }
  addSemaphores(submission, info);
}

template <typename Info>
VkResult submit(VkQueue handle, const char* entryPoint, std::span<const Info> infos, VkFence fence) {
  Queue& queue = Queue::from(handle);
  return guarded(queue.device().handle(), entryPoint, [&](Device& /*device*/) {
    Submission submission(queue);
    for (const Info& info : infos) addBatch(submission, info);
    return submission.commit(fence);
  });
}

} // namespace

VkResult lavasync_QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
  return submit(queue, "vkQueueSubmit", std::span(infos, count), fence);
}

VkResult lavasync_QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
  return submit(queue, "vkQueueSubmit2", std::span(infos, count), fence);
}

VkResult lavasync_QueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo* infos, VkFence fence) {
  return submit(queue, "vkQueueBindSparse", std::span(infos, count), fence);
}

VkResult lavasync_QueueWaitIdle(VkQueue handle) {
  Queue& queue = Queue::from(handle);
  return guarded(queue.device().handle(), "vkQueueWaitIdle", [&](Device& /*device*/) {
    return waitForQueue(queue, "vkQueueWaitIdle", queue.submitted(), UINT64_MAX);
  });
}

VkResult lavasync_SetEvent(VkDevice handle, VkEvent event) {
  const VkResult result = mesa_SetEvent(handle, event);
  for (Queue& queue : Device::from(handle).queues()) queue.eventWasSet();
  return result;
}
