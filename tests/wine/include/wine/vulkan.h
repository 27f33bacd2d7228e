// Stands in for the header that Wine's build generates, with Khronos's own.
#pragma once

// Wine's test program takes non-dispatchable handles for integers.
#define VK_USE_64_BIT_PTR_DEFINES 0
#define VK_USE_PLATFORM_WIN32_KHR
#include <vulkan/vulkan.h>
