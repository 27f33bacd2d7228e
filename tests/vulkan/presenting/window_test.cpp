// What a Win32 surface and its swapchain make of what happens to their window.
#include "support/intercept.h"
#include "vulkan/presenting/stage.h"

#include <utility>

namespace lavasync::tests::presenting {
namespace {

// The driver's calls of the function fail while the body runs. No two such functions may have the same type.
template <typename Result, typename... Arguments>
void whileFailing(Result (*function)(Arguments...), const std::function<void()>& body) {
  static bool failing = false;
  static const auto kOriginal = function;
  static bool intercepted = false;
  if (!std::exchange(intercepted, true)) {
    intercept(function, +[](Arguments... arguments) { return failing ? Result{} : kOriginal(arguments...); });
  }
  failing = true;
  body();
  failing = false;
}

class Win32Surface : public Stage {
protected:
  VkExtent2D presentRectangle(const Surface& of) {
    const auto rectangles =
        enumerate<VkRect2D>(LAVASYNC_VK(gpu, vkGetPhysicalDevicePresentRectanglesKHR), gpu.physical, of.get());
    require(rectangles.size() == 1 && rectangles[0].offset.x == 0 && rectangles[0].offset.y == 0,
            "there is not one rectangle at the origin");
    return rectangles[0].extent;
  }

  void expectEveryExtent(VkExtent2D expected) {
    const VkSurfaceCapabilitiesKHR capabilities = capabilitiesOf(gpu, surface);
    EXPECT_EQ(capabilities.currentExtent, expected);
    EXPECT_EQ(capabilities.minImageExtent, expected);
    EXPECT_EQ(capabilities.maxImageExtent, expected);
    EXPECT_EQ(presentRectangle(surface), expected);
  }

  static void expectFrame(const Swapchain& swapchain, VkResult expected, uint8_t seed) {
    const Acquired acquired = swapchain.tryAcquire();
    ASSERT_EQ(acquired.result, expected);
    EXPECT_EQ(swapchain.show(acquired.index, pattern(seed)), expected);
  }
};

TEST_F(Win32Surface, EveryExtentIsTheWindowsSizeWithBothSidesZeroOrNeither) {
  expectEveryExtent(kExtent);
  window.resize({90, 20});
  expectEveryExtent({90, 20});
  window.resize({90, 0});
  expectEveryExtent({0, 0});
}

TEST_F(Win32Surface, FramesAreSuboptimalWhileTheWindowHasAnotherSize) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  uint8_t seed = 0;
  for (const VkExtent2D size : {VkExtent2D{kExtent.width + 1, kExtent.height}, {kExtent.width, kExtent.height - 1}}) {
    const uint32_t held = swapchain.acquire();
    window.resize(size);
    EXPECT_EQ(swapchain.show(held, pattern(++seed)), VK_SUBOPTIMAL_KHR);
    expectFrame(swapchain, VK_SUBOPTIMAL_KHR, ++seed);
    EXPECT_EQ(window.shown({kExtent.width, 30}), pattern(seed, {kExtent.width, 30}));
    window.resize(kExtent);
    expectFrame(swapchain, VK_SUCCESS, ++seed);
  }
}

TEST_F(Win32Surface, AMinimisedWindowHasNoAreaUntilItIsRestored) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  ShowWindow(window.handle(), SW_MINIMIZE);
  expectEveryExtent({0, 0});
  for (uint8_t frame = 0; frame < 6; ++frame) expectFrame(swapchain, VK_SUBOPTIMAL_KHR, frame);
  ShowWindow(window.handle(), SW_RESTORE);
  expectFrame(swapchain, VK_SUCCESS, 9);
  EXPECT_EQ(window.shown(), pattern(9));
}

TEST_F(Win32Surface, ASwapchainWithNoAreaIsRefused) {
  ShowWindow(window.handle(), SW_MINIMIZE);
  EXPECT_EQ(tryMakeSwapchain(gpu, swapchainInfo(surface, {0, 0})), VK_ERROR_INITIALIZATION_FAILED);
  EXPECT_TRUE(logged(gpu.takeMessages(), {"no area"}));
}

TEST_F(Win32Surface, AHiddenWindowTakesFrames) {
  ShowWindow(window.handle(), SW_HIDE);
  expectFrame(Swapchain(gpu, swapchainInfo(surface)), VK_SUCCESS, 1);
}

TEST_F(Win32Surface, ADestroyedWindowLosesTheSurfaceAndEndsABlockedAcquire) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  swapchain.acquireAll();
  std::future<Acquired> blocked = swapchain.blockedAcquire();
  window.destroy();
  EXPECT_EQ(blocked.get().result, VK_ERROR_SURFACE_LOST_KHR);

  VkSemaphore drawn = makeSemaphore(gpu, kBinary, {kOpaque});
  submit(gpu, {.commands = {painting(gpu, swapchain.images()[0], pattern(1))}, .signals = {{drawn}}});
  VkFence done = makeFence(gpu);
  const VkSwapchainPresentFenceInfoEXT fence{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, nullptr, 1, &done};
  EXPECT_EQ(swapchain.present(0, drawn, &fence), VK_ERROR_SURFACE_LOST_KHR);
  await(gpu, done);
  EXPECT_EQ(PageView(gpu, drawn)->counters.taken.load(), 1U) << "a rejected present still takes its signal";
  EXPECT_EQ(swapchain.tryAcquire().result, VK_ERROR_SURFACE_LOST_KHR);
}

