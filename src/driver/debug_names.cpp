// The entry points of the program's own names and labels, which reports and traces use.
#include "driver/errors.h"
#include "driver/sync_object.h"

#include <mutex>

using namespace lavasync;

namespace {

using Words = Tracer::Words;

std::string textOf(const char* text) { return text != nullptr ? text : ""; }

template <typename Change> void changeWords(void* handle, const Change& change) {
  if (Tracer* tracer = Device::from(handle).tracer()) tracer->changeWords(handle, change);
}

void nameMemory(Device& device, VkDeviceMemory memory, const char* name) {
  Device::SharedMemory& shared = device.sharedMemory();
  const std::lock_guard guard(shared.lock);
  const auto found = shared.shares.find(memory);
  if (found == shared.shares.end()) return;
  found->second.share->setDebugName(name);
  if (const Tracer* tracer = device.tracer()) tracer->journal().name(found->second.share->identity().id, textOf(name));
}

void labelCommands(VkCommandBuffer commands, const VkDebugUtilsLabelEXT& label) {
  changeWords(commands, [&](Words& words) {
    if (words.labels.empty()) words.labels.push_back(textOf(label.pLabelName));
  });
}

} // namespace

VkResult lavasync_SetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT* info) {
  return guarded(handle, "vkSetDebugUtilsObjectNameEXT", [&](Device& device) {
    auto* object = reinterpret_cast<void*>(info->objectHandle);
    switch (info->objectType) {
    case VK_OBJECT_TYPE_SEMAPHORE:
    case VK_OBJECT_TYPE_FENCE: SyncObject::from(object).setDebugName(device, info->pObjectName); break;
    case VK_OBJECT_TYPE_DEVICE_MEMORY:
      nameMemory(device, static_cast<VkDeviceMemory>(object), info->pObjectName);
      break;
    case VK_OBJECT_TYPE_QUEUE: Queue::from(static_cast<VkQueue>(object)).nameInTrace(textOf(info->pObjectName)); break;
    case VK_OBJECT_TYPE_COMMAND_BUFFER:
      changeWords(object, [&](Words& words) { words.name = textOf(info->pObjectName); });
      break;
    default: break;
    }
    return mesa_SetDebugUtilsObjectNameEXT(handle, info);
  });
}

// A new command buffer may have the handle of one that was freed.
VkResult lavasync_AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo* info,
                                         VkCommandBuffer* buffers) {
  const VkResult result = mesa_AllocateCommandBuffers(device, info, buffers);
  for (VkCommandBuffer commands : std::span(buffers, result == VK_SUCCESS ? info->commandBufferCount : 0)) {
    changeWords(commands, [](Words& words) { words = {}; });
  }
  return result;
}

VkResult lavasync_BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* info) {
  changeWords(commands, [](Words& words) { words.labels.clear(); });
  return mesa_BeginCommandBuffer(commands, info);
}

void lavasync_CmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  labelCommands(commands, *label);
  mesa_CmdBeginDebugUtilsLabelEXT(commands, label);
}

void lavasync_CmdInsertDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  labelCommands(commands, *label);
  mesa_CmdInsertDebugUtilsLabelEXT(commands, label);
}

void lavasync_QueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  changeWords(queue, [&](Words& words) { words.labels.push_back(textOf(label->pLabelName)); });
  mesa_QueueBeginDebugUtilsLabelEXT(queue, label);
}

void lavasync_QueueEndDebugUtilsLabelEXT(VkQueue queue) {
  changeWords(queue, [](Words& words) {
    if (!words.labels.empty()) words.labels.pop_back();
  });
  mesa_QueueEndDebugUtilsLabelEXT(queue);
}

void lavasync_QueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  const Tracer* tracer = Queue::from(queue).device().tracer();
  if (tracer != nullptr && label->pLabelName != nullptr) tracer->remark(trace::Act::Label, label->pLabelName);
  mesa_QueueInsertDebugUtilsLabelEXT(queue, label);
}
