#include "client/gpu.h"

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <utility>

namespace lavasync::client {
namespace {

PFN_vkGetInstanceProcAddr loader() {
  static HMODULE module = LoadLibraryW(L"vulkan-1.dll");
  require(module != nullptr, "there is no Vulkan loader (vulkan-1.dll); run `lavasync install`");
  return findFunction<PFN_vkGetInstanceProcAddr>(module, "vkGetInstanceProcAddr");
}

template <typename Function> void load(VkInstance instance, const char* name, Function& function) {
  function = reinterpret_cast<Function>(loader()(instance, name));
}

std::vector<const char*> available(const std::vector<VkExtensionProperties>& offered,
                                   std::initializer_list<const char*> wanted) {
  std::vector<const char*> names;
  std::ranges::copy_if(wanted, std::back_inserter(names), [&](std::string_view name) {
    return std::ranges::any_of(offered, [&](const auto& offer) { return name == std::data(offer.extensionName); });
  });
  return names;
}

} // namespace

std::string nameOf(VkResult result) {
  static const std::map<VkResult, const char*> kNames{
      {VK_SUCCESS, "VK_SUCCESS"},
      {VK_NOT_READY, "VK_NOT_READY"},
      {VK_TIMEOUT, "VK_TIMEOUT"},
      {VK_ERROR_OUT_OF_HOST_MEMORY, "VK_ERROR_OUT_OF_HOST_MEMORY"},
      {VK_ERROR_OUT_OF_DEVICE_MEMORY, "VK_ERROR_OUT_OF_DEVICE_MEMORY"},
      {VK_ERROR_INITIALIZATION_FAILED, "VK_ERROR_INITIALIZATION_FAILED"},
      {VK_ERROR_DEVICE_LOST, "VK_ERROR_DEVICE_LOST"},
      {VK_ERROR_INCOMPATIBLE_DRIVER, "VK_ERROR_INCOMPATIBLE_DRIVER"},
      {VK_ERROR_TOO_MANY_OBJECTS, "VK_ERROR_TOO_MANY_OBJECTS"},
      {VK_ERROR_UNKNOWN, "VK_ERROR_UNKNOWN"},
      {VK_ERROR_INVALID_EXTERNAL_HANDLE, "VK_ERROR_INVALID_EXTERNAL_HANDLE"}};
  const auto found = kNames.find(result);
  return found != kNames.end() ? found->second : "VkResult " + std::to_string(result);
}

void require(bool condition, const std::string& otherwise) {
  if (!condition) throw Unexpected(otherwise);
}

void require(VkResult result, const char* call, VkResult expected) {
  if (result != expected) throw Unexpected(std::string(call) + " gave " + nameOf(result) + ", not " + nameOf(expected));
}

Gpu::Gpu(const GpuOptions& options) {
  try {
    createInstance(options);
    choose(options.device);
    createDevice(options);
  } catch (const Unexpected&) {
    close();
    throw;
  }
}

Gpu::~Gpu() { close(); }

void Gpu::createInstance(const GpuOptions& options) {
  const std::wstring& driverPath = options.driverPath;
  PFN_vkEnumerateInstanceExtensionProperties listExtensions = nullptr;
  PFN_vkCreateInstance create = nullptr;
  load(nullptr, "vkEnumerateInstanceExtensionProperties", listExtensions);
  load(nullptr, "vkCreateInstance", create);
  std::vector<const char*> names = available(enumerate<VkExtensionProperties>(listExtensions, nullptr),
                                             {"VK_EXT_debug_utils", "VK_KHR_surface", "VK_KHR_win32_surface"});
  names.insert(names.end(), options.instanceExtensions.begin(), options.instanceExtensions.end());
  const VkApplicationInfo application{
      .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = options.engine, .apiVersion = VK_API_VERSION_1_3};
  VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};

