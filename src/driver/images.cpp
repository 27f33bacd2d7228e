// The entry points of images. With LAVASYNC_D3D11 they hold each image against the texture that it is bound to.
#include "driver/errors.h"
#include "driver/handle_types.h"
#include "driver/textures.h"

#include <mutex>

using namespace lavasync;

namespace {

bool isForTexture(const VkImageCreateInfo& info) {
  const auto* external =
      findInChain<VkExternalMemoryImageCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
  return external != nullptr && (external->handleTypes & kTextureTypes) != 0;
}

void requireDedication(VkMemoryRequirements2& needs) {
  for (auto* link = static_cast<VkBaseOutStructure*>(needs.pNext); link != nullptr; link = link->pNext) {
    if (link->sType != VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS) continue;
    auto& dedicated = *reinterpret_cast<VkMemoryDedicatedRequirements*>(link);
    dedicated.prefersDedicatedAllocation = dedicated.requiresDedicatedAllocation = VK_TRUE;
  }
}

// For an import that named no image. Zink's cannot, as OpenGL imports memory first.
void checkBinding(Device& device, const VkBindImageMemoryInfo& bind) {
  if (!device.settings().dxvk) return;
  Device::SharedMemory& shared = device.sharedMemory();
  const std::lock_guard guard(shared.lock);
  const auto memory = shared.shares.find(bind.memory);
  if (memory == shared.shares.end() || !memory->second.mutex) return;
  const Share& texture = *memory->second.share;
  requireSameShape(texture, shared.images.at(bind.image).shape, Channels::RedAndBlueMaySwap);
  const VkImageMemoryRequirementsInfo2 image{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr, bind.image};
  VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  mesa_GetImageMemoryRequirements2(device.handle(), &image, &needs);
  if (bind.memoryOffset != 0 || needs.memoryRequirements.size > texture.identity().memorySize) {
    throw Failure(Cause::BadHandle, "an image must take the whole of a texture, from offset 0");
  }
}

} // namespace

VkResult lavasync_CreateImage(VkDevice handle, const VkImageCreateInfo* info, const VkAllocationCallbacks* allocator,
                              VkImage* image) {
  Device& device = Device::from(handle);
  const VkResult result = mesa_CreateImage(handle, info, allocator, image);
  if (result != VK_SUCCESS || !device.settings().dxvk) return result;
  try {
    const std::lock_guard guard(device.sharedMemory().lock);
    device.sharedMemory().images[*image] = {shapeOf(*info), isForTexture(*info)};
    return VK_SUCCESS;
  } catch (const std::bad_alloc&) {
    mesa_DestroyImage(handle, *image, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
}

void lavasync_DestroyImage(VkDevice handle, VkImage image, const VkAllocationCallbacks* allocator) {
  if (Device& device = Device::from(handle); device.settings().dxvk) {
    const std::lock_guard guard(device.sharedMemory().lock);
    device.sharedMemory().images.erase(image);
  }
  mesa_DestroyImage(handle, image, allocator);
}

void lavasync_GetImageMemoryRequirements2(VkDevice handle, const VkImageMemoryRequirementsInfo2* info,
                                          VkMemoryRequirements2* needs) {
  mesa_GetImageMemoryRequirements2(handle, info, needs);
  Device& device = Device::from(handle);
  if (!device.settings().dxvk) return;
  Device::SharedMemory& shared = device.sharedMemory();
  const std::lock_guard guard(shared.lock);
  const auto image = shared.images.find(info->image);
  if (image != shared.images.end() && image->second.forTexture) requireDedication(*needs);
}

void lavasync_GetDeviceImageMemoryRequirements(VkDevice handle, const VkDeviceImageMemoryRequirements* info,
                                               VkMemoryRequirements2* needs) {
  mesa_GetDeviceImageMemoryRequirements(handle, info, needs);
  if (Device::from(handle).settings().dxvk && isForTexture(*info->pCreateInfo)) requireDedication(*needs);
}

VkResult lavasync_BindImageMemory2(VkDevice handle, uint32_t count, const VkBindImageMemoryInfo* binds) {
  return guarded(handle, "vkBindImageMemory", [&](Device& device) {
    for (const VkBindImageMemoryInfo& bind : std::span(binds, count)) checkBinding(device, bind);
    return mesa_BindImageMemory2(handle, count, binds);
  });
}
