// The entry points of fences.
#include "driver/errors.h"
#include "driver/handle_types.h"
#include "driver/sync_object.h"
#include "driver/waiting.h"

using namespace lavasync;

VkResult lavasync_CreateFence(VkDevice handle, const VkFenceCreateInfo* info, const VkAllocationCallbacks* allocator,
                              VkFence* fence) {
  return guarded(handle, "vkCreateFence", [&](Device& device) {
    const ExportOptions options =
        exportOptions(&HandleTypeRow::fence,
                      findInChain<VkExportFenceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO),
                      findInChain<VkExportFenceWin32HandleInfoKHR>(
                          info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR));
    const bool signalled = (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0;
    *fence = static_cast<VkFence>(SyncObject::create(device, allocator, Use::Fence, signalled ? 1 : 0, options));
    return VK_SUCCESS;
  });
}

void lavasync_DestroyFence(VkDevice handle, VkFence fence, const VkAllocationCallbacks* allocator) {
  SyncObject::destroy(Device::from(handle), allocator, fence);
}

VkResult lavasync_GetFenceWin32HandleKHR(VkDevice handle, const VkFenceGetWin32HandleInfoKHR* info, HANDLE* exported) {
  const auto body = [&](const Device& device) {
    *exported = SyncObject::from(info->fence).exportAs(device, handleType(&HandleTypeRow::fence, info->handleType));
    return VK_SUCCESS;
  };
  return guarded(handle, "vkGetFenceWin32HandleKHR", body, VK_ERROR_TOO_MANY_OBJECTS);
}

VkResult lavasync_ImportFenceWin32HandleKHR(VkDevice handle, const VkImportFenceWin32HandleInfoKHR* info) {
  return guarded(handle, "vkImportFenceWin32HandleKHR", [&](Device& device) {
    SyncObject::from(info->fence)
        .import(device, importSource(&HandleTypeRow::fence, *info), (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
    return VK_SUCCESS;
  });
}

// A temporary import ends first, and it is the restored payload that is reset.
VkResult lavasync_ResetFences(VkDevice handle, uint32_t count, const VkFence* fences) {
  return guarded(handle, "vkResetFences", [&](Device& /*device*/) {
    for (VkFence fence : std::span(fences, count)) requireWritable(*SyncObject::from(fence).permanent());
    for (VkFence fence : std::span(fences, count)) {
      SyncObject& object = SyncObject::from(fence);
      object.setTemporary(nullptr);
      object.permanent()->reset();
    }
    return VK_SUCCESS;
  });
}

VkResult lavasync_WaitForFences(VkDevice handle, uint32_t count, const VkFence* fences, VkBool32 all,
                                uint64_t timeout) {
  return guarded(handle, "vkWaitForFences", [&](Device& device) {
    return waitOnHost(device, "vkWaitForFences", count, all == VK_FALSE, timeout,
                      [&](uint32_t i) { return Awaited{SyncObject::from(fences[i]).current()}; });
  });
}

VkResult lavasync_GetFenceStatus(VkDevice handle, VkFence fence) {
  return guarded(handle, "vkGetFenceStatus", [&](Device& device) {
    const VkResult result = waitOnHost(device, "vkGetFenceStatus", 1, false, 0,
                                       [&](uint32_t /*i*/) { return Awaited{SyncObject::from(fence).current()}; });
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
  });
}