  VkDirectDriverLoadingInfoLUNARG driver{.sType = VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_INFO_LUNARG};
  const VkDirectDriverLoadingListLUNARG drivers{VK_STRUCTURE_TYPE_DIRECT_DRIVER_LOADING_LIST_LUNARG, nullptr,
                                                VK_DIRECT_DRIVER_LOADING_MODE_EXCLUSIVE_LUNARG, 1, &driver};
  if (!driverPath.empty()) {
    HMODULE module = LoadLibraryW(driverPath.c_str());
    require(module != nullptr, "cannot load " + narrow(driverPath));
    driver.pfnGetInstanceProcAddr = findFunction<PFN_vkGetInstanceProcAddrLUNARG>(module, "vk_icdGetInstanceProcAddr");
    names.push_back("VK_LUNARG_direct_driver_loading");
    info.pNext = &drivers;
  }
  info.enabledExtensionCount = static_cast<uint32_t>(names.size());
  info.ppEnabledExtensionNames = names.data();
  require(create(&info, nullptr, &instance), "vkCreateInstance");
#define LAVASYNC_LOAD(name) load(instance, #name, name);
  LAVASYNC_INSTANCE_FUNCTIONS(LAVASYNC_LOAD)
#undef LAVASYNC_LOAD

  if (vkCreateDebugUtilsMessengerEXT == nullptr) return;
  const VkDebugUtilsMessengerCreateInfoEXT messenger{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity =
          VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = [](auto /*severity*/, auto /*types*/, const auto* data, void* self) -> VkBool32 {
        auto& gpu = *static_cast<Gpu*>(self);
        const std::lock_guard guard(gpu.messagesLock_);
        gpu.messages_.emplace_back(data->pMessage);
        return VK_FALSE;
      },
      .pUserData = this};
  require(vkCreateDebugUtilsMessengerEXT(instance, &messenger, nullptr, &messenger_), "vkCreateDebugUtilsMessengerEXT");
}

void Gpu::choose(const std::string& wanted) {
  const bool byIndex = wanted.size() <= 2 && wanted.find_first_not_of("0123456789") == std::string::npos;
  std::string list;
  for (VkPhysicalDevice candidate : enumerate<VkPhysicalDevice>(vkEnumeratePhysicalDevices, instance)) {
    VkPhysicalDeviceDriverProperties driver{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &driver};
    vkGetPhysicalDeviceProperties2(candidate, &all);
    const std::string index = std::to_string(offered.size());
    offered.push_back(std::string(std::data(all.properties.deviceName)) + ", " + std::data(driver.driverInfo));
    list += "\n  " + index + ": " + offered.back();
    if (physical == VK_NULL_HANDLE && (byIndex ? wanted == index : offered.back().find(wanted) != std::string::npos)) {
      description = offered.back();
      require(all.properties.apiVersion >= VK_API_VERSION_1_2, description + " lacks Vulkan 1.2");
      physical = candidate;
    }
  }
  require(physical != VK_NULL_HANDLE,
          "no Vulkan device matches '" + wanted + "'; the loader offers" + (list.empty() ? " none" : ":" + list));
}

std::vector<VkDeviceQueueCreateInfo> Gpu::chooseQueues(bool all) const {
  static constexpr std::array<float, 4> kPriorities{1, 1, 1, 1};
  const auto families = enumerate<VkQueueFamilyProperties>(vkGetPhysicalDeviceQueueFamilyProperties, physical);
  std::vector<VkDeviceQueueCreateInfo> chosen;
  for (uint32_t index = 0; index < families.size(); ++index) {
    const uint32_t count = all ? std::min<uint32_t>(families[index].queueCount, kPriorities.size()) : 1;
    if ((families[index].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT)) == 0)
      continue;
    chosen.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, index, count, kPriorities.data()});
  }
  require(!chosen.empty(), description + " has no queue");
  const auto draws = [&](const auto& one) {
    return (families[one.queueFamilyIndex].queueFlags & VK_QUEUE_GRAPHICS_BIT) != 0;
  };
  std::ranges::rotate(chosen, std::ranges::find_if(chosen, draws));
  if (!all) chosen.resize(1);
  return chosen;
}

