// The least of a device, for a program that builds for Linux too, and so cannot use src/client.
#pragma once

#include <vulkan/vulkan.h>

#include <functional>
#include <span>

namespace lavasync::tests {

// Calls a function by its name, as in PLAIN_VK(gpu, vkCmdDraw)(commands, ...).
#define PLAIN_VK(gpu, name) reinterpret_cast<PFN_##name>((gpu).find((gpu).instance, #name))

// Throws std::runtime_error.
void succeed(VkResult result);

// Nothing is destroyed: the process is short.
struct PlainDevice {
  // The loader is given that driver alone.
  explicit PlainDevice(const char* driver);

  template <typename Object, typename Info>
  Object make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Object*),
              const Info& info) const {
    Object object = VK_NULL_HANDLE;
    succeed(create(device, &info, nullptr, &object));
    return object;
  }

  struct Image {
    VkImage image = VK_NULL_HANDLE;
    VkImageView view = VK_NULL_HANDLE;
  };
  struct Buffer {
    VkBuffer buffer = VK_NULL_HANDLE;
    std::span<uint32_t> words;
  };
  static constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;
  // In the general layout.
  [[nodiscard]] Image makeImage(uint32_t side) const;
  [[nodiscard]] Buffer makeBuffer(size_t words) const;

  // Records, submits and waits.
  void run(const std::function<void(VkCommandBuffer)>& record) const;
  void barrier(VkCommandBuffer commands) const;

  PFN_vkGetInstanceProcAddr find = nullptr;
  VkInstance instance = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;

private:
  [[nodiscard]] VkDeviceMemory allocate(VkDeviceSize size) const;

  VkQueue queue_ = VK_NULL_HANDLE;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
};

} // namespace lavasync::tests
