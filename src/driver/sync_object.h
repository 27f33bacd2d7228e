// A VkSemaphore or a VkFence: a permanent payload, and perhaps a temporary one in front of it.
#pragma once

#include "driver/device.h"
#include "win32/payloads.h"

namespace lavasync {

// Any thread may use a semaphore while another's submit ends its temporary import, so payloads are shared, never lent.
// Only an import replaces the permanent one, and the specification lets no other thread use the object during that.
class SyncObject {
public:
  SyncObject(Use use, std::shared_ptr<Payload> payload) : use_(use), permanent_(std::move(payload)) {}

  template <typename VulkanHandle> static SyncObject& from(VulkanHandle handle) {
    return *reinterpret_cast<SyncObject*>(reinterpret_cast<std::byte*>(handle) + MESA_OBJECT_HEADER_SIZE);
  }

  // Returns the Vulkan handle. Throws Failure.
  static void* create(Device& device, const VkAllocationCallbacks* allocator, Use use, uint64_t initialValue,
                      const ExportOptions& options);
  static void destroy(Device& device, const VkAllocationCallbacks* allocator, void* handle) noexcept;

  [[nodiscard]] Use use() const { return use_; }
  [[nodiscard]] const std::shared_ptr<Payload>& permanent() const { return permanent_; }
  [[nodiscard]] std::shared_ptr<Payload> current() const { return hasTemporary_ ? currentUnderLock() : permanent_; }
  // Null ends the temporary import.
  void setTemporary(std::shared_ptr<Payload> payload) noexcept;

  // These throw Failure, and then have changed nothing.
  [[nodiscard]] void* exportAs(const Device& device, HandleType type) const;
  void import(Device& device, const ImportSource& source, bool temporarily);
  // Also given to the payloads that it imports later.
  void setDebugName(const Device& device, const char* name);

private:
  [[nodiscard]] std::shared_ptr<Payload> currentUnderLock() const;
  void giveName(const Device& device, Payload& payload) const;

  Use use_;
  std::atomic<bool> hasTemporary_{false};
  std::shared_ptr<Payload> permanent_;
  mutable Lock lock_;
  std::shared_ptr<Payload> temporary_; // Under lock_.
  std::string debugName_;
};

// Throws Cause::ReadOnly unless the payload may be signalled and reset.
void requireWritable(const Payload& payload);

} // namespace lavasync
