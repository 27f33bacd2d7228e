// What holds for a swapchain, on a window and on a headless surface alike.
#include "vulkan/presenting/stage.h"
#include "win32/process.h"

#include <algorithm>

namespace lavasync::tests::presenting {
namespace {

class Swapchains : public EitherStage {
protected:
  // With no window to look at, the image is taken back and read.
  Pixels presented(const Swapchain& swapchain, uint32_t index, VkExtent2D extent = kExtent) {
    if (GetParam() == Platform::Win32) return window.shown(extent);
    std::vector<uint32_t> taken{swapchain.acquire()};
    while (taken.back() != index) taken.push_back(swapchain.acquire());
    Pixels pixels = swapchain.read(index);
    for (const uint32_t each : taken) require(swapchain.release(each), "vkReleaseSwapchainImagesEXT");
    return pixels;
  }

  // Presents an image that a render pass has cleared to linear (1, 0.2, 0) through a view of that format.
  Pixels cleared(const VkSwapchainCreateInfoKHR& info, VkFormat viewFormat) {
    const Swapchain swapchain(gpu, info);
    const uint32_t index = swapchain.acquire();
    VkImage image = swapchain.images().at(index);
    const VkRenderingAttachmentInfo target{
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = makeView(gpu, image, viewFormat, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}),
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .clearValue = {.color = {.float32 = {1, 0.2F, 0, 1}}}};
    const VkRenderingInfo pass{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, kExtent}, 1, 0, 1, &target};
    VkCommandBuffer clearing = drawing(gpu, image, [&](VkCommandBuffer commands) {
      gpu.vkCmdBeginRendering(commands, &pass);
      gpu.vkCmdEndRendering(commands);
    });
    EXPECT_EQ(swapchain.presentAfter(clearing, index), VK_SUCCESS);
    gpu.destroy(target.imageView);
    return presented(swapchain, index);
  }

  static Pixels allOf(uint32_t colour) {
    Pixels pixels(size_t{kExtent.width} * kExtent.height, colour);
    return pixels;
  }
};
INSTANTIATE_TEST_SUITE_P(On, Swapchains, EitherStage::platforms(), EitherStage::nameCase);

TEST_P(Swapchains, EachFrameIsPresentedAndTakesItsSemaphoresSignal) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  VkSemaphore acquired = makeSemaphore(gpu, kBinary);
  VkSemaphore drawn = makeSemaphore(gpu, kBinary, {kOpaque});
  for (uint8_t frame = 0; frame < 6; ++frame) {
    uint32_t index = 0;
    VkFence ready = makeFence(gpu);
    ASSERT_EQ(gpu.vkAcquireNextImageKHR(gpu.device, swapchain.handle(), kPatience.count(), acquired, ready, &index),
              VK_SUCCESS);
    await(gpu, ready);
    submit(gpu, {{{acquired}}, {painting(gpu, swapchain.images().at(index), pattern(frame))}, {{drawn}}});
    ASSERT_EQ(swapchain.present(index, drawn), VK_SUCCESS);
    EXPECT_EQ(presented(swapchain, index), pattern(frame));
  }
  EXPECT_EQ(gpu.vkQueueWaitIdle(gpu.queue), VK_SUCCESS);
  EXPECT_EQ(PageView(gpu, drawn)->counters.taken.load(), 6U);
}

TEST_P(Swapchains, EveryOfferedFormatHasItsTwinAndPresentsItsColours) {
  // As read back, so that an RGBA image has red and blue changed over.
  std::map<VkFormat, Pixels> expected{{VK_FORMAT_B8G8R8A8_UNORM, allOf(0xff3300)},
                                      {VK_FORMAT_B8G8R8A8_SRGB, allOf(0xff7c00)}};
  if (GetParam() == Platform::Headless) {
    expected.insert({{VK_FORMAT_R8G8B8A8_UNORM, allOf(0x0033ff)}, {VK_FORMAT_R8G8B8A8_SRGB, allOf(0x007cff)}});
  }
  std::map<VkFormat, Pixels> got;
  for (const VkSurfaceFormatKHR& offered : formatsOf(gpu, surface)) {
    EXPECT_EQ(offered.colorSpace, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR);
    VkSwapchainCreateInfoKHR info = swapchainInfo(surface);
    info.imageFormat = offered.format;
    got[offered.format] = cleared(info, offered.format);
  }
  EXPECT_EQ(got, expected);
}

