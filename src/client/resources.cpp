#include "client/resources.h"

#include <bit>

namespace lavasync::client {
namespace {

using MemoryBit = VkExternalMemoryHandleTypeFlagBits;

constexpr VkMemoryPropertyFlags kMappable = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
constexpr VkPipelineStageFlags kEveryStage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

template <typename Barrier> Barrier fullBarrier(VkStructureType type, uint32_t family, Handover handover) {
  Barrier barrier{type, nullptr, VK_ACCESS_MEMORY_WRITE_BIT, VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  barrier.srcQueueFamilyIndex = handover == Handover::FromExternal ? VK_QUEUE_FAMILY_EXTERNAL : family;
  barrier.dstQueueFamilyIndex = handover == Handover::ToExternal ? VK_QUEUE_FAMILY_EXTERNAL : family;
  return barrier;
}

VkDeviceMemory allocateFor(Gpu& gpu, const VkMemoryRequirements& needs, Allocation how) {
  const bool shared = how.as.types != 0 || how.from.type != 0;
  how.size = needs.size;
  how.typeIndex = memoryType(gpu, needs.memoryTypeBits, shared ? VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT : kMappable);
  return allocate(gpu, how);
}

} // namespace

VkResult tryAllocate(Gpu& gpu, const Allocation& allocation, VkDeviceMemory& made) {
  const VkMemoryDedicatedAllocateInfo dedicated{VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, nullptr,
                                                allocation.image, allocation.buffer};
  const void* chain = allocation.image != VK_NULL_HANDLE || allocation.buffer != VK_NULL_HANDLE ? &dedicated : nullptr;
  const Import& from = allocation.from;
  const VkImportMemoryWin32HandleInfoKHR import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR, chain,
                                                static_cast<MemoryBit>(from.type), from.handle, from.name.get()};
  VkExportMemoryAllocateInfo basic{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO};
  VkExportMemoryWin32HandleInfoKHR win32{VK_STRUCTURE_TYPE_EXPORT_MEMORY_WIN32_HANDLE_INFO_KHR};
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                  allocation.as.chain(basic, win32, from.type != 0 ? &import : chain), allocation.size,
                                  allocation.typeIndex};
  const VkResult result = gpu.vkAllocateMemory(gpu.device, &info, nullptr, &made);
  if (result == VK_SUCCESS) gpu.own(made, gpu.vkFreeMemory);
  return result;
}

VkDeviceMemory allocate(Gpu& gpu, const Allocation& allocation) {
  VkDeviceMemory made = VK_NULL_HANDLE;
  require(tryAllocate(gpu, allocation, made), "vkAllocateMemory");
  allocation.from.close();
  return made;
}

std::span<uint32_t> map(Gpu& gpu, VkDeviceMemory memory, VkDeviceSize size) {
  void* data = nullptr;
  require(gpu.vkMapMemory(gpu.device, memory, 0, size, 0, &data), "vkMapMemory");
  return {static_cast<uint32_t*>(data), size / sizeof(uint32_t)};
}

uint32_t memoryType(Gpu& gpu, uint32_t allowed, VkMemoryPropertyFlags flags) {
  VkPhysicalDeviceMemoryProperties properties{};
  gpu.vkGetPhysicalDeviceMemoryProperties(gpu.physical, &properties);
  const std::span types(properties.memoryTypes);
  for (uint32_t index = 0; index < properties.memoryTypeCount; ++index) {
    if (((allowed >> index) & 1U) != 0 && (types[index].propertyFlags & flags) == flags) return index;
  }
  return std::countr_zero(allowed);
}

VkExternalMemoryProperties bufferProperties(Gpu& gpu, VkFlags handleType) {
  const VkPhysicalDeviceExternalBufferInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr, 0,
                                                kBufferUsage, static_cast<MemoryBit>(handleType)};
  VkExternalBufferProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
  gpu.vkGetPhysicalDeviceExternalBufferProperties(gpu.physical, &info, &properties);
  return properties.externalMemoryProperties;
}

