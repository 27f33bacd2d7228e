// The driver's state for one VkDevice.
#pragma once

#include "base/fair_lock.h"
#include "driver/bridge.h"
#include "driver/queue.h"
#include "driver/settings.h"
#include "driver/shaker.h"
#include "driver/tracer.h"
#include "win32/texture.h"

#include <unordered_map>

namespace lavasync {

class Device {
public:
  // Throws Failure.
  Device(VkDevice handle, std::span<const VkDeviceQueueCreateInfo> families, const char* engine);
  // From a VkDevice, or one of its queues or command buffers.
  static Device& from(void* handle) { return *static_cast<Device*>(*mesa_device_state(handle)); }

  [[nodiscard]] VkDevice handle() const { return handle_; }
  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const Party& party() const { return party_; }
  // Whether the images that it exports are Direct3D 11 textures.
  [[nodiscard]] bool servesDxvk() const { return servesDxvk_; }
  // Each is null unless it is switched on.
  [[nodiscard]] Tracer* tracer() const { return tracer_.get(); }
  [[nodiscard]] const Shaker* shaker() const { return shaker_.get(); }
  [[nodiscard]] bool observed() const { return tracer_ || shaker_; }
  void noteImport() noexcept {
    if (shaker_) shaker_->noteImport();
  }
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
    struct Allocation {
      std::shared_ptr<Share> share;
      std::shared_ptr<KeyedMutex> mutex; // Textures only.
    };
    struct Image {
      Shape shape;
      bool forTexture = false; // It was made for a Direct3D 11 handle type.
    };
    Lock lock;
    std::unordered_map<VkDeviceMemory, Allocation> shares;
    std::unordered_map<VkImage, Image> images; // All of them with LAVASYNC_D3D11, and none without.
  };
  [[nodiscard]] SharedMemory& sharedMemory() { return sharedMemory_; }

private:
  void print(const char* severity, const char* message) const noexcept;

  VkDevice handle_;
  Settings settings_ = Settings::fromEnvironment();
  bool servesDxvk_;
  Party party_;
  std::unique_ptr<Tracer> tracer_;
  std::unique_ptr<Shaker> shaker_;
  SharedMemory sharedMemory_;
  std::atomic<bool> lossReported_{false};
  std::atomic<bool> lost_{false};
  FairLock context_;
  SpinHistory fenceHistory_;
  std::list<Queue> queues_; // Last: their threads use all the rest.
};

} // namespace lavasync
