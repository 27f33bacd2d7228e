#include "driver/device.h"

#include "driver/dxvk.h"
#include "driver/log.h"
#include "driver/shader_cache.h"

#include <algorithm>
#include <array>
#include <cstdio>

namespace lavasync {
namespace {

bool hasSeveralQueues(std::span<const VkDeviceQueueCreateInfo> families) {
  return std::ranges::any_of(families, [](const auto& one) { return one.queueFamilyIndex != 0 || one.queueCount > 1; });
}

} // namespace

Device::Device(VkDevice handle, std::span<const VkDeviceQueueCreateInfo> families, const char* engine)
    : handle_(handle), servesDxvk_(settings_.dxvk && engine != nullptr && std::string_view(engine) == "DXVK"),
      party_{.firstQueue = firstQueueId(randomNumber(), hasSeveralQueues(families)),
             .warn = [this](const std::string& message) { logWarning(message); }} {
  for (const std::string& complaint : settings_.complaints) logWarning(complaint);
  if (servesDxvk_) answerDxvk();
  if (settings_.shakeSeed != 0) shaker_ = std::make_unique<Shaker>(settings_.shakeSeed, *party_.host);
  try {
    tracer_ = Tracer::join();
  } catch (const Failure& failure) {
    printLine("warning", (std::string("this process is left out of the trace: ") + failure.what()).c_str());
  }
  std::array<uint32_t, kQueuesInFamily.size()> made{};
  for (const VkDeviceQueueCreateInfo& asked : families) {
    const uint32_t family = asked.queueFamilyIndex;
    const std::string name = "queue family " + std::to_string(family);
    if (family >= made.size()) throw Failure(Cause::BadRequest, "there is no " + name);
    // Programs list a family twice, or ask for more queues than they use, and most drivers let them.
    const uint32_t count = std::min(asked.queueCount, kQueuesInFamily.at(family));
    if (count < asked.queueCount)
      logWarning("vkCreateDevice: " + name + " has only " + std::to_string(count) + " queues");
    for (uint32_t& index = made.at(family); index < count; ++index) queues_.emplace_back(*this, asked, index);
  }
  mesa_threads_await_start();
}

void Device::settle() noexcept {
  for (Queue& queue : queues_) queue.settle();
}

VkResult Device::quiesce() noexcept {
  // Another thread may be half-way through losing the device.
  while (!lost() && !processIsExiting()) SwitchToThread();
  for (Queue& queue : queues_) queue.quiesce();
  return VK_ERROR_DEVICE_LOST;
}

void Device::print(const char* severity, const char* message) const noexcept {
  if (settings_.logToStderr) printLine(severity, message);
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
  if (tracer_) tracer_->remark(trace::Act::Loss, reason);
  mesa_device_set_lost(handle_, reason);
  lost_ = true;
  for (Queue& queue : queues_) queue.wake();
}

} // namespace lavasync

using namespace lavasync;

VkResult lavasync_CreateDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo* info,
                               const VkAllocationCallbacks* allocator, VkDevice* device) {
  // Lavapipe keeps its one queue for its context; the program sees only ours.
  const float priority = 1;
  const VkDeviceQueueCreateInfo one{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  VkDeviceCreateInfo plain = *info;
  plain.queueCreateInfoCount = 1;
  plain.pQueueCreateInfos = &one;
  openShaderCache();
  VkDevice handle = VK_NULL_HANDLE;
  if (const VkResult result = mesa_CreateDevice(physicalDevice, &plain, allocator, &handle); result != VK_SUCCESS) {
    return result;
  }
  const char* engine = mesa_device_adopt(handle);
  try {
    *mesa_device_state(handle) =
        std::make_unique<Device>(handle, std::span(info->pQueueCreateInfos, info->queueCreateInfoCount), engine)
            .release();
  } catch (const std::exception& error) {
    mesa_report(handle, true, error.what());
    mesa_DestroyDevice(handle, allocator);
    const auto* failure = dynamic_cast<const Failure*>(&error);
    return failure != nullptr && failure->cause() == Cause::BadRequest ? VK_ERROR_INITIALIZATION_FAILED
                                                                       : VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  *device = handle;
  return VK_SUCCESS;
}
