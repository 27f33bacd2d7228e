// The driver's state for one VkDevice.
#pragma once

#include "base/fair_lock.h"
#include "driver/bridge.h"
#include "driver/queue.h"
#include "driver/settings.h"
#include "win32/share.h"

#include <unordered_map>

namespace lavasync {

class Device {
public:
  // Throws Failure.
  Device(VkDevice handle, std::span<const VkDeviceQueueCreateInfo> families);
  static Device& from(VkDevice handle) { return *static_cast<Device*>(*mesa_device_state(handle)); }

  [[nodiscard]] VkDevice handle() const { return handle_; }
  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const Party& party() const { return party_; }
  // Those that the program asked for.
  [[nodiscard]] std::list<Queue>& queues() { return queues_; }
  // Held by whoever uses lavapipe's one context.
  [[nodiscard]] FairLock& context() { return context_; }
  // A fence is often new, so what its waits have learnt is kept here.
  [[nodiscard]] SpinHistory& fenceHistory() { return fenceHistory_; }
  // Queue::settle(), on every queue.
  void settle() noexcept;

  // One line, to VK_EXT_debug_utils and perhaps to stderr.
  void logError(const char* entryPoint, const char* cause) const noexcept;
  void logWarning(const std::string& message) const noexcept;

  [[nodiscard]] bool lost() const { return lost_; }
  // True from the start of lose(), where lost() is true only once the reason has been logged.
  [[nodiscard]] bool beingLost() const { return lossReported_; }
  // Only the first reason is logged. Every wait of the device then ends within kLongestSleep.
  void lose(const char* reason) noexcept;
  // After device loss: returns VK_ERROR_DEVICE_LOST once no command can touch what the program may now free.
  [[nodiscard]] VkResult quiesce() noexcept;

  // The sections under this device's exported and imported memory.
  struct SharedMemory {
    Lock lock;
    std::unordered_map<VkDeviceMemory, std::unique_ptr<Share>> shares;
  };
  [[nodiscard]] SharedMemory& sharedMemory() { return sharedMemory_; }

private:
  void print(const char* severity, const char* message) const noexcept;

  VkDevice handle_;
  Settings settings_ = Settings::fromEnvironment();
  Party party_;
  SharedMemory sharedMemory_;
  std::atomic<bool> lossReported_{false};
  std::atomic<bool> lost_{false};
  FairLock context_;
  SpinHistory fenceHistory_;
  std::list<Queue> queues_; // Last: their threads use all the rest.
};

} // namespace lavasync
