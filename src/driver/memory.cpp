// The entry points of shared memory. Lavapipe takes the section's view as imported host memory, so nothing is copied.
#include "driver/errors.h"
#include "driver/handle_types.h"

#include <mutex>

using namespace lavasync;

namespace {

std::unique_ptr<Share> importMemory(const Device& device, const VkMemoryAllocateInfo& info,
                                    const VkImportMemoryWin32HandleInfoKHR& import) {
  auto share = std::make_unique<Share>(device.party(), importSource(&HandleTypeRow::memory, import));
  const Identity& identity = share->identity();
  if (identity.kind != Kind::Memory) {
    throw Failure(Cause::BadHandle, "the payload's kind is " + nameOf(identity.kind) + ", not memory");
  }
  if (info.allocationSize > identity.memorySize) {
    throw Failure(Cause::BadHandle, "allocationSize is " + std::to_string(info.allocationSize) +
                                        ", but the export has only " + std::to_string(identity.memorySize) + " bytes");
  }
  return share;
}

std::unique_ptr<Share> exportMemory(const Device& device, const VkMemoryAllocateInfo& info,
                                    const ExportOptions& options) {
  if (findInChain<VkBaseInStructure>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT) != nullptr) {
    throw Failure(Cause::BadHandle, "imported host memory cannot be exported as a Win32 handle");
  }
  // Like plain memory it may pass maxMemoryAllocationSize, but not the heap, which is the machine's memory.
  MEMORYSTATUSEX machine{.dwLength = sizeof machine};
  GlobalMemoryStatusEx(&machine);
  if (info.allocationSize > machine.ullTotalPhys) {
    throw Failure(Cause::Exhausted, std::to_string(info.allocationSize) + " bytes exceed the heap");
  }
  return std::make_unique<Share>(device.party(), Kind::Memory, options, 0, info.allocationSize);
}

VkResult allocate(Device& device, const VkMemoryAllocateInfo& info, const VkAllocationCallbacks* allocator,
                  VkDeviceMemory* memory) {
  const auto* import =
      findInChain<VkImportMemoryWin32HandleInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
  const bool importing = import != nullptr && import->handleType != 0;
  const ExportOptions options = exportOptions(
      &HandleTypeRow::memory,
      findInChain<VkExportMemoryAllocateInfo>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO),
      findInChain<VkExportMemoryWin32HandleInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_EXPORT_MEMORY_WIN32_HANDLE_INFO_KHR));
  if (!importing && options.handleTypes == 0) return mesa_AllocateMemory(device.handle(), &info, allocator, memory);

  if (info.memoryTypeIndex != 0) {
    throw Failure(Cause::BadHandle, "shared memory has memory type 0, not " + std::to_string(info.memoryTypeIndex));
  }
  if (!importing && info.allocationSize == 0) throw Failure(Cause::BadRequest, "allocationSize is 0");
  std::unique_ptr<Share> share = importing ? importMemory(device, info, *import) : exportMemory(device, info, options);
  if (!share->writable()) {
    device.logWarning("vkAllocateMemory: the import has no write access, so a page that is written here stops "
                      "being shared");
  }

  const VkImportMemoryHostPointerInfoEXT view{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                              VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, share->memory()};
  const VkMemoryAllocateInfo plain{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &view,
                                   info.allocationSize != 0 ? info.allocationSize : share->identity().memorySize, 0};
  VkDeviceMemory allocated = VK_NULL_HANDLE;
  const VkResult result = mesa_AllocateMemory(device.handle(), &plain, allocator, &allocated);
  if (result != VK_SUCCESS) return result;
  try {
    const std::lock_guard guard(device.sharedMemory().lock);
    device.sharedMemory().shares[allocated] = std::move(share);
  } catch (const std::bad_alloc&) {
    mesa_FreeMemory(device.handle(), allocated, allocator);
    throw;
  }
  *memory = allocated;
  return VK_SUCCESS;
}

} // namespace

VkResult lavasync_AllocateMemory(VkDevice handle, const VkMemoryAllocateInfo* info,
                                 const VkAllocationCallbacks* allocator, VkDeviceMemory* memory) {
  const auto body = [&](Device& device) { return allocate(device, *info, allocator, memory); };
  return guarded(handle, "vkAllocateMemory", body, VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

void lavasync_FreeMemory(VkDevice handle, VkDeviceMemory memory, const VkAllocationCallbacks* allocator) {
  Device::SharedMemory& shared = Device::from(handle).sharedMemory();
  std::unique_lock guard(shared.lock);
  const auto share = shared.shares.extract(memory);
  guard.unlock();
  mesa_FreeMemory(handle, memory, allocator);
}

VkResult lavasync_GetMemoryWin32HandleKHR(VkDevice handle, const VkMemoryGetWin32HandleInfoKHR* info,
                                          HANDLE* exported) {
  const auto body = [&](Device& device) {
    const HandleType type = handleType(&HandleTypeRow::memory, info->handleType);
    Device::SharedMemory& shared = device.sharedMemory();
    const std::lock_guard guard(shared.lock);
    const auto found = shared.shares.find(info->memory);
    if (found == shared.shares.end()) {
      throw Failure(Cause::BadHandle, nameOf(type) + " was not requested when the memory was allocated");
    }
    *exported = found->second->exportAs(type);
    return VK_SUCCESS;
  };
  return guarded(handle, "vkGetMemoryWin32HandleKHR", body, VK_ERROR_TOO_MANY_OBJECTS);
}

// The specification keeps this call for handles from other APIs, of which we import none. Programs make it for opaque
// handles all the same, and get the truth.
VkResult lavasync_GetMemoryWin32HandlePropertiesKHR(VkDevice handle, VkExternalMemoryHandleTypeFlagBits type,
                                                    HANDLE memory, VkMemoryWin32HandlePropertiesKHR* properties) {
  return guarded(handle, "vkGetMemoryWin32HandlePropertiesKHR", [&](const Device& device) {
    properties->memoryTypeBits = 0;
    importMemory(device, {}, {VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR, nullptr, type, memory, nullptr});
    properties->memoryTypeBits = 1;
    return VK_SUCCESS;
  });
}
