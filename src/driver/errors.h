// The one place where a cause becomes a VkResult and a log line. No exception gets past it into Mesa.
#pragma once

#include "base/failure.h"
#include "driver/device.h"

namespace lavasync {

// `exhausted` is what the specification lets this entry point return when the system runs out of something.
constexpr VkResult resultOf(Cause cause, VkResult exhausted) {
  switch (cause) {
  case Cause::BadHandle: return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  case Cause::ReadOnly: return VK_ERROR_INITIALIZATION_FAILED;
  case Cause::Exhausted: return exhausted;
  case Cause::BadRequest:
  case Cause::Unavailable: break;
  }
  return VK_ERROR_UNKNOWN;
}

template <typename Body>
VkResult guarded(VkDevice handle, const char* entryPoint, const Body& body,
                 VkResult exhausted = VK_ERROR_OUT_OF_HOST_MEMORY) noexcept {
  Device& device = Device::from(handle);
  try {
    return body(device);
  } catch (const Failure& failure) {
    device.logError(entryPoint, failure.what());
    return resultOf(failure.cause(), exhausted);
  } catch (const std::exception& error) {
    device.logError(entryPoint, error.what());
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
}

} // namespace lavasync
