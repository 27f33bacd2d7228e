#include "client/sync.h"

#include <list>

namespace lavasync::client {
namespace {

using SemaphoreBit = VkExternalSemaphoreHandleTypeFlagBits;
using FenceBit = VkExternalFenceHandleTypeFlagBits;

// A list of steps in each of the forms that Vulkan takes it in.
struct Steps {
  std::vector<VkSemaphore> semaphores;
  std::vector<uint64_t> values;
  std::vector<VkPipelineStageFlags> stages;
  std::vector<VkSemaphoreSubmitInfo> infos;
  uint32_t count = 0;

  explicit Steps(const std::vector<Step>& steps) : count(static_cast<uint32_t>(steps.size())) {
    for (const Step& step : steps) {
      semaphores.push_back(step.semaphore);
      values.push_back(step.value);
      stages.push_back(VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
      infos.push_back({VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, step.semaphore, step.value, stages.back(), 0});
    }
  }
};

struct Arrays {
  Steps waits;
  Steps signals;
  std::vector<VkCommandBufferSubmitInfo> commands;
  VkTimelineSemaphoreSubmitInfo timeline{};
  VkD3D12FenceSubmitInfoKHR d3d12{};

  VkSubmitInfo first(const Batch& batch, Via via) {
    timeline = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                nullptr,
                waits.count,
                waits.values.data(),
                signals.count,
                signals.values.data()};
    d3d12 = {VK_STRUCTURE_TYPE_D3D12_FENCE_SUBMIT_INFO_KHR,
             nullptr,
             waits.count,
             waits.values.data(),
             signals.count,
             signals.values.data()};
    const void* values = via == Via::D3d12Struct ? static_cast<void*>(&d3d12) : &timeline;
    return {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
            .pNext = via == Via::NoValues ? nullptr : values,
            .waitSemaphoreCount = waits.count,
            .pWaitSemaphores = waits.semaphores.data(),
            .pWaitDstStageMask = waits.stages.data(),
            .commandBufferCount = static_cast<uint32_t>(batch.commands.size()),
            .pCommandBuffers = batch.commands.data(),
            .signalSemaphoreCount = signals.count,
            .pSignalSemaphores = signals.semaphores.data()};
  }

  VkSubmitInfo2 second(const Batch& batch) {
    for (VkCommandBuffer buffer : batch.commands) {
      commands.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, buffer, 0});
    }
    return {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
            .waitSemaphoreInfoCount = waits.count,
            .pWaitSemaphoreInfos = waits.infos.data(),
            .commandBufferInfoCount = static_cast<uint32_t>(commands.size()),
            .pCommandBufferInfos = commands.data(),
            .signalSemaphoreInfoCount = signals.count,
            .pSignalSemaphoreInfos = signals.infos.data()};
  }
};

// The acquires, and then the releases.
struct Keys {
  std::vector<VkDeviceMemory> memories;
  std::vector<uint64_t> keys;
  std::vector<uint32_t> timeouts;
  VkWin32KeyedMutexAcquireReleaseInfoKHR info{};

  const void* chain(const Batch& batch, const void* next) {
    for (const std::vector<Key>* list : {&batch.acquires, &batch.releases}) {
      for (const Key& one : *list) {
        memories.push_back(one.memory);
        keys.push_back(one.key);
        timeouts.push_back(one.milliseconds);
      }
    }
    const auto acquires = static_cast<uint32_t>(batch.acquires.size());
    info = {VK_STRUCTURE_TYPE_WIN32_KEYED_MUTEX_ACQUIRE_RELEASE_INFO_KHR,
            next,
            acquires,
            memories.data(),
            keys.data(),
            timeouts.data(),
            static_cast<uint32_t>(batch.releases.size()),
            memories.data() + acquires,
            keys.data() + acquires};
    return &info;
  }
};

} // namespace

VkResult tryMakeSemaphore(Gpu& gpu, VkSemaphoreType type, const Export& how, uint64_t initial, VkSemaphore& made) {
  const VkSemaphoreTypeCreateInfo typeInfo{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type, initial};
  VkExportSemaphoreCreateInfo basic{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO};
  VkExportSemaphoreWin32HandleInfoKHR win32{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
                                   how.chain(basic, win32, type == kTimeline ? &typeInfo : nullptr)};
  const VkResult result = gpu.vkCreateSemaphore(gpu.device, &info, nullptr, &made);
  if (result == VK_SUCCESS) gpu.own(made, gpu.vkDestroySemaphore);
  return result;
}