TEST_P(Swapchains, AMutableImageIsDrawnThroughAViewOfAnotherFormat) {
  const std::array formats{VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
  const VkImageFormatListCreateInfo list{VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, nullptr, 2, formats.data()};
  VkSwapchainCreateInfoKHR info = swapchainInfo(surface);
  info.pNext = &list;
  info.flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
  EXPECT_EQ(cleared(info, VK_FORMAT_B8G8R8A8_SRGB), allOf(0xff7c00));
}

TEST_P(Swapchains, WithEveryImageHeldAnAcquireWaitsOutItsTimeoutAndSignalsNothing) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  swapchain.acquireAll();
  VkSemaphore semaphore = makeSemaphore(gpu, kBinary, {kOpaque});
  VkFence fence = makeFence(gpu);
  for (const Nanoseconds timeout : std::array<Nanoseconds, 4>{{{}, Nanoseconds(1), milliseconds(5), kGlance}}) {
    const VkAcquireNextImageInfoKHR info{VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR,
                                         nullptr,
                                         swapchain.handle(),
                                         static_cast<uint64_t>(timeout.count()),
                                         semaphore,
                                         fence,
                                         1};
    uint32_t index = 0;
    const Nanoseconds start = steadyNow();
    EXPECT_EQ(LAVASYNC_VK(gpu, vkAcquireNextImage2KHR)(gpu.device, &info, &index),
              info.timeout == 0 ? VK_NOT_READY : VK_TIMEOUT);
    EXPECT_GE(steadyNow() - start, timeout);
  }
  EXPECT_EQ(gpu.vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);

  Gpu other;
  VkSemaphore twin = importSemaphore(other, kBinary, exportOf(gpu, semaphore, kOpaque));
  VkFence waited = submit(gpu, {.waits = {{semaphore}}});
  requireBlocked(gpu, waited);
  submit(other, {.signals = {{twin}}});
  await(gpu, waited);
}

TEST_P(Swapchains, ABlockedAcquireGetsTheImageThatIsPresentedOrReleased) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  swapchain.acquireAll();
  for (const uint64_t timeout : {UINT64_MAX, UINT64_MAX - 1, uint64_t{INT64_MAX}}) {
    std::future<Acquired> blocked = swapchain.blockedAcquire(timeout);
    if (timeout == UINT64_MAX) {
      std::vector<std::string> messages;
      eventually([&] { return !(messages = gpu.takeMessages()).empty(); }, "an endless acquire is reported");
      EXPECT_TRUE(logged(messages, {"holds every image"}));
    }
    EXPECT_EQ(timeout == UINT64_MAX ? swapchain.show(2, pattern(1)) : swapchain.release(2), VK_SUCCESS);
    const Acquired acquired = blocked.get();
    ASSERT_EQ(acquired.result, VK_SUCCESS);
    EXPECT_EQ(acquired.index, 2U);
  }
  EXPECT_EQ(swapchain.read(2), pattern(1));
}