void Gpu::createDevice(const GpuOptions& options) {
  std::vector<const char*> names =
      available(enumerate<VkExtensionProperties>(vkEnumerateDeviceExtensionProperties, physical, nullptr),
                {"VK_KHR_external_semaphore_win32", "VK_KHR_external_memory_win32", "VK_KHR_external_fence_win32",
                 "VK_KHR_win32_keyed_mutex", "VK_KHR_swapchain"});
  names.insert(names.end(), options.deviceExtensions.begin(), options.deviceExtensions.end());
  extensions_.insert(names.begin(), names.end());

  VkPhysicalDeviceProperties2 properties{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  vkGetPhysicalDeviceProperties2(physical, &properties);
  const bool has13 = properties.properties.apiVersion >= VK_API_VERSION_1_3;
  VkPhysicalDeviceVulkan13Features features13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
  VkPhysicalDeviceVulkan12Features features12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                              has13 ? &features13 : nullptr};
  VkPhysicalDeviceVulkan11Features features11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, &features12};
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features11};
  vkGetPhysicalDeviceFeatures2(physical, &features);
  (has13 ? features13.pNext : features12.pNext) = options.features;
  const std::vector<VkDeviceQueueCreateInfo> families = chooseQueues(options.allQueues);
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &features,
                                .queueCreateInfoCount = static_cast<uint32_t>(families.size()),
                                .pQueueCreateInfos = families.data(),
                                .enabledExtensionCount = static_cast<uint32_t>(names.size()),
                                .ppEnabledExtensionNames = names.data()};
  require(vkCreateDevice(physical, &info, nullptr, &device), "vkCreateDevice");
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define LAVASYNC_LOAD(name) name = reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name));
  LAVASYNC_DEVICE_FUNCTIONS(LAVASYNC_LOAD)
#undef LAVASYNC_LOAD
  for (const VkDeviceQueueCreateInfo& one : families) {
    for (uint32_t index = 0; index < one.queueCount; ++index) {
      queues.push_back({VK_NULL_HANDLE, one.queueFamilyIndex});
      vkGetDeviceQueue(device, one.queueFamilyIndex, index, &queues.back().handle);
    }
  }
  use(0);
}

void Gpu::use(size_t which) {
  queue = queues.at(which).handle;
  family = queues.at(which).family;
}

void Gpu::close() {
  if (device != VK_NULL_HANDLE) {
    destroyAll();
    vkDestroyDevice(device, nullptr);
  }
  if (messenger_ != VK_NULL_HANDLE) vkDestroyDebugUtilsMessengerEXT(instance, messenger_, nullptr);
  if (instance != VK_NULL_HANDLE) vkDestroyInstance(instance, nullptr);
}

PFN_vkVoidFunction Gpu::function(const char* name) const {
  const PFN_vkVoidFunction found = loader()(instance, name);
  require(found != nullptr, std::string("there is no ") + name);
  return found;
}

std::vector<std::string> Gpu::takeMessages() {
  const std::lock_guard guard(messagesLock_);
  return std::exchange(messages_, {});
}

void Gpu::destroy(void* object) {
  const auto found = std::ranges::find(owned_.rbegin(), owned_.rend(), object, &decltype(owned_)::value_type::first);
  require(found != owned_.rend(), "the object is not this device's");
  found->second();
  owned_.erase(std::next(found).base());
}

bool Gpu::destroyAll() {
  constexpr uint64_t kTwoSeconds = 2'000'000'000;
  const VkFenceCreateInfo info{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  for (const Queue& one : queues) {
    VkFence idle = VK_NULL_HANDLE;
    if (vkCreateFence(device, &info, nullptr, &idle) != VK_SUCCESS) return false;
    vkQueueSubmit(one.handle, 0, nullptr, idle);
    if (vkWaitForFences(device, 1, &idle, VK_TRUE, kTwoSeconds) == VK_TIMEOUT) return false;
    vkDestroyFence(device, idle, nullptr);
  }
  for (; !owned_.empty(); owned_.pop_back()) owned_.back().second();
  pools_.clear();
  if (!queues.empty()) use(0);
  return true;
}

VkCommandBuffer Gpu::record(const std::function<void(VkCommandBuffer)>& commands) {
  VkCommandPool& pool = pools_[family];
  if (pool == VK_NULL_HANDLE) {
    pool = make(vkCreateCommandPool, vkDestroyCommandPool,
                VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, family});
  }
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                         VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer buffer = VK_NULL_HANDLE;
  require(vkAllocateCommandBuffers(device, &info, &buffer), "vkAllocateCommandBuffers");
  const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                       .flags = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
  require(vkBeginCommandBuffer(buffer, &begin), "vkBeginCommandBuffer");
  commands(buffer);
  require(vkEndCommandBuffer(buffer), "vkEndCommandBuffer");
  return buffer;
}

} // namespace lavasync::client
