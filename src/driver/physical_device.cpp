// What the physical device says of itself, its queues and its handle types.
//
// Each type is reported as compatible with itself alone, as hardware drivers do. Mixtures mostly work, but a KMT number
// would outlive its semaphores while an NT handle is open.
#include "driver/handle_types.h"
#include "driver/settings.h"
#include "driver/textures.h"
#include "version.h"
#include "win32/d3d12_fence.h"

#include <bit>
#include <cstdio>
#include <cstring>
#include <utility>

using namespace lavasync;

namespace {

struct NativeExport {
  bool asked = false;
  std::optional<LUID> adapter;
};

NativeExport nativeExport() noexcept {
  // Wine's Direct3D 12 runs on Vulkan, perhaps on this very driver, and must not be asked again from within.
  static thread_local bool asking = false;
  NativeExport native;
  if (std::exchange(asking, true)) return native;
  try {
    native.asked = Settings::fromEnvironment().nativeD3d12;
    if (native.asked) native.adapter = d3d12ExportAdapter();
  } catch (const std::exception&) {
    native.adapter.reset(); // Creating a semaphore of this type logs the reason.
  }
  asking = false;
  return native;
}

bool sharesTextures() noexcept try { return Settings::fromEnvironment().dxvk; } catch (const std::bad_alloc&) {
  return false;
}

// Only 2D textures can be opened in Direct3D 11.
bool importsAsTexture(const VkPhysicalDeviceImageFormatInfo2& image, VkFlags type) {
  return isTextureType(type) && image.type == VK_IMAGE_TYPE_2D && isTextureFormat(image.format) &&
         (image.flags & (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_DISJOINT_BIT)) == 0 && sharesTextures();
}

// A thread that was stopped under the loader lock exits later, and would crash the program if the loader had unloaded
// this DLL after vkDestroyInstance. Nor do the C++ runtime and LLVM give back on unloading all that they took.
[[gnu::constructor]] void keepLoaded() {
  HMODULE self = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<const wchar_t*>(&kHandleTypes), &self);
}

void describeMemory(VkExternalMemoryHandleTypeFlagBits type, VkExternalMemoryProperties& properties) {
  if (!findHandleType(&HandleTypeRow::memory, type)) return;
  properties = {VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, type, type};
}

} // namespace

bool lavasync_identify(uint32_t driverVersion, char* driverInfo, uint8_t* driverUuid, uint8_t* deviceLuid,
                       VkBool32* deviceLuidValid) {
  const size_t length = std::strlen(driverInfo);
  static_cast<void>(
      std::snprintf(driverInfo + length, VK_MAX_DRIVER_INFO_SIZE - length, " lavasync " LAVASYNC_VERSION));

  // Two processes can share when they agree on the payload's layout and, for images, on Mesa's.
  const std::array<uint64_t, 2> uuid{kMagic, kLayoutVersion | (uint64_t{driverVersion} << 32U)};
  std::memcpy(driverUuid, uuid.data(), VK_UUID_SIZE);

  // DXVK gives its adapter the device's LUID. Windows counts its own up from 0, and never comes near this one.
  const bool textures = sharesTextures();
  std::optional<LUID> adapter = nativeExport().adapter;
  if (!adapter && textures) adapter = std::bit_cast<LUID>(kMagic);
  if (adapter) {
    std::memcpy(deviceLuid, &*adapter, VK_LUID_SIZE);
    *deviceLuidValid = VK_TRUE;
  }
  return textures;
}

// Each family is lavapipe's own with less to it: any queue can run any command.
void lavasync_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physicalDevice, uint32_t* count,
                                                      VkQueueFamilyProperties2* families) {
  constexpr std::array<VkQueueFlags, kQueuesInFamily.size()> kWithout{0, VK_QUEUE_GRAPHICS_BIT,
                                                                      VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT};
  *count = std::min<uint32_t>(families != nullptr ? *count : UINT32_MAX, kWithout.size());
  for (uint32_t i = 0; families != nullptr && i < *count; ++i) {
    uint32_t one = 1;
    mesa_GetPhysicalDeviceQueueFamilyProperties2(physicalDevice, &one, &families[i]);
    families[i].queueFamilyProperties.queueFlags &= ~kWithout.at(i);
    families[i].queueFamilyProperties.queueCount = kQueuesInFamily.at(i);
  }
}

void lavasync_GetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice /*physicalDevice*/,
                                                           const VkPhysicalDeviceExternalSemaphoreInfo* info,
                                                           VkExternalSemaphoreProperties* properties) {
  const std::optional<HandleType> type = findHandleType(&HandleTypeRow::semaphore, info->handleType);
  const NativeExport native = type == HandleType::D3d12 ? nativeExport() : NativeExport{};
  const bool exportable = type && (!native.asked || native.adapter);
  properties->compatibleHandleTypes = type ? info->handleType : 0;
  properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes;
  properties->externalSemaphoreFeatures = (type ? VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT : 0) |
                                          (exportable ? VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT : 0);
}

void lavasync_GetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice /*physicalDevice*/,
                                                       const VkPhysicalDeviceExternalFenceInfo* info,
                                                       VkExternalFenceProperties* properties) {
  const bool known = findHandleType(&HandleTypeRow::fence, info->handleType).has_value();
  properties->compatibleHandleTypes = known ? info->handleType : 0;
  properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes;
  properties->externalFenceFeatures =
      known ? VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT : 0;
}

void lavasync_GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice physicalDevice,
                                                        const VkPhysicalDeviceExternalBufferInfo* info,
                                                        VkExternalBufferProperties* properties) {
  mesa_GetPhysicalDeviceExternalBufferProperties(physicalDevice, info, properties);
  if ((info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0) return;
  describeMemory(info->handleType, properties->externalMemoryProperties);
}

VkResult lavasync_GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physicalDevice,
                                                          const VkPhysicalDeviceImageFormatInfo2* info,
                                                          VkImageFormatProperties2* properties) {
  const VkResult result = mesa_GetPhysicalDeviceImageFormatProperties2(physicalDevice, info, properties);
  const auto* asked = findInChain<VkPhysicalDeviceExternalImageFormatInfo>(
      info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
  if (result != VK_SUCCESS || asked == nullptr || asked->handleType == 0) return result;

  // Lavapipe succeeds for every handle type, which programs take to mean that, say, Direct3D 12 heaps can be imported.
  const bool texture = importsAsTexture(*info, asked->handleType);
  if (!texture && asked->handleType != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT &&
      !findHandleType(&HandleTypeRow::memory, asked->handleType)) {
    properties->imageFormatProperties = {};
    return VK_ERROR_FORMAT_NOT_SUPPORTED;
  }
  for (auto* link = static_cast<VkBaseOutStructure*>(properties->pNext); link != nullptr; link = link->pNext) {
    if (link->sType != VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES) continue;
    auto& memory = reinterpret_cast<VkExternalImageFormatProperties*>(link)->externalMemoryProperties;
    describeMemory(asked->handleType, memory);
    if (texture)
      memory = {VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, 0,
                asked->handleType};
  }
  return VK_SUCCESS;
}
