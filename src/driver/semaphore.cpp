// The entry points of semaphores.
#include "driver/errors.h"
#include "driver/handle_types.h"
#include "driver/sync_object.h"
#include "driver/waiting.h"
#include "driver/watchdog.h"

using namespace lavasync;

namespace {

LAVASYNC_HOT std::shared_ptr<Payload> counterOf(VkSemaphore semaphore) {
  std::shared_ptr<Payload> payload = SyncObject::from(semaphore).current();
  if (payload->rule() == Rule::Binary) throw Failure(Cause::BadRequest, "a binary semaphore has no value on the host");
  return payload;
}

} // namespace

VkResult lavasync_CreateSemaphore(VkDevice handle, const VkSemaphoreCreateInfo* info,
                                  const VkAllocationCallbacks* allocator, VkSemaphore* semaphore) {
  return guarded(handle, "vkCreateSemaphore", [&](Device& device) {
    const auto* type =
        findInChain<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const bool timeline = type != nullptr && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    const ExportOptions options = exportOptions(
        &HandleTypeRow::semaphore,
        findInChain<VkExportSemaphoreCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO),
        findInChain<VkExportSemaphoreWin32HandleInfoKHR>(info->pNext,
                                                         VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR));
    *semaphore = static_cast<VkSemaphore>(SyncObject::create(device, allocator,
                                                             timeline ? Use::TimelineSemaphore : Use::BinarySemaphore,
                                                             timeline ? type->initialValue : 0, options));
    return VK_SUCCESS;
  });
}

void lavasync_DestroySemaphore(VkDevice handle, VkSemaphore semaphore, const VkAllocationCallbacks* allocator) {
  SyncObject::destroy(Device::from(handle), allocator, semaphore);
}

VkResult lavasync_GetSemaphoreWin32HandleKHR(VkDevice handle, const VkSemaphoreGetWin32HandleInfoKHR* info,
                                             HANDLE* exported) {
  const auto body = [&](const Device& device) {
    const HandleType type = handleType(&HandleTypeRow::semaphore, info->handleType);
    *exported = SyncObject::from(info->semaphore).exportAs(device, type);
    return VK_SUCCESS;
  };
  return guarded(handle, "vkGetSemaphoreWin32HandleKHR", body, VK_ERROR_TOO_MANY_OBJECTS);
}

VkResult lavasync_ImportSemaphoreWin32HandleKHR(VkDevice handle, const VkImportSemaphoreWin32HandleInfoKHR* info) {
  return guarded(handle, "vkImportSemaphoreWin32HandleKHR", [&](Device& device) {
    SyncObject::from(info->semaphore)
        .import(device, importSource(&HandleTypeRow::semaphore, *info),
                (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
    return VK_SUCCESS;
  });
}

VkResult lavasync_GetSemaphoreCounterValue(VkDevice handle, VkSemaphore semaphore, uint64_t* value) {
  return guarded(handle, "vkGetSemaphoreCounterValue", [&](Device& device) {
    const std::shared_ptr<Payload> payload = counterOf(semaphore);
    *value = payload->value();
    if (const Shaker* shaker = device.shaker()) shaker->look(*payload);
    // A removed Direct3D device's fences read as this, which a program that polls would take for "all done".
    if (*value == UINT64_MAX && payload->rule() == Rule::D3d12) {
      const Target target = payload->aim(*value);
      const Outlook outlook = payload->outlook(target);
      if (outlook.state == Outlook::State::Doomed && !payload->reached(target)) {
        static_cast<void>(reportDoom(device, *payload, outlook.reason, payload->title(), true));
      }
    }
    return device.lost() ? device.quiesce() : VK_SUCCESS;
  });
}

LAVASYNC_HOT VkResult lavasync_SignalSemaphore(VkDevice handle, const VkSemaphoreSignalInfo* info) {
  return guarded(handle, "vkSignalSemaphore", [&](const Device& device) {
    const std::shared_ptr<Payload> payload = counterOf(info->semaphore);
    requireWritable(*payload);
    if (const Tracer* tracer = device.tracer()) tracer->signal(*payload, info->value);
    if (!payload->signal(info->value)) throw Failure(Cause::Unavailable, payload->title() + " refused the signal");
    return VK_SUCCESS;
  });
}

LAVASYNC_HOT VkResult lavasync_WaitSemaphores(VkDevice handle, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  return guarded(handle, "vkWaitSemaphores", [&](Device& device) {
    return waitOnHost(device, "vkWaitSemaphores", info->semaphoreCount, (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) != 0,
                      timeout, [&](uint32_t i) { return Awaited{counterOf(info->pSemaphores[i]), info->pValues[i]}; });
  });
}
