// The entry points of swapchains. Mesa does the work; its semaphores and fences are ours, and it names no causes.
#include "driver/errors.h"
#include "driver/sync_object.h"

using namespace lavasync;

namespace {

const char* causeOfRefusal(VkResult result) {
  switch (result) {
  case VK_ERROR_NATIVE_WINDOW_IN_USE_KHR: return "the window has a swapchain, and oldSwapchain does not name it";
  case VK_ERROR_SURFACE_LOST_KHR: return "the surface's window does not exist";
  case VK_ERROR_INITIALIZATION_FAILED: return "imageExtent has no area, as when the window is minimised";
  default: return nullptr;
  }
}

} // namespace

VkResult lavasync_CreateSwapchainKHR(VkDevice handle, const VkSwapchainCreateInfoKHR* info,
                                     const VkAllocationCallbacks* allocator, VkSwapchainKHR* swapchain) {
  const VkResult result = mesa_CreateSwapchainKHR(handle, info, allocator, swapchain);
  if (const char* cause = causeOfRefusal(result)) Device::from(handle).logError("vkCreateSwapchainKHR", cause);
  return result;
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
      if (forSemaphore) SyncObject::from(info->semaphore).setTemporary(std::move(forSemaphore));
      if (forFence) SyncObject::from(info->fence).setTemporary(std::move(forFence));
    }
    return result;
  });
}