VkBuffer makeBuffer(Gpu& gpu, VkDeviceSize size, VkFlags handleTypes) {
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                  handleTypes};
  return gpu.make(gpu.vkCreateBuffer, gpu.vkDestroyBuffer,
                  VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, handleTypes != 0 ? &external : nullptr, 0,
                                     size, kBufferUsage});
}

VkImage makeImage(Gpu& gpu, VkImageCreateInfo info, VkFlags handleTypes) {
  const VkExternalMemoryImageCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, info.pNext,
                                                 handleTypes};
  if (handleTypes != 0) info.pNext = &external;
  return gpu.make(gpu.vkCreateImage, gpu.vkDestroyImage, info);
}

VkDeviceMemory back(Gpu& gpu, VkBuffer buffer, Allocation how) {
  VkMemoryRequirements needs{};
  gpu.vkGetBufferMemoryRequirements(gpu.device, buffer, &needs);
  how.buffer = buffer;
  VkDeviceMemory memory = allocateFor(gpu, needs, how);
  require(gpu.vkBindBufferMemory(gpu.device, buffer, memory, 0), "vkBindBufferMemory");
  return memory;
}

VkDeviceMemory back(Gpu& gpu, VkImage image, Allocation how) {
  VkMemoryRequirements needs{};
  gpu.vkGetImageMemoryRequirements(gpu.device, image, &needs);
  how.image = image;
  VkDeviceMemory memory = allocateFor(gpu, needs, how);
  require(gpu.vkBindImageMemory(gpu.device, image, memory, 0), "vkBindImageMemory");
  return memory;
}

VkDeviceSize memorySizeOf(Gpu& gpu, VkImage image) {
  VkMemoryRequirements needs{};
  gpu.vkGetImageMemoryRequirements(gpu.device, image, &needs);
  return needs.size;
}

VkImageCreateInfo imageInfo(VkFormat format, uint32_t width, uint32_t height, VkImageUsageFlags usage) {
  return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
          .imageType = VK_IMAGE_TYPE_2D,
          .format = format,
          .extent = {width, height, 1},
          .mipLevels = 1,
          .arrayLayers = 1,
          .samples = VK_SAMPLE_COUNT_1_BIT,
          .tiling = VK_IMAGE_TILING_OPTIMAL,
          .usage = usage};
}

VkImageView makeView(Gpu& gpu, VkImage image, VkFormat format, const VkImageSubresourceRange& range,
                     VkImageViewType type) {
  return gpu.make(
      gpu.vkCreateImageView, gpu.vkDestroyImageView,
      VkImageViewCreateInfo{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, image, type, format, {}, range});
}

HostBuffer HostBuffer::make(Gpu& gpu, VkDeviceSize size) {
  VkBuffer buffer = makeBuffer(gpu, size);
  return {buffer, map(gpu, back(gpu, buffer), size)};
}

void barrier(Gpu& gpu, VkCommandBuffer commands, VkBuffer buffer, Handover handover) {
  auto info = fullBarrier<VkBufferMemoryBarrier>(VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, gpu.family, handover);
  info.buffer = buffer;
  info.size = VK_WHOLE_SIZE;
  gpu.vkCmdPipelineBarrier(commands, kEveryStage, kEveryStage | VK_PIPELINE_STAGE_HOST_BIT, 0, 0, nullptr, 1, &info, 0,
                           nullptr);
}

void barrier(Gpu& gpu, VkCommandBuffer commands, VkImage image, Handover handover, VkImageAspectFlags aspects) {
  auto info = fullBarrier<VkImageMemoryBarrier>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, gpu.family, handover);
  info.oldLayout = handover == Handover::Discard ? VK_IMAGE_LAYOUT_UNDEFINED : VK_IMAGE_LAYOUT_GENERAL;
  info.newLayout = VK_IMAGE_LAYOUT_GENERAL;
  info.image = image;
  info.subresourceRange = {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS};
  gpu.vkCmdPipelineBarrier(commands, kEveryStage, kEveryStage | VK_PIPELINE_STAGE_HOST_BIT, 0, 0, nullptr, 0, nullptr,
                           1, &info);
}

} // namespace lavasync::client