TEST_P(Swapchains, APresentWhoseWaitLosesTheDeviceFailsAndSoDoesAllThatFollows) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  swapchain.acquireAll();
  Peer victim;
  const Shared never = share(gpu, victim, kBinary);
  promise(victim, {never.there});
  std::future<Acquired> blocked = swapchain.blockedAcquire();
  victim.kill();
  EXPECT_EQ(swapchain.present(0, never.here), VK_ERROR_DEVICE_LOST) << "a frame that was never drawn is shown";
  EXPECT_EQ(blocked.get().result, VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(swapchain.tryAcquire().result, VK_ERROR_DEVICE_LOST);
  VkSwapchainCreateInfoKHR next = swapchainInfo(surface);
  next.oldSwapchain = swapchain.handle();
  EXPECT_EQ(tryMakeSwapchain(gpu, next), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(logged(gpu.takeMessages(), {"died"}));
}

TEST_P(Swapchains, ARetiredOnePresentsWhatItHadAcquiredAndItsSuccessorOutlivesIt) {
  auto old = std::make_unique<Swapchain>(gpu, swapchainInfo(surface));
  const uint32_t held = old->acquire();
  constexpr VkExtent2D kLarger{100, 50};
  VkSwapchainCreateInfoKHR info = swapchainInfo(surface, kLarger);
  info.oldSwapchain = old->handle();
  window.resize(kLarger);
  const Swapchain successor(gpu, info);
  EXPECT_EQ(old->show(held, pattern(1)), GetParam() == Platform::Win32 ? VK_SUBOPTIMAL_KHR : VK_SUCCESS);
  old.reset();

  const uint32_t index = successor.acquire();
  EXPECT_EQ(successor.show(index, pattern(2, kLarger)), VK_SUCCESS);
  EXPECT_EQ(presented(successor, index, kLarger), pattern(2, kLarger));
}

TEST_P(Swapchains, AnImageBoundToASwapchainsMemoryIsWhatItPresents) {
  const VkSwapchainCreateInfoKHR info = swapchainInfo(surface);
  const Swapchain swapchain(gpu, info);
  swapchain.acquireAll();
  const VkImageSwapchainCreateInfoKHR from{VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR, nullptr,
                                           swapchain.handle()};
  VkImageCreateInfo like = imageInfo(info.imageFormat, kExtent.width, kExtent.height, info.imageUsage);
  like.pNext = &from;
  VkImage alias = makeImage(gpu, like);
  const VkBindImageMemorySwapchainInfoKHR to{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR, nullptr,
                                             swapchain.handle(), 1};
  const VkBindImageMemoryInfo bind{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &to, alias};
  ASSERT_EQ(LAVASYNC_VK(gpu, vkBindImageMemory2)(gpu.device, 1, &bind), VK_SUCCESS);
  EXPECT_EQ(swapchain.presentAfter(painting(gpu, alias, pattern(7)), 1), VK_SUCCESS);
  EXPECT_EQ(presented(swapchain, 1), pattern(7));
}

TEST_P(Swapchains, APresentTakesRegionsADeviceMaskAModeAndAFence) {
  const VkPresentModeKHR mode = VK_PRESENT_MODE_FIFO_KHR;
  const VkSwapchainPresentModesCreateInfoEXT modes{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODES_CREATE_INFO_EXT, nullptr,
                                                   1, &mode};
  const VkDeviceGroupSwapchainCreateInfoKHR local{VK_STRUCTURE_TYPE_DEVICE_GROUP_SWAPCHAIN_CREATE_INFO_KHR, &modes,
                                                  VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  VkSwapchainCreateInfoKHR info = swapchainInfo(surface);
  info.pNext = &local;
  info.flags = VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_EXT;
  const Swapchain swapchain(gpu, info);
  Pixels pixels = pattern(1);
  ASSERT_EQ(swapchain.show(swapchain.acquire(), pixels), VK_SUCCESS);

  pixels.at(2 * kExtent.width + 3) = 0xabcdef;
  const VkRectLayerKHR changed{{3, 2}, {1, 1}};
  const VkPresentRegionKHR region{1, &changed};
  const VkPresentRegionsKHR regions{VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, nullptr, 1, &region};
  const uint32_t mask = 1;
  const VkDeviceGroupPresentInfoKHR group{VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_INFO_KHR, &regions, 1, &mask,
                                          VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  const VkSwapchainPresentModeInfoEXT inMode{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_EXT, &group, 1, &mode};
  VkFence done = makeFence(gpu);
  const VkSwapchainPresentFenceInfoEXT fence{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, &inMode, 1, &done};
  const uint32_t index = swapchain.acquire();
  requireBlocked(gpu, done);
  ASSERT_EQ(swapchain.show(index, pixels, &fence), VK_SUCCESS);
  await(gpu, done);
  EXPECT_EQ(presented(swapchain, index), pixels);
}

TEST_P(Swapchains, TheSurfaceAnswersEveryExtendedQueryForEveryMode) {
  const auto modes = enumerate<VkPresentModeKHR>(LAVASYNC_VK(gpu, vkGetPhysicalDeviceSurfacePresentModesKHR),
                                                 gpu.physical, surface.get());
  EXPECT_EQ(std::ranges::count(modes, VK_PRESENT_MODE_FIFO_KHR), 1);
  for (const VkPresentModeKHR mode : modes) {
    const VkSurfacePresentModeEXT asked{VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_EXT, nullptr, mode};
    const VkPhysicalDeviceSurfaceInfo2KHR info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &asked,
                                               surface.get()};
    std::vector<VkPresentModeKHR> found(4, VK_PRESENT_MODE_MAX_ENUM_KHR);
    VkSurfacePresentModeCompatibilityEXT compatible{VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_EXT, nullptr,
                                                    4, found.data()};
    VkSurfacePresentScalingCapabilitiesEXT scaling{VK_STRUCTURE_TYPE_SURFACE_PRESENT_SCALING_CAPABILITIES_EXT,
                                                   &compatible, ~0U};
    VkSurfaceCapabilities2KHR all{VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, &scaling};
    ASSERT_EQ(LAVASYNC_VK(gpu, vkGetPhysicalDeviceSurfaceCapabilities2KHR)(gpu.physical, &info, &all), VK_SUCCESS);
    found.resize(compatible.presentModeCount);
    EXPECT_EQ(found, std::vector{mode});
    EXPECT_EQ(scaling.supportedPresentScaling, 0U);
    EXPECT_EQ(scaling.maxScaledImageExtent, capabilitiesOf(gpu, surface).maxImageExtent);
  }
}

TEST_P(Swapchains, EachQueuePresentsWhatAnotherHasDrawnWhileAThirdWaits) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  VkSemaphore drawn = makeSemaphore(gpu, kBinary);
  VkSemaphore go = makeSemaphore(gpu, kTimeline);
  for (uint8_t queue = 0; queue < 8; ++queue) {
    gpu.use((queue + 2) % 4);
    submit(gpu, {.waits = {{go, queue + 1U}}});
    gpu.use((queue + 1) % 4);
    const uint32_t index = swapchain.acquire();
    submit(gpu, {.commands = {painting(gpu, swapchain.images().at(index), pattern(queue))}, .signals = {{drawn}}});
    gpu.use(queue);
    VkBool32 supported = VK_FALSE;
    LAVASYNC_VK(gpu, vkGetPhysicalDeviceSurfaceSupportKHR)(gpu.physical, gpu.family, surface.get(), &supported);
    EXPECT_EQ(supported, VK_TRUE);
    ASSERT_EQ(swapchain.present(index, drawn), VK_SUCCESS);
    EXPECT_EQ(presented(swapchain, index), pattern(queue));
    signal(gpu, go, queue + 1U);
  }
}

TEST_P(Swapchains, TheGraphicsQueueOfTheOneDevicePresents) {
  VkBool32 supported = VK_FALSE;
  EXPECT_EQ(LAVASYNC_VK(gpu, vkGetPhysicalDeviceSurfaceSupportKHR)(gpu.physical, gpu.family, surface.get(), &supported),
            VK_SUCCESS);
  EXPECT_EQ(supported, VK_TRUE);
  VkDeviceGroupPresentCapabilitiesKHR group{VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_CAPABILITIES_KHR};
  EXPECT_EQ(LAVASYNC_VK(gpu, vkGetDeviceGroupPresentCapabilitiesKHR)(gpu.device, &group), VK_SUCCESS);
  EXPECT_EQ(group.presentMask[0], 1U);
  VkDeviceGroupPresentModeFlagsKHR modes = 0;
  EXPECT_EQ(LAVASYNC_VK(gpu, vkGetDeviceGroupSurfacePresentModesKHR)(gpu.device, surface.get(), &modes), VK_SUCCESS);
  EXPECT_EQ(modes, VkFlags{VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR});
}

TEST_P(Swapchains, ASurfaceAndASwapchainCanBeNamedAndUnnamed) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  for (const auto& [type, handle] : {std::pair<VkObjectType, void*>{VK_OBJECT_TYPE_SURFACE_KHR, surface.get()},
                                     {VK_OBJECT_TYPE_SWAPCHAIN_KHR, swapchain.handle()}}) {
    for (const char* name : std::array<const char*, 3>{"first", nullptr, "second"}) {
      const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                               reinterpret_cast<uint64_t>(handle), name};
      EXPECT_EQ(gpu.vkSetDebugUtilsObjectNameEXT(gpu.device, &info), VK_SUCCESS);
    }
  }
}

using SwapchainStructures = Fixture;

TEST_F(SwapchainStructures, WithANullSwapchainAnImageIsBoundToItsMemory) {
  VkImage image = makeImage(
      gpu, imageInfo(VK_FORMAT_B8G8R8A8_UNORM, kExtent.width, kExtent.height, VK_IMAGE_USAGE_TRANSFER_DST_BIT));
  VkMemoryRequirements needs{};
  gpu.vkGetImageMemoryRequirements(gpu.device, image, &needs);
  VkDeviceMemory memory = allocate(gpu, {.size = needs.size});
  const VkBindImageMemorySwapchainInfoKHR none{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR};
  const VkBindImageMemoryInfo bind{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &none, image, memory};
  ASSERT_EQ(LAVASYNC_VK(gpu, vkBindImageMemory2)(gpu.device, 1, &bind), VK_SUCCESS);
  await(gpu, submit(gpu, {.commands = {painting(gpu, image, pattern(9))}}));
  EXPECT_EQ(map(gpu, memory, needs.size)[1], 0xff010009);
}

} // namespace
} // namespace lavasync::tests::presenting
