// What lavapipe could do before still works.
#include "support/fixture.h"

namespace lavasync::tests {
namespace {

using Unshared = Fixture;

TEST_F(Unshared, SemaphoresAndFencesOrderWorkAndNeedNoKernelObject) {
  const Footprint before = Footprint::now();
  VkSemaphore timeline = makeSemaphore(gpu, kTimeline);
  VkSemaphore binary = makeSemaphore(gpu, kBinary);
  submit(gpu, {.waits = {{timeline, 1}}, .signals = {{binary}}});
  VkFence done = submit(gpu, {.waits = {{binary}}, .signals = {{timeline, 2}}});
  requireBlocked(gpu, done);
  EXPECT_EQ(gpu.vkGetFenceStatus(gpu.device, done), VK_NOT_READY);
  signal(gpu, timeline, 1);
  await(gpu, done);
  EXPECT_EQ(valueOf(gpu, timeline), 2U);
  EXPECT_EQ(Footprint::now(), before);
}

TEST_F(Unshared, EventsGoBothWays) {
  const Gate gate = Gate::make(gpu);
  VkEvent answer = Gate::make(gpu).event;
  VkCommandBuffer set = gpu.record(
      [&](VkCommandBuffer commands) { gpu.vkCmdSetEvent(commands, answer, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT); });
  VkFence done = submit(gpu, {.commands = {gate.commands, set}});
  requireBlocked(gpu, done);
  EXPECT_EQ(gpu.vkGetEventStatus(gpu.device, answer), VK_EVENT_RESET);
  gate.open(gpu);
  await(gpu, done);
  EXPECT_EQ(gpu.vkGetEventStatus(gpu.device, answer), VK_EVENT_SET);
}

TEST_F(Unshared, AWin32SwapchainPresents) {
  const std::unique_ptr<std::remove_pointer_t<HWND>, Releaser<DestroyWindow>> window(CreateWindowExW(
      0, L"STATIC", L"lavasync", WS_POPUP | WS_VISIBLE, 0, 0, 64, 64, nullptr, nullptr, nullptr, nullptr));
  ASSERT_TRUE(window);
  const VkWin32SurfaceCreateInfoKHR where{VK_STRUCTURE_TYPE_WIN32_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                          GetModuleHandleW(nullptr), window.get()};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  ASSERT_EQ(gpu.vkCreateWin32SurfaceKHR(gpu.instance, &where, nullptr, &surface), VK_SUCCESS);
  VkSwapchainKHR swapchain = gpu.make(gpu.vkCreateSwapchainKHR, gpu.vkDestroySwapchainKHR,
                                      VkSwapchainCreateInfoKHR{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                                               .surface = surface,
                                                               .minImageCount = 2,
                                                               .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                                               .imageExtent = {64, 64},
                                                               .imageArrayLayers = 1,
                                                               .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                                               .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                                               .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                                               .presentMode = VK_PRESENT_MODE_FIFO_KHR});
  std::array<VkImage, 8> images{};
  uint32_t count = images.size();
  ASSERT_EQ(gpu.vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, images.data()), VK_SUCCESS);
  VkSemaphore acquired = makeSemaphore(gpu, kBinary);
  VkSemaphore drawn = makeSemaphore(gpu, kBinary, {kOpaque});

  for (int frame = 0; frame < 6; ++frame) {
    uint32_t index = 0;
    VkFence ready = makeFence(gpu);
    ASSERT_EQ(gpu.vkAcquireNextImageKHR(gpu.device, swapchain, kPatience.count(), acquired, ready, &index), VK_SUCCESS);
    await(gpu, ready);
    const VkClearColorValue colour{.float32 = {static_cast<float>(frame % 2), 1, 0, 1}};
    const VkImageSubresourceRange all{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    submit(gpu, {{{acquired}},
                 {gpu.record([&](VkCommandBuffer commands) {
                   barrier(gpu, commands, images.at(index), Handover::Discard);
                   gpu.vkCmdClearColorImage(commands, images.at(index), VK_IMAGE_LAYOUT_GENERAL, &colour, 1, &all);
                 })},
                 {{drawn}}});
    const VkPresentInfoKHR present{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 1, &drawn, 1, &swapchain, &index};
    ASSERT_EQ(gpu.vkQueuePresentKHR(gpu.queue, &present), VK_SUCCESS);
  }
  EXPECT_EQ(gpu.vkQueueWaitIdle(gpu.queue), VK_SUCCESS);
  EXPECT_EQ(PageView(gpu, drawn)->counters.taken.load(), 6U) << "each present takes its semaphore's signal";

  uint32_t index = 0;
  ASSERT_EQ(gpu.vkAcquireNextImageKHR(gpu.device, swapchain, kPatience.count(), acquired, nullptr, &index), VK_SUCCESS);
  Peer victim;
  const Shared never = share(gpu, victim, kBinary);
  promise(victim, {never.there});
  victim.kill();
  const VkPresentInfoKHR present{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 1, &never.here, 1, &swapchain, &index};
  EXPECT_EQ(gpu.vkQueuePresentKHR(gpu.queue, &present), VK_ERROR_DEVICE_LOST)
      << "a frame that was never drawn is shown";
  EXPECT_TRUE(loggedOnce({"died"}));
  gpu.destroy(swapchain);
  gpu.vkDestroySurfaceKHR(gpu.instance, surface, nullptr);
}

} // namespace
} // namespace lavasync::tests
