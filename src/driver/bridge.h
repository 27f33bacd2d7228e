/* All that Mesa and the driver know of each other. Mesa's half is lvp_lavasync.c, in the patch set. */
#pragma once

// NOLINTBEGIN: this is C, in Mesa's naming.
#include <stdbool.h>
#include <vulkan/vulkan.h>

#undef CreateSemaphore

#ifdef __cplusplus
extern "C" {
#endif

// clang-format off
/* The entry points that the driver takes over, as lavasync_<name>. */
#define LAVASYNC_INSTANCE_ENTRY_POINTS(X) X(DestroyInstance)

#define LAVASYNC_PHYSICAL_DEVICE_ENTRY_POINTS(X)                                                                       \
  X(CreateDevice)                                                                                                      \
  X(GetPhysicalDeviceExternalBufferProperties)                                                                         \
  X(GetPhysicalDeviceExternalFenceProperties)                                                                          \
  X(GetPhysicalDeviceExternalSemaphoreProperties)                                                                      \
  X(GetPhysicalDeviceImageFormatProperties2)                                                                           \
  X(GetPhysicalDeviceQueueFamilyProperties2)

#define LAVASYNC_DEVICE_ENTRY_POINTS(X)                                                                                \
  X(AcquireNextImage2KHR) X(AllocateCommandBuffers) X(AllocateMemory) X(BeginCommandBuffer) X(BindImageMemory2)        \
  X(CmdBeginDebugUtilsLabelEXT) X(CmdInsertDebugUtilsLabelEXT) X(CreateFence) X(CreateImage) X(CreateSemaphore)        \
  X(CreateSwapchainKHR) X(DestroyBuffer) X(DestroyBufferView) X(DestroyDevice) X(DestroyFence) X(DestroyImage)         \
  X(DestroyImageView) X(DestroyPipeline) X(DestroyQueryPool) X(DestroySampler) X(DestroySemaphore) X(DestroyShaderEXT) \
  X(FreeMemory) X(GetDeviceImageMemoryRequirements) X(GetDeviceProcAddr) X(GetFenceStatus) X(GetFenceWin32HandleKHR)   \
  X(GetImageMemoryRequirements2) X(GetMemoryWin32HandleKHR) X(GetMemoryWin32HandlePropertiesKHR)                       \
  X(GetQueryPoolResults) X(GetSemaphoreCounterValue) X(GetSemaphoreWin32HandleKHR) X(ImportFenceWin32HandleKHR)        \
  X(ImportSemaphoreWin32HandleKHR) X(QueueBeginDebugUtilsLabelEXT) X(QueueBindSparse) X(QueueEndDebugUtilsLabelEXT)    \
  X(QueueInsertDebugUtilsLabelEXT) X(QueueSubmit) X(QueueSubmit2) X(QueueWaitIdle) X(ResetFences)                      \
  X(SetDebugUtilsObjectNameEXT) X(SetEvent) X(SignalSemaphore) X(WaitForFences) X(WaitSemaphores)

/* Mesa's own entry points that the driver calls, as mesa_<name>, and the prefix of each in Mesa. */
#define LAVASYNC_MESA_ENTRY_POINTS(X)                                                                                  \
  X(wsi, AcquireNextImage2KHR) X(vk_common, AllocateCommandBuffers) X(lvp, AllocateMemory) X(lvp, BeginCommandBuffer)  \
  X(lvp, BindImageMemory2) X(vk_common, CmdBeginDebugUtilsLabelEXT) X(vk_common, CmdInsertDebugUtilsLabelEXT)          \
  X(lvp, CreateDevice) X(lvp, CreateImage) X(wsi, CreateSwapchainKHR) X(lvp, DestroyBuffer) X(lvp, DestroyBufferView)  \
  X(lvp, DestroyDevice) X(lvp, DestroyImage) X(lvp, DestroyImageView) X(lvp, DestroyInstance) X(lvp, DestroyPipeline)  \
  X(lvp, DestroyQueryPool) X(lvp, DestroySampler) X(lvp, DestroyShaderEXT) X(lvp, FreeMemory)                          \
  X(lvp, GetDeviceImageMemoryRequirements) X(vk_common, GetDeviceProcAddr) X(lvp, GetImageMemoryRequirements2)         \
  X(lvp, GetPhysicalDeviceExternalBufferProperties) X(lvp, GetPhysicalDeviceImageFormatProperties2)                    \
  X(lvp, GetPhysicalDeviceQueueFamilyProperties2) X(lvp, GetQueryPoolResults)                                          \
  X(vk_common, QueueBeginDebugUtilsLabelEXT) X(vk_common, QueueEndDebugUtilsLabelEXT)                                  \
  X(vk_common, QueueInsertDebugUtilsLabelEXT) X(vk_common, SetDebugUtilsObjectNameEXT) X(lvp, SetEvent)
// clang-format on

#define LAVASYNC_DECLARE_OURS(name) __typeof__(*(PFN_vk##name)0) lavasync_##name;
#define LAVASYNC_DECLARE_MESAS(prefix, name) extern const PFN_vk##name mesa_##name;
LAVASYNC_INSTANCE_ENTRY_POINTS(LAVASYNC_DECLARE_OURS)
LAVASYNC_PHYSICAL_DEVICE_ENTRY_POINTS(LAVASYNC_DECLARE_OURS)
LAVASYNC_DEVICE_ENTRY_POINTS(LAVASYNC_DECLARE_OURS)
LAVASYNC_MESA_ENTRY_POINTS(LAVASYNC_DECLARE_MESAS)

/* Lets the driver change what the physical device says of itself. Returns whether it has keyed mutexes. */
bool lavasync_identify(uint32_t driver_version, char* driver_info, uint8_t* driver_uuid, uint8_t* device_luid,
                       VkBool32* device_luid_valid);

/* Lets go of lavapipe's context in vkCmdWaitEvents, until the event is not 0. `queue` is mesa_execute's. */
void lavasync_await_event(void* queue, const volatile uint64_t* event);

/* The shader cache, as llvmpipe's lp_code_cache. A key has 20 bytes. */
void* lavasync_find_code(const uint8_t* key, size_t* size);
void lavasync_keep_code(const uint8_t* key, const void* code, size_t size);

/* Hides lavapipe's own queue from the program, and lets mesa_report speak of the device. Returns the instance's
 * engine name, or null. */
const char* mesa_device_adopt(VkDevice device);
/* Where a device keeps the driver's state. `object` is the device, or one of its queues or command buffers. */
void** mesa_device_state(void* object);

/* A queue that vkGetDeviceQueue, labels and presents work on. Null on failure. */
VkQueue mesa_queue_create(VkDevice device, const VkDeviceQueueCreateInfo* family, uint32_t index, void* state);
void mesa_queue_destroy(VkQueue queue);
void* mesa_queue_state(VkQueue queue);

/* A thread that can be joined under the loader lock. Null on failure. Joining is false if it was killed in the routine.
 */
void* mesa_thread_start(int (*routine)(void*), void* argument);
bool mesa_thread_join(void* thread);
/* Returns once those threads and the rasterizer's all run, or plainly cannot yet. */
void mesa_threads_await_start(void);

/* A Vulkan object that debug names and private data work on. The driver's `size` bytes follow Mesa's header. */
#define MESA_OBJECT_HEADER_SIZE 64
void* mesa_object_create(VkDevice device, const VkAllocationCallbacks* allocator, VkObjectType type, size_t size);
void mesa_object_destroy(VkDevice device, const VkAllocationCallbacks* allocator, void* object);

/* In bytes moved. Above `limit` if any command is more than a barrier or a transfer between buffers. */
#define MESA_COST_OF_COMMAND 256
uint64_t mesa_cost_of_commands(VkCommandBuffer command_buffer, uint64_t limit);
/* Returns when every write of the commands is in memory. One thread at a time. */
void mesa_execute(VkDevice device, VkCommandBuffer command_buffer, void* queue);

/* Both send the message to VK_EXT_debug_utils. */
void mesa_report(VkDevice device, bool error, const char* message);
void mesa_device_set_lost(VkDevice device, const char* message);

#ifdef __cplusplus
}
#endif
// NOLINTEND
