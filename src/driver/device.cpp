#include "driver/device.h"

#include <array>
#include <cstdio>

namespace lavasync {
namespace {

// Lines are put together on the stack, so that running out of memory can be reported too.
using Line = std::array<char, 4096>;

} // namespace

Device::Device(VkDevice handle)
    : handle_(handle), party_{.warn = [this](const std::string& message) { logWarning(message); }}, queue_(*this) {
  for (const std::string& complaint : settings_.complaints) logWarning(complaint);
}

void Device::print(const char* severity, const char* message) const noexcept {
  if (!settings_.logToStderr) return;
  // One write, so that the lines of several processes do not mix.
  Line line{};
  const int length =
      std::snprintf(line.data(), line.size(), "lavasync[%lu]: %s: %.4000s\n", GetCurrentProcessId(), severity, message);
  DWORD written = 0;
  WriteFile(GetStdHandle(STD_ERROR_HANDLE), line.data(), length, &written, nullptr);
}

void Device::logError(const char* entryPoint, const char* cause) const noexcept {
  Line line{};
  static_cast<void>(std::snprintf(line.data(), line.size(), "%s: %s", entryPoint, cause));
  print("error", line.data());
  mesa_report(handle_, true, line.data());
}

void Device::logWarning(const std::string& message) const noexcept {
  print("warning", message.c_str());
  mesa_report(handle_, false, message.c_str());
}

void Device::lose(const char* reason) noexcept {
  if (lossReported_.exchange(true)) return;
  // The message goes out first: a program may exit as soon as any of its threads sees the loss.
  print("device lost", reason);
  mesa_device_set_lost(handle_, reason);
  lost_ = true;
  queue_.nudge();
}

} // namespace lavasync

using namespace lavasync;

VkResult lavasync_CreateDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo* info,
                               const VkAllocationCallbacks* allocator, VkDevice* device) {
  VkDevice handle = VK_NULL_HANDLE;
  if (const VkResult result = mesa_CreateDevice(physicalDevice, info, allocator, &handle); result != VK_SUCCESS) {
    return result;
  }
  try {
    *mesa_device_state(handle) = std::make_unique<Device>(handle).release();
  } catch (const std::exception& error) {
    mesa_report(handle, true, error.what());
    mesa_DestroyDevice(handle, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  *device = handle;
  return VK_SUCCESS;
}