VkSemaphore makeSemaphore(Gpu& gpu, VkSemaphoreType type, const Export& how, uint64_t initial) {
  VkSemaphore made = VK_NULL_HANDLE;
  require(tryMakeSemaphore(gpu, type, how, initial, made), "vkCreateSemaphore");
  return made;
}

VkResult tryMakeFence(Gpu& gpu, const Export& how, bool signalled, VkFence& made) {
  VkExportFenceCreateInfo basic{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO};
  VkExportFenceWin32HandleInfoKHR win32{VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR};
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, how.chain(basic, win32, nullptr),
                               signalled ? VK_FENCE_CREATE_SIGNALED_BIT : 0U};
  const VkResult result = gpu.vkCreateFence(gpu.device, &info, nullptr, &made);
  if (result == VK_SUCCESS) gpu.own(made, gpu.vkDestroyFence);
  return result;
}

VkFence makeFence(Gpu& gpu, const Export& how, bool signalled) {
  VkFence made = VK_NULL_HANDLE;
  require(tryMakeFence(gpu, how, signalled, made), "vkCreateFence");
  return made;
}

void giveName(Gpu& gpu, VkObjectType type, void* object, const char* name) {
  const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                           reinterpret_cast<uint64_t>(object), name};
  require(gpu.vkSetDebugUtilsObjectNameEXT(gpu.device, &info), "vkSetDebugUtilsObjectNameEXT");
}

VkResult tryExport(Gpu& gpu, VkSemaphore semaphore, VkFlags type, HANDLE& handle) {
  const VkSemaphoreGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR, nullptr, semaphore,
                                              static_cast<SemaphoreBit>(type)};
  return gpu.vkGetSemaphoreWin32HandleKHR(gpu.device, &info, &handle);
}

VkResult tryExport(Gpu& gpu, VkFence fence, VkFlags type, HANDLE& handle) {
  const VkFenceGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_FENCE_GET_WIN32_HANDLE_INFO_KHR, nullptr, fence,
                                          static_cast<FenceBit>(type)};
  return gpu.vkGetFenceWin32HandleKHR(gpu.device, &info, &handle);
}

VkResult tryExport(Gpu& gpu, VkDeviceMemory memory, VkFlags type, HANDLE& handle) {
  const VkMemoryGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_WIN32_HANDLE_INFO_KHR, nullptr, memory,
                                           static_cast<VkExternalMemoryHandleTypeFlagBits>(type)};
  return gpu.vkGetMemoryWin32HandleKHR(gpu.device, &info, &handle);
}

VkResult tryImport(Gpu& gpu, VkSemaphore semaphore, const Import& from) {
  const VkImportSemaphoreWin32HandleInfoKHR info{.sType = VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR,
                                                 .semaphore = semaphore,
                                                 .flags = from.temporary ? VK_SEMAPHORE_IMPORT_TEMPORARY_BIT : 0U,
                                                 .handleType = static_cast<SemaphoreBit>(from.type),
                                                 .handle = from.handle,
                                                 .name = from.name.get()};
  return gpu.vkImportSemaphoreWin32HandleKHR(gpu.device, &info);
}

VkResult tryImport(Gpu& gpu, VkFence fence, const Import& from) {
  const VkImportFenceWin32HandleInfoKHR info{.sType = VK_STRUCTURE_TYPE_IMPORT_FENCE_WIN32_HANDLE_INFO_KHR,
                                             .fence = fence,
                                             .flags = from.temporary ? VK_FENCE_IMPORT_TEMPORARY_BIT : 0U,
                                             .handleType = static_cast<FenceBit>(from.type),
                                             .handle = from.handle,
                                             .name = from.name.get()};
  return gpu.vkImportFenceWin32HandleKHR(gpu.device, &info);
}

VkSemaphore importSemaphore(Gpu& gpu, VkSemaphoreType type, const Import& from) {
  VkSemaphore semaphore = makeSemaphore(gpu, type);
  require(tryImport(gpu, semaphore, from), "vkImportSemaphoreWin32HandleKHR");
  from.close();
  return semaphore;
}

VkFence importFence(Gpu& gpu, const Import& from) {
  VkFence fence = makeFence(gpu);
  require(tryImport(gpu, fence, from), "vkImportFenceWin32HandleKHR");
  from.close();
  return fence;
}

