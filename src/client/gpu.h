// A Vulkan instance and device, reached through the loader as any program would. The demo, `check`, the tests and the
// benchmark all use it. It knows nothing of the driver's insides, and works on any Vulkan 1.2 driver.
#pragma once

#include "base/windows_api.h"
#include "client/functions.h"

#include <functional>
#include <map>
#include <set>
#include <vector>

namespace lavasync::client {

// Something did not do what it should. Everything in src/client reports this way, unless its name starts with `try`.
struct Unexpected : std::runtime_error {
  using std::runtime_error::runtime_error;
};

std::string nameOf(VkResult result);
void require(bool condition, const std::string& otherwise);
void require(VkResult result, const char* call, VkResult expected = VK_SUCCESS);

// The usual two calls: one for the count, one for the items.
template <typename Item, typename Function, typename... Arguments>
std::vector<Item> enumerate(Function function, Arguments... arguments) {
  uint32_t count = 0;
  function(arguments..., &count, nullptr);
  std::vector<Item> items(count);
  function(arguments..., &count, items.data());
  items.resize(count);
  return items;
}

struct GpuOptions {
  std::string device = "lavasync"; // Its index, or a part of its name or driverInfo.
  std::wstring driverPath;         // Makes the loader use that DLL alone.
  // Beside those for sharing and presenting, which are enabled where they are offered.
  std::vector<const char*> instanceExtensions;
  std::vector<const char*> deviceExtensions;
  void* features = nullptr; // A chain of extensions' features. Those of Vulkan 1.0 to 1.3 are enabled where offered.
  bool allQueues = false;   // If not, one queue that can draw.
  const char* engine = nullptr;
};

// A Vulkan function that is not a member of Gpu, as in LAVASYNC_VK(gpu, vkCmdDrawIndirect)(commands, ...).
#define LAVASYNC_VK(gpu, name) reinterpret_cast<PFN_##name>((gpu).function(#name))

class Gpu : public Functions {
public:
  Gpu() : Gpu(GpuOptions{}) {}
  explicit Gpu(const GpuOptions& options);
  Gpu(const Gpu&) = delete;
  Gpu(Gpu&&) = delete;
  Gpu& operator=(const Gpu&) = delete;
  Gpu& operator=(Gpu&&) = delete;
  ~Gpu();

  VkInstance instance = VK_NULL_HANDLE;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;
  struct Queue {
    VkQueue handle = VK_NULL_HANDLE;
    uint32_t family = 0;
  };
  std::vector<Queue> queues; // The first can draw.
  // The one of them that submits, command buffers and barriers are for.
  VkQueue queue = VK_NULL_HANDLE;
  uint32_t family = 0;
  std::string description;          // The device's name and driverInfo.
  std::vector<std::string> offered; // The same of every device that the loader offers.

  // Makes that entry of `queues` the current one. destroyAll() goes back to the first.
  void use(size_t which);
  [[nodiscard]] bool has(const std::string& extension) const { return extensions_.contains(extension); }
  [[nodiscard]] PFN_vkVoidFunction function(const char* name) const;
  // The warnings and errors that VK_EXT_debug_utils has delivered since the last call.
  std::vector<std::string> takeMessages();

  // The object is destroyed with the device, or by destroy().
  template <typename Object, typename Destroy> Object own(Object object, Destroy destroyer) {
    owned_.emplace_back(object, [=, this] { destroyer(device, object, nullptr); });
    return object;
  }
  template <typename Object, typename Info, typename Destroy>
  Object make(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Object*), Destroy destroyer,
              const Info& info) {
    Object object = VK_NULL_HANDLE;
    require(create(device, &info, nullptr, &object), "creating an object");
    return own(object, destroyer);
  }
  void destroy(void* object);
  // Destroys every owned object, newest first. False, with nothing done, if a queue is stuck.
  bool destroyAll();

  // A command buffer that can be submitted any number of times.
  VkCommandBuffer record(const std::function<void(VkCommandBuffer)>& commands);

private:
  void createInstance(const GpuOptions& options);
  void choose(const std::string& wanted);
  [[nodiscard]] std::vector<VkDeviceQueueCreateInfo> chooseQueues(bool all) const;
  void createDevice(const GpuOptions& options);
  void close();

  VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
  std::map<uint32_t, VkCommandPool> pools_; // By family.
  std::set<std::string> extensions_;
  std::vector<std::pair<void*, std::function<void()>>> owned_;
  Lock messagesLock_;
  std::vector<std::string> messages_;
};

} // namespace lavasync::client