TEST_F(Win32Surface, OneWithNoWindowHasAnEmptyRectangleAndGetsNoSwapchain) {
  window.destroy();
  for (const Surface& lost : {surface, windowSurface(gpu, nullptr)}) {
    VkSurfaceCapabilitiesKHR capabilities{};
    EXPECT_EQ(gpu.vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu.physical, lost.get(), &capabilities),
              VK_ERROR_SURFACE_LOST_KHR);
    EXPECT_EQ(presentRectangle(lost), VkExtent2D{});
    EXPECT_EQ(tryMakeSwapchain(gpu, swapchainInfo(lost)), VK_ERROR_SURFACE_LOST_KHR);
    EXPECT_TRUE(logged(gpu.takeMessages(), {"window does not exist"}));
  }
}

TEST_F(Win32Surface, APresentToSeveralGivesEachResultAndReturnsTheGravest) {
  std::array<Window, 3> windows;
  std::vector<Surface> surfaces;
  std::vector<Swapchain> swapchains;
  std::vector<VkSwapchainKHR> handles;
  std::vector<uint32_t> indices;
  for (const Window& each : windows) {
    surfaces.push_back(windowSurface(gpu, each.handle()));
    const Swapchain& swapchain = swapchains.emplace_back(gpu, swapchainInfo(surfaces.back()));
    handles.push_back(swapchain.handle());
    indices.push_back(swapchain.acquire());
    await(gpu, submit(gpu, {.commands = {painting(gpu, swapchain.images().at(indices.back()), pattern(3))}}));
  }
  windows[0].resize({10, 10});
  windows[1].destroy();
  std::vector<VkResult> results(3, VK_ERROR_UNKNOWN);
  const VkPresentInfoKHR info{
      VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 0, nullptr, 3, handles.data(), indices.data(), results.data()};
  EXPECT_EQ(gpu.vkQueuePresentKHR(gpu.queue, &info), VK_ERROR_SURFACE_LOST_KHR);
  EXPECT_EQ(results, (std::vector{VK_SUBOPTIMAL_KHR, VK_ERROR_SURFACE_LOST_KHR, VK_SUCCESS}));
  EXPECT_EQ(windows[2].shown(), pattern(3));
}

TEST_F(Win32Surface, AWindowHasOneSwapchainThatIsNotRetired) {
  const Swapchain first(gpu, swapchainInfo(surface));
  EXPECT_EQ(tryMakeSwapchain(gpu, swapchainInfo(surface)), VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
  EXPECT_TRUE(logged(gpu.takeMessages(), {"the window has a swapchain"}));
  EXPECT_EQ(tryMakeSwapchain(gpu, swapchainInfo(windowSurface(gpu, window.handle()))),
            VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
  EXPECT_TRUE(logged(gpu.takeMessages(), {"the window has a swapchain"}));
  expectFrame(first, VK_SUCCESS, 1);

  VkSwapchainCreateInfoKHR successor = swapchainInfo(surface);
  successor.oldSwapchain = first.handle();
  EXPECT_EQ(tryMakeSwapchain(gpu, successor), VK_SUCCESS);
  EXPECT_EQ(tryMakeSwapchain(gpu, swapchainInfo(surface)), VK_SUCCESS);
}

TEST_F(Win32Surface, ASwapchainWithNoBitmapFailsAndStillRetiresTheOldOne) {
  const Swapchain first(gpu, swapchainInfo(surface));
  VkSwapchainCreateInfoKHR successor = swapchainInfo(surface);
  successor.oldSwapchain = first.handle();
  whileFailing(CreateDIBSection, [&] { EXPECT_EQ(tryMakeSwapchain(gpu, successor), VK_ERROR_OUT_OF_HOST_MEMORY); });
  EXPECT_EQ(tryMakeSwapchain(gpu, swapchainInfo(surface)), VK_SUCCESS);
}

TEST_F(Win32Surface, AFailedBlitCostsOnlyItsFrame) {
  const Swapchain swapchain(gpu, swapchainInfo(surface));
  whileFailing(StretchBlt, [&] { expectFrame(swapchain, VK_SUCCESS, 1); });
  EXPECT_NE(window.shown(), pattern(1));
  expectFrame(swapchain, VK_SUCCESS, 2);
  EXPECT_EQ(window.shown(), pattern(2));
}

TEST_F(Win32Surface, ASwapchainOutlivesTheThreadThatMadeIt) {
  const Swapchain swapchain =
      std::async(std::launch::async, [&] { return Swapchain(gpu, swapchainInfo(surface)); }).get();
  expectFrame(swapchain, VK_SUCCESS, 1);
  EXPECT_EQ(window.shown(), pattern(1));
}

} // namespace
} // namespace lavasync::tests::presenting
