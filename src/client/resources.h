// Memory, buffers, images and barriers, one line each.
#pragma once

#include "client/sharing.h"

#include <span>

namespace lavasync::client {

struct Allocation {
  VkDeviceSize size = 0;
  uint32_t typeIndex = 0;
  Export as;   // Exported, if it has types.
  Import from; // Imported, if it has a type.
  // At most one, to make the allocation dedicated.
  VkBuffer buffer = VK_NULL_HANDLE;
  VkImage image = VK_NULL_HANDLE;
};

VkResult tryAllocate(Gpu& gpu, const Allocation& allocation, VkDeviceMemory& made);
// Closes an imported handle at once.
VkDeviceMemory allocate(Gpu& gpu, const Allocation& allocation);
// The whole of a mapping, as 32-bit words.
std::span<uint32_t> map(Gpu& gpu, VkDeviceMemory memory, VkDeviceSize size);
// The first of `allowed` that has every one of the flags, or else the first of `allowed`.
uint32_t memoryType(Gpu& gpu, uint32_t allowed, VkMemoryPropertyFlags flags);

constexpr VkBufferUsageFlags kBufferUsage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                            VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                            VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT;

VkExternalMemoryProperties bufferProperties(Gpu& gpu, VkFlags handleType);
// These two have no memory yet.
VkBuffer makeBuffer(Gpu& gpu, VkDeviceSize size, VkFlags handleTypes = 0);
VkImage makeImage(Gpu& gpu, VkImageCreateInfo info, VkFlags handleTypes = 0);
// Gives the resource dedicated memory, exported or imported as `how` says.
VkDeviceMemory back(Gpu& gpu, VkBuffer buffer, Allocation how = {});
VkDeviceMemory back(Gpu& gpu, VkImage image, Allocation how = {});

VkDeviceSize memorySizeOf(Gpu& gpu, VkImage image);

// One level, layer and sample, with optimal tiling.
VkImageCreateInfo imageInfo(VkFormat format, uint32_t width, uint32_t height, VkImageUsageFlags usage);
VkImageView makeView(Gpu& gpu, VkImage image, VkFormat format, const VkImageSubresourceRange& range,
                     VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D);

// A buffer that the host can read and write.
struct HostBuffer {
  VkBuffer buffer = VK_NULL_HANDLE;
  std::span<uint32_t> words;

  static HostBuffer make(Gpu& gpu, VkDeviceSize size);
};

// Barriers order everything, the host included. Images are in the general layout from Handover::Discard on.
enum class Handover : uint8_t { None, Discard, ToExternal, FromExternal };
void barrier(Gpu& gpu, VkCommandBuffer commands, VkBuffer buffer, Handover handover = Handover::None);
void barrier(Gpu& gpu, VkCommandBuffer commands, VkImage image, Handover handover,
             VkImageAspectFlags aspects = VK_IMAGE_ASPECT_COLOR_BIT);

} // namespace lavasync::client
