#include "plain_device.h"

#include <stdexcept>
#include <string>

#ifndef _WIN32
#include <dlfcn.h>
#endif

namespace lavasync::tests {
namespace {

#ifdef _WIN32
constexpr const char* kLoader = "vulkan-1.dll";
void* symbolOf(const char* library, const char* name) {
  HMODULE module = LoadLibraryA(library);
  return module == nullptr ? nullptr : reinterpret_cast<void*>(GetProcAddress(module, name));
}
#else
constexpr const char* kLoader = "libvulkan.so.1";
void* symbolOf(const char* library, const char* name) {
  void* module = dlopen(library, RTLD_NOW);
  return module == nullptr ? nullptr : dlsym(module, name);
}
#endif

PFN_vkGetInstanceProcAddr entryOf(const char* library, const char* name) {
  void* entry = symbolOf(library, name);
  if (entry == nullptr) throw std::runtime_error(std::string("cannot load ") + library);
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(entry);
}

} // namespace

void succeed(VkResult result) {
  if (result != VK_SUCCESS) throw std::runtime_error("a call gave VkResult " + std::to_string(result));
}

PlainDevice::PlainDevice(const char* driver) : find(entryOf(kLoader, "vkGetInstanceProcAddr")) {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const VkDirectDriverLoadingInfoLUNARG one{VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_INFO_LUNARG, nullptr, 0,
                                            entryOf(driver, "vk_icdGetInstanceProcAddr")};
  const VkDirectDriverLoadingListLUNARG list{VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_LIST_LUNARG, nullptr,
                                             VK_DIRECT_DRIVER_LOADING_MODE_EXCLUSIVE_LUNARG, 1, &one};
  const char* extension = "VK_LUNARG_direct_driver_loading";
  const VkInstanceCreateInfo info{
      VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, &list, 0, &application, 0, nullptr, 1, &extension};
  succeed(PLAIN_VK(*this, vkCreateInstance)(&info, nullptr, &instance));
  uint32_t count = 1;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  succeed(PLAIN_VK(*this, vkEnumeratePhysicalDevices)(instance, &count, &physical));

  const float priority = 1;
  const VkDeviceQueueCreateInfo family{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceDynamicRenderingFeatures features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES,
                                                          nullptr, VK_TRUE};
  const VkDeviceCreateInfo wanted{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &family};
  succeed(PLAIN_VK(*this, vkCreateDevice)(physical, &wanted, nullptr, &device));
  PLAIN_VK(*this, vkGetDeviceQueue)(device, 0, 0, &queue_);

  VkCommandPool pool = make(PLAIN_VK(*this, vkCreateCommandPool),
                            VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                                    VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT});
  const VkCommandBufferAllocateInfo buffers{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                            VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  succeed(PLAIN_VK(*this, vkAllocateCommandBuffers)(device, &buffers, &commands_));
}

// Each of these drivers has one type of memory, which does everything.
VkDeviceMemory PlainDevice::allocate(VkDeviceSize size) const {
  return make(PLAIN_VK(*this, vkAllocateMemory),
              VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size});
}

PlainDevice::Image PlainDevice::makeImage(uint32_t side) const {
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                       VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  const VkExtent3D extent{side, side, 1};
  VkImage image = make(PLAIN_VK(*this, vkCreateImage),
                       VkImageCreateInfo{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, nullptr, 0, VK_IMAGE_TYPE_2D, kFormat,
                                         extent, 1, 1, VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_TILING_OPTIMAL, kUsage});
  VkMemoryRequirements needs{};
  PLAIN_VK(*this, vkGetImageMemoryRequirements)(device, image, &needs);
  succeed(PLAIN_VK(*this, vkBindImageMemory)(device, image, allocate(needs.size), 0));

  const VkImageSubresourceRange all{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
  const VkImageMemoryBarrier layout{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                    .image = image,
                                    .subresourceRange = all};
  run([&](VkCommandBuffer commands) {
    constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    PLAIN_VK(*this, vkCmdPipelineBarrier)(commands, kAll, kAll, 0, 0, nullptr, 0, nullptr, 1, &layout);
  });
  const VkImageViewCreateInfo view{
      VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, image, VK_IMAGE_VIEW_TYPE_2D, kFormat, {}, all};
  return {image, make(PLAIN_VK(*this, vkCreateImageView), view)};
}

PlainDevice::Buffer PlainDevice::makeBuffer(size_t words) const {
  VkBuffer buffer = make(PLAIN_VK(*this, vkCreateBuffer),
                         VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, words * 4,
                                            VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  VkMemoryRequirements needs{};
  PLAIN_VK(*this, vkGetBufferMemoryRequirements)(device, buffer, &needs);
  VkDeviceMemory memory = allocate(needs.size);
  succeed(PLAIN_VK(*this, vkBindBufferMemory)(device, buffer, memory, 0));
  void* data = nullptr;
  succeed(PLAIN_VK(*this, vkMapMemory)(device, memory, 0, VK_WHOLE_SIZE, 0, &data));
  return {buffer, {static_cast<uint32_t*>(data), words}};
}

void PlainDevice::barrier(VkCommandBuffer commands) const {
  constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkMemoryBarrier all{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                            VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  const auto record = PLAIN_VK(*this, vkCmdPipelineBarrier);
  record(commands, kAll, kAll | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &all, 0, nullptr, 0, nullptr);
}

void PlainDevice::run(const std::function<void(VkCommandBuffer)>& record) const {
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  succeed(PLAIN_VK(*this, vkBeginCommandBuffer)(commands_, &begin));
  record(commands_);
  barrier(commands_);
  succeed(PLAIN_VK(*this, vkEndCommandBuffer)(commands_));
  const VkSubmitInfo batch{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
  succeed(PLAIN_VK(*this, vkQueueSubmit)(queue_, 1, &batch, VK_NULL_HANDLE));
  succeed(PLAIN_VK(*this, vkQueueWaitIdle)(queue_));
}

} // namespace lavasync::tests
