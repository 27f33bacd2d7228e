// The two entry points on which DXVK builds IDXGIKeyedMutex. They act on the host, and Vulkan itself has none like
// them.
#include "driver/keyed_mutexes.h"

#include "driver/dxvk.h"
#include "driver/errors.h"
#include "driver/sync_object.h"
#include "driver/waiting.h"
#include "driver/watchdog.h"

#include <mutex>

namespace lavasync {
namespace {

VkResult VKAPI_CALL acquireOnHost(VkDevice handle, VkDeviceMemory memory, uint64_t key, uint32_t milliseconds) {
  constexpr const char* kWho = "AcquireSync";
  return guarded(handle, kWho, [&](Device& device) {
    if (device.lost()) return device.quiesce();
    const std::shared_ptr<KeyedMutex> mutex = keyedMutexOf(device, memory);
    if (mutex->heldHere())
      throw Failure(Cause::BadRequest, "the keyed mutex of " + mutex->title() + " is held already");
    Target target = mutex->aim(key);
    const Wait wait{{&target, 1}};
    const NotedWait noted(device, kWho, wait, milliseconds == 0);
    if (poll(wait)) return VK_SUCCESS;
    if (mutex->abandoned()) refuseAbandoned(device, *mutex, mutex->outlook(target).reason);
    const VkResult result = blockOnHost(device, kWho, wait, timeoutOf(milliseconds));
    // The last look, as the time runs out, may have taken it.
    return result == VK_TIMEOUT && target.met ? VK_SUCCESS : result;
  });
}

VkResult VKAPI_CALL releaseOnHost(VkDevice handle, VkDeviceMemory memory, uint64_t key) {
  return guarded(handle, "ReleaseSync", [&](Device& device) {
    const std::shared_ptr<KeyedMutex> mutex = keyedMutexOf(device, memory);
    // What it drew may not have run, and the next taker must not take it for a frame.
    if (device.lost()) {
      mutex->abandon();
      return device.quiesce();
    }
    if (device.tracer() != nullptr && mutex->heldHere()) device.tracer()->signal(*mutex, key);
    if (!mutex->signal(key)) throw Failure(Cause::BadRequest, "the keyed mutex of " + mutex->title() + " is not held");
    return VK_SUCCESS;
  });
}

} // namespace

std::shared_ptr<KeyedMutex> keyedMutexOf(Device& device, VkDeviceMemory memory) {
  Device::SharedMemory& shared = device.sharedMemory();
  const std::lock_guard guard(shared.lock);
  const auto found = shared.shares.find(memory);
  if (found == shared.shares.end() || !found->second.mutex) {
    throw Failure(Cause::BadRequest, "the memory is no Direct3D 11 texture, so it has no keyed mutex");
  }
  requireWritable(*found->second.mutex);
  return found->second.mutex;
}

} // namespace lavasync

PFN_vkVoidFunction lavasync_GetDeviceProcAddr(VkDevice device, const char* name) {
  using namespace lavasync;
  const std::string_view wanted = name != nullptr && Device::from(device).settings().dxvk ? name : "";
  if (wanted == kAcquireForDxvk) return reinterpret_cast<PFN_vkVoidFunction>(&acquireOnHost);
  if (wanted == kReleaseForDxvk) return reinterpret_cast<PFN_vkVoidFunction>(&releaseOnHost);
  return mesa_GetDeviceProcAddr(device, name);
}
