// The entry points of shared memory. Lavapipe takes the section's view as imported host memory, so nothing is copied.
#include "base/text.h"
#include "driver/errors.h"
#include "driver/handle_types.h"
#include "driver/textures.h"

#include <mutex>

using namespace lavasync;

namespace {

// Empty without LAVASYNC_D3D11, or unless the allocation is dedicated to an image.
std::optional<Shape> dedicatedShape(Device& device, const VkMemoryAllocateInfo& info) {
  const auto* dedicated =
      findInChain<VkMemoryDedicatedAllocateInfo>(info.pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
  if (dedicated == nullptr) return std::nullopt;
  Device::SharedMemory& shared = device.sharedMemory();
  const std::lock_guard guard(shared.lock);
  const auto image = shared.images.find(dedicated->image);
  return image != shared.images.end() ? std::optional(image->second.shape) : std::nullopt;
}

std::unique_ptr<Share> importTexture(Device& device, const VkMemoryAllocateInfo& info,
                                     const VkImportMemoryWin32HandleInfoKHR& import) {
  if (!device.settings().dxvk) {
    throw Failure(Cause::BadHandle, "handle type 0x" + hex(import.handleType) +
                                        " is not supported here; Direct3D 11 textures need `lavasync run --d3d11`");
  }
  std::unique_ptr<Share> texture = openTexture(device.party(), import);
  if (const auto image = dedicatedShape(device, info)) requireSameShape(*texture, *image, Channels::InOrder);
  return texture;
}

std::unique_ptr<Share> importMemory(Device& device, const VkMemoryAllocateInfo& info,
                                    const VkImportMemoryWin32HandleInfoKHR& import) {
  if (isTextureType(import.handleType)) return importTexture(device, info, import);
  auto share = std::make_unique<Share>(device.party(), importSource(&HandleTypeRow::memory, import));
  const Identity& identity = share->identity();
  if (!holdsMemory(identity.kind)) {
    throw Failure(Cause::BadHandle, "the payload's kind is " + nameOf(identity.kind) + ", not memory");
  }
  if (info.allocationSize > identity.memorySize) {
    throw Failure(Cause::BadHandle, "allocationSize is " + std::to_string(info.allocationSize) +
                                        ", but the export has only " + std::to_string(identity.memorySize) + " bytes");
  }
  return share;
}

std::unique_ptr<Share> exportMemory(Device& device, const VkMemoryAllocateInfo& info, const ExportOptions& options) {
  if (findInChain<VkBaseInStructure>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT) != nullptr) {
    throw Failure(Cause::BadHandle, "imported host memory cannot be exported as a Win32 handle");
  }
  // Like plain memory it may pass maxMemoryAllocationSize, but not the heap, which is the machine's memory.
  MEMORYSTATUSEX machine{.dwLength = sizeof machine};
  GlobalMemoryStatusEx(&machine);
  if (info.allocationSize > machine.ullTotalPhys) {
    throw Failure(Cause::Exhausted, std::to_string(info.allocationSize) + " bytes exceed the heap");
  }
  const std::optional<Shape> image = device.servesDxvk() ? dedicatedShape(device, info) : std::nullopt;
  auto share =
      std::make_unique<Share>(device.party(), image ? Kind::Texture : Kind::Memory, options, 0, info.allocationSize);
  if (image) writeShape(*share, *image);
  return share;
}

void traceAllocation(const Tracer& tracer, const Share& share, const VkImportMemoryWin32HandleInfoKHR* import,
                     const std::wstring& name) {
  constexpr VkFlags kByNumber =
      VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
  const uint64_t id = share.identity().id;
  if (import != nullptr) {
    tracer.sharing(trace::Act::Import, id,
                   (import->handleType & kByNumber) != 0 ? HandleType::Kmt : HandleType::Opaque);
  } else if (!name.empty()) {
    tracer.journal().name(id, narrow(name));
    tracer.sharing(trace::Act::Export, id, HandleType::Opaque);
  }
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
  const std::shared_ptr<Share> share =
      importing ? importMemory(device, info, *import) : exportMemory(device, info, options);
  if (!share->writable()) {
    device.logWarning("vkAllocateMemory: the import has no write access, so a page that is written here stops "
                      "being shared");
  }

  if (importing) device.noteImport();
  if (const Tracer* tracer = device.tracer())
    traceAllocation(*tracer, *share, importing ? import : nullptr, options.name);

  const bool texture = share->identity().kind == Kind::Texture && device.settings().dxvk;
  const std::shared_ptr<KeyedMutex> mutex = texture ? makeKeyedMutex(device.party(), share) : nullptr;
  // An import of a texture ignores the size that it is given.
  const bool whole = info.allocationSize == 0 || (importing && isTextureType(import->handleType));
  const VkImportMemoryHostPointerInfoEXT view{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                              VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, share->memory()};
  const VkMemoryAllocateInfo plain{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &view,
                                   whole ? share->identity().memorySize : info.allocationSize, 0};
  VkDeviceMemory allocated = VK_NULL_HANDLE;
  const VkResult result = mesa_AllocateMemory(device.handle(), &plain, allocator, &allocated);
  if (result != VK_SUCCESS) return result;
  try {
    const std::lock_guard guard(device.sharedMemory().lock);
    device.sharedMemory().shares[allocated] = {share, mutex};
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
  // Its mutex is abandoned on return, even if the batch that took it is only just letting go of it.
  if (share && share.mapped().mutex) Device::from(handle).settle();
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
    const Share& share = *found->second.share;
    *exported = share.exportAs(type);
    if (const Tracer* tracer = device.tracer()) tracer->sharing(trace::Act::Export, share.identity().id, type);
    return VK_SUCCESS;
  };
  return guarded(handle, "vkGetMemoryWin32HandleKHR", body, VK_ERROR_TOO_MANY_OBJECTS);
}

// The specification keeps this call for handles from other APIs. Programs make it for opaque handles all the same,
// and get the truth.
VkResult lavasync_GetMemoryWin32HandlePropertiesKHR(VkDevice handle, VkExternalMemoryHandleTypeFlagBits type,
                                                    HANDLE memory, VkMemoryWin32HandlePropertiesKHR* properties) {
  return guarded(handle, "vkGetMemoryWin32HandlePropertiesKHR", [&](Device& device) {
    properties->memoryTypeBits = 0;
    importMemory(device, {}, {VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR, nullptr, type, memory, nullptr});
    properties->memoryTypeBits = 1;
    return VK_SUCCESS;
  });
}