VkExternalSemaphoreProperties semaphoreProperties(Gpu& gpu, VkSemaphoreType type, VkFlags handleType) {
  const VkSemaphoreTypeCreateInfo typeInfo{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type, 0};
  const VkPhysicalDeviceExternalSemaphoreInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                   type == kTimeline ? &typeInfo : nullptr,
                                                   static_cast<SemaphoreBit>(handleType)};
  VkExternalSemaphoreProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES};
  gpu.vkGetPhysicalDeviceExternalSemaphoreProperties(gpu.physical, &info, &properties);
  return properties;
}

VkExternalFenceProperties fenceProperties(Gpu& gpu, VkFlags handleType) {
  const VkPhysicalDeviceExternalFenceInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, nullptr,
                                               static_cast<FenceBit>(handleType)};
  VkExternalFenceProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES};
  gpu.vkGetPhysicalDeviceExternalFenceProperties(gpu.physical, &info, &properties);
  return properties;
}

VkResult trySubmitTo(Gpu& gpu, VkQueue queue, std::span<const Batch> batches, VkFence fence, Via via) {
  std::list<Arrays> arrays;
  std::list<Keys> keys;
  std::vector<VkSubmitInfo> first;
  std::vector<VkSubmitInfo2> second;
  for (const Batch& batch : batches) {
    arrays.push_back({Steps(batch.waits), Steps(batch.signals), {}});
    first.push_back(arrays.back().first(batch, via));
    second.push_back(arrays.back().second(batch));
    if (batch.acquires.empty() && batch.releases.empty()) continue;
    const void*& chain = via == Via::Submit2 ? second.back().pNext : first.back().pNext;
    chain = keys.emplace_back().chain(batch, chain);
  }
  const auto count = static_cast<uint32_t>(batches.size());
  return via == Via::Submit2 ? gpu.vkQueueSubmit2(queue, count, second.data(), fence)
                             : gpu.vkQueueSubmit(queue, count, first.data(), fence);
}

VkResult trySubmit(Gpu& gpu, std::span<const Batch> batches, VkFence fence, Via via) {
  return trySubmitTo(gpu, gpu.queue, batches, fence, via);
}

VkFence submit(Gpu& gpu, const Batch& batch, Via via) {
  VkFence fence = makeFence(gpu);
  require(trySubmit(gpu, {&batch, 1}, fence, via), "vkQueueSubmit");
  return fence;
}

VkResult trySignal(Gpu& gpu, VkSemaphore semaphore, uint64_t value) {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore, value};
  return gpu.vkSignalSemaphore(gpu.device, &info);
}

void signal(Gpu& gpu, VkSemaphore semaphore, uint64_t value) {
  require(trySignal(gpu, semaphore, value), "vkSignalSemaphore");
}

uint64_t valueOf(Gpu& gpu, VkSemaphore semaphore) {
  uint64_t value = 0;
  require(gpu.vkGetSemaphoreCounterValue(gpu.device, semaphore, &value), "vkGetSemaphoreCounterValue");
  return value;
}

VkResult tryWait(Gpu& gpu, Step step, std::chrono::nanoseconds timeout) {
  const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &step.semaphore, &step.value};
  return gpu.vkWaitSemaphores(gpu.device, &info, timeout.count());
}

VkResult tryWait(Gpu& gpu, const std::vector<Step>& steps, bool any, std::chrono::nanoseconds timeout) {
  const Steps arrays(steps);
  const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                 .flags = any ? VK_SEMAPHORE_WAIT_ANY_BIT : 0U,
                                 .semaphoreCount = arrays.count,
                                 .pSemaphores = arrays.semaphores.data(),
                                 .pValues = arrays.values.data()};
  return gpu.vkWaitSemaphores(gpu.device, &info, timeout.count());
}

VkResult tryWait(Gpu& gpu, VkFence fence, std::chrono::nanoseconds timeout) {
  return gpu.vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, timeout.count());
}

Gate Gate::make(Gpu& gpu) {
  VkEvent event =
      gpu.make(gpu.vkCreateEvent, gpu.vkDestroyEvent, VkEventCreateInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  return {event, gpu.record([&](VkCommandBuffer commands) { await(gpu, commands, event); })};
}

void Gate::await(Gpu& gpu, VkCommandBuffer commands, VkEvent event) {
  gpu.vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr,
                      0, nullptr, 0, nullptr);
}

void Gate::open(Gpu& gpu) const { require(gpu.vkSetEvent(gpu.device, event), "vkSetEvent"); }

} // namespace lavasync::client
