// Semaphores, fences and submits, one line each.
#pragma once

#include "client/sharing.h"

#include <chrono>
#include <span>

namespace lavasync::client {

using std::chrono::milliseconds;
using std::chrono::seconds;

// Long enough for anything that should happen, and for a wait that does not really wait to give itself away.
constexpr std::chrono::nanoseconds kPatience = seconds(10);
constexpr std::chrono::nanoseconds kGlance = milliseconds(30);

constexpr VkSemaphoreType kBinary = VK_SEMAPHORE_TYPE_BINARY;
constexpr VkSemaphoreType kTimeline = VK_SEMAPHORE_TYPE_TIMELINE;

VkResult tryMakeSemaphore(Gpu& gpu, VkSemaphoreType type, const Export& how, uint64_t initial, VkSemaphore& made);
VkSemaphore makeSemaphore(Gpu& gpu, VkSemaphoreType type, const Export& how = {}, uint64_t initial = 0);
VkResult tryMakeFence(Gpu& gpu, const Export& how, bool signalled, VkFence& made);
VkFence makeFence(Gpu& gpu, const Export& how = {}, bool signalled = false);

// For reports and traces.
void giveName(Gpu& gpu, VkObjectType type, void* object, const char* name);
inline void giveName(Gpu& gpu, VkSemaphore semaphore, const char* name) {
  giveName(gpu, VK_OBJECT_TYPE_SEMAPHORE, semaphore, name);
}

VkResult tryExport(Gpu& gpu, VkSemaphore semaphore, VkFlags type, HANDLE& handle);
VkResult tryExport(Gpu& gpu, VkFence fence, VkFlags type, HANDLE& handle);
VkResult tryExport(Gpu& gpu, VkDeviceMemory memory, VkFlags type, HANDLE& handle);
template <typename Object> Import exportOf(Gpu& gpu, Object object, VkFlags type) {
  Import import{type};
  require(tryExport(gpu, object, type, import.handle), "getting a handle");
  return import;
}

VkResult tryImport(Gpu& gpu, VkSemaphore semaphore, const Import& from);
VkResult tryImport(Gpu& gpu, VkFence fence, const Import& from);
// These import into a new object that has no export info, and close the handle at once.
VkSemaphore importSemaphore(Gpu& gpu, VkSemaphoreType type, const Import& from);
VkFence importFence(Gpu& gpu, const Import& from);

VkExternalSemaphoreProperties semaphoreProperties(Gpu& gpu, VkSemaphoreType type, VkFlags handleType);
VkExternalFenceProperties fenceProperties(Gpu& gpu, VkFlags handleType);

struct Step {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 0;
};

// Of a texture's keyed mutex.
struct Key {
  VkDeviceMemory memory = VK_NULL_HANDLE;
  uint64_t key = 0;
  uint32_t milliseconds = INFINITE;
};

struct Batch {
  std::vector<Step> waits;
  std::vector<VkCommandBuffer> commands;
  std::vector<Step> signals;
  std::vector<Key> acquires;
  std::vector<Key> releases;
};

// How the values of a submit are given.
enum class Via : uint8_t { TimelineStruct, D3d12Struct, Submit2, NoValues };

VkResult trySubmitTo(Gpu& gpu, VkQueue queue, std::span<const Batch> batches, VkFence fence,
                     Via via = Via::TimelineStruct);
// These two are for the current queue.
VkResult trySubmit(Gpu& gpu, std::span<const Batch> batches, VkFence fence, Via via = Via::TimelineStruct);
// Returns a new fence that the batch signals.
VkFence submit(Gpu& gpu, const Batch& batch, Via via = Via::TimelineStruct);

VkResult trySignal(Gpu& gpu, VkSemaphore semaphore, uint64_t value);
void signal(Gpu& gpu, VkSemaphore semaphore, uint64_t value);
uint64_t valueOf(Gpu& gpu, VkSemaphore semaphore);
VkResult tryWait(Gpu& gpu, Step step, std::chrono::nanoseconds timeout = kPatience);
VkResult tryWait(Gpu& gpu, const std::vector<Step>& steps, bool any, std::chrono::nanoseconds timeout = kPatience);
VkResult tryWait(Gpu& gpu, VkFence fence, std::chrono::nanoseconds timeout = kPatience);

// For a VkFence or a Step.
template <typename Awaited> void await(Gpu& gpu, Awaited awaited) {
  require(tryWait(gpu, awaited), "a wait whose signal was given");
}
template <typename Awaited> void requireBlocked(Gpu& gpu, Awaited awaited) {
  require(tryWait(gpu, awaited, kGlance), "a wait whose signal was withheld", VK_TIMEOUT);
}

// Commands that keep the queue busy until open() is called. Behind them a signal is pending, not just unsubmitted.
struct Gate {
  VkEvent event = VK_NULL_HANDLE;
  VkCommandBuffer commands = VK_NULL_HANDLE;

  static Gate make(Gpu& gpu);
  // Records the wait of a gate into other commands.
  static void await(Gpu& gpu, VkCommandBuffer commands, VkEvent event);
  void open(Gpu& gpu) const;
};

} // namespace lavasync::client
