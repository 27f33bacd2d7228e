#include "driver/sync_object.h"

#include "driver/errors.h"
#include "win32/d3d12_fence.h"

#include <mutex>

namespace lavasync {
namespace {

std::shared_ptr<Payload> makePayload(Device& device, Use use, uint64_t initialValue, const ExportOptions& options) {
  if (options.handleTypes == 0) return makeUnsharedPayload(use, initialValue);
  if (device.settings().nativeD3d12 && (options.handleTypes & bit(HandleType::D3d12)) != 0) {
    return makeD3d12Fence(initialValue, options);
  }
  return makeSharedPayload(device.party(), use, initialValue, options);
}

} // namespace

void* SyncObject::create(Device& device, const VkAllocationCallbacks* allocator, Use use, uint64_t initialValue,
                         const ExportOptions& options) {
  std::shared_ptr<Payload> payload = makePayload(device, use, initialValue, options);
  const VkObjectType type = use == Use::Fence ? VK_OBJECT_TYPE_FENCE : VK_OBJECT_TYPE_SEMAPHORE;
  void* handle = mesa_object_create(device.handle(), allocator, type, sizeof(SyncObject));
  if (handle == nullptr) throw Failure(Cause::Exhausted, "the allocator has no memory for the object");
  std::construct_at(&from(handle), SyncObject{use, std::move(payload), nullptr, {}});
  return handle;
}

void SyncObject::destroy(Device& device, const VkAllocationCallbacks* allocator, void* handle) noexcept {
  if (handle == nullptr) return;
  SyncObject& object = from(handle);
  // A name or KMT number must be gone on return, even if the batch that signalled it is only just letting go.
  if (object.permanent->shared() || object.temporary) device.queue().settle();
  std::destroy_at(&object);
  mesa_object_destroy(device.handle(), allocator, handle);
}

void SyncObject::import(Device& device, const ImportSource& source, bool temporarily) {
  std::shared_ptr<Payload> payload = importPayload(device.party(), use, source, temporarily);
  if (!debugName.empty()) payload->setDebugName(debugName.c_str());
  device.queue().settle(); // As in destroy(), for the payload that is replaced.
  temporary.reset();
  (temporarily ? temporary : permanent) = std::move(payload);
}

LAVASYNC_HOT void requireWritable(const Payload& payload) {
  if (!payload.writable()) throw Failure(Cause::ReadOnly, payload.title() + " was imported from a read-only handle");
}

} // namespace lavasync

using namespace lavasync;

VkResult lavasync_SetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT* info) {
  return guarded(handle, "vkSetDebugUtilsObjectNameEXT", [&](Device& device) {
    if (info->objectType == VK_OBJECT_TYPE_SEMAPHORE || info->objectType == VK_OBJECT_TYPE_FENCE) {
      SyncObject& object = SyncObject::from(info->objectHandle);
      object.debugName = info->pObjectName != nullptr ? info->pObjectName : "";
      object.current()->setDebugName(info->pObjectName);
    } else if (info->objectType == VK_OBJECT_TYPE_DEVICE_MEMORY) {
      Device::SharedMemory& memory = device.sharedMemory();
      const std::lock_guard guard(memory.lock);
      const auto found = memory.shares.find(reinterpret_cast<VkDeviceMemory>(info->objectHandle));
      if (found != memory.shares.end()) found->second->setDebugName(info->pObjectName);
    }
    return mesa_SetDebugUtilsObjectNameEXT(handle, info);
  });
}

// A software swapchain's image is ready when it is acquired, so the signal is a temporary payload that is already set.
VkResult lavasync_AcquireNextImage2KHR(VkDevice handle, const VkAcquireNextImageInfoKHR* info, uint32_t* index) {
  return guarded(handle, "vkAcquireNextImageKHR", [&](Device& device) {
    if (device.lost()) return VK_ERROR_DEVICE_LOST;
    auto forSemaphore = info->semaphore != VK_NULL_HANDLE ? makeUnsharedPayload(Use::BinarySemaphore, 1) : nullptr;
    auto forFence = info->fence != VK_NULL_HANDLE ? makeUnsharedPayload(Use::Fence, 1) : nullptr;
    VkAcquireNextImageInfoKHR imageOnly = *info;
    imageOnly.semaphore = VK_NULL_HANDLE;
    imageOnly.fence = VK_NULL_HANDLE;
    const VkResult result = mesa_AcquireNextImage2KHR(handle, &imageOnly, index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) {
      if (forSemaphore) SyncObject::from(info->semaphore).temporary = std::move(forSemaphore);
      if (forFence) SyncObject::from(info->fence).temporary = std::move(forFence);
    }
    return result;
  });
}
