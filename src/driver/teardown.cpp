// The entry points that destroy what the driver's threads work on.
//
// Programs call them from destructors. Those of DLLs run at exit, after Windows has killed our threads, perhaps with
// Mesa's locks held and its state half changed, and after this DLL's own static objects have gone. So an exiting
// process destroys nothing: Windows is about to take it all back.
#include "driver/device.h"

using namespace lavasync;

void lavasync_DestroyInstance(VkInstance instance, const VkAllocationCallbacks* allocator) {
  if (!processIsExiting()) mesa_DestroyInstance(instance, allocator);
}

void lavasync_DestroyDevice(VkDevice handle, const VkAllocationCallbacks* allocator) {
  if (handle == VK_NULL_HANDLE || processIsExiting()) return;
  std::unique_ptr<Device> device(&Device::from(handle));
  bool intact = true;
  for (Queue& queue : device->queues()) intact = queue.stop() && intact;
  device.reset();
  if (intact) mesa_DestroyDevice(handle, allocator);
}

// These take a lock that running commands hold, wait for the rasterizer, or free compiled code.
#define LAVASYNC_DESTROY_UNLESS_EXITING(Object)                                                                        \
  void lavasync_Destroy##Object(VkDevice device, Vk##Object object, const VkAllocationCallbacks* allocator) {          \
    if (!processIsExiting()) mesa_Destroy##Object(device, object, allocator);                                          \
  }
LAVASYNC_DESTROY_UNLESS_EXITING(Buffer)
LAVASYNC_DESTROY_UNLESS_EXITING(BufferView)
LAVASYNC_DESTROY_UNLESS_EXITING(ImageView)
LAVASYNC_DESTROY_UNLESS_EXITING(Pipeline)
LAVASYNC_DESTROY_UNLESS_EXITING(QueryPool)
LAVASYNC_DESTROY_UNLESS_EXITING(Sampler)
LAVASYNC_DESTROY_UNLESS_EXITING(ShaderEXT)
