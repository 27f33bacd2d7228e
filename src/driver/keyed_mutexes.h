// Finding the keyed mutex of a VkDeviceMemory.
#pragma once

#include "driver/device.h"

namespace lavasync {

// Throws Failure unless the memory is a Direct3D 11 texture that may be written.
std::shared_ptr<KeyedMutex> keyedMutexOf(Device& device, VkDeviceMemory memory);

} // namespace lavasync
