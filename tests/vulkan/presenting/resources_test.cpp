// What swapchains leave behind, whether they are made or fail to be.
#include "vulkan/presenting/stage.h"

#include <malloc.h>

namespace lavasync::tests::presenting {
namespace {

// Wine's GetGuiResources always says 0, so this tries each slot of the table of GDI handles.
size_t gdiObjects() {
  size_t count = 0;
  for (ULONG slot = 1; slot <= 0xffff; ++slot) count += GetObjectType(ULongToHandle(slot)) != 0 ? 1 : 0;
  return count;
}

// Of the C runtime's heap, which the driver shares with this program.
size_t heapBlocks() {
  size_t count = 0;
  for (_HEAPINFO block{}; _heapwalk(&block) == _HEAPOK;) count += block._useflag == _USEDENTRY ? 1 : 0;
  return count;
}

// Fails every allocation after the first few, and knows which are not freed.
struct Rationed {
  int left = 0;
  std::set<void*> live;

  VkAllocationCallbacks callbacks() {
    return {.pUserData = this,
            .pfnAllocation = [](void* self, size_t size, size_t alignment, VkSystemAllocationScope) -> void* {
              auto& ration = *static_cast<Rationed*>(self);
              return ration.left-- > 0 ? *ration.live.insert(_aligned_malloc(size, alignment)).first : nullptr;
            },
            .pfnReallocation = [](void*, void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; },
            .pfnFree =
                [](void* self, void* block) {
                  if (block == nullptr) return;
                  ASSERT_EQ(static_cast<Rationed*>(self)->live.erase(block), 1U) << "a block is freed twice";
                  _aligned_free(block);
                }};
  }
};

using SwapchainResources = EitherStage;
INSTANTIATE_TEST_SUITE_P(On, SwapchainResources, EitherStage::platforms(), EitherStage::nameCase);

TEST_P(SwapchainResources, AThousandSurfacesAndSwapchainsLeaveNothing) {
  const auto rounds = [&](int count) {
    for (int round = 0; round < count; ++round) {
      {
        const Surface each = GetParam() == Platform::Win32 ? windowSurface(gpu, window.handle()) : headlessSurface(gpu);
        const Swapchain swapchain(gpu, swapchainInfo(each));
        const uint32_t index = swapchain.acquire();
        require(swapchain.presentAfter(drawing(gpu, swapchain.images().at(index), [](VkCommandBuffer) {}), index),
                "vkQueuePresentKHR");
      }
      require(gpu.destroyAll(), "the queue is stuck");
    }
  };
  rounds(20);
  const Footprint footprint = Footprint::now();
  const size_t objects = gdiObjects();
  const size_t blocks = heapBlocks();
  ASSERT_GT(objects, 0U);
  ASSERT_GT(blocks, 0U);
  rounds(1000);
  EXPECT_LT(heapBlocks(), blocks + 100);
  EXPECT_EQ(gdiObjects(), objects);
  EXPECT_EQ(Footprint::now(), footprint);
}

TEST_P(SwapchainResources, RunningOutOfMemoryAtAnyStepFreesEachBlockOnce) {
  const size_t objects = gdiObjects();
  for (int allowed = 0;; ++allowed) {
    Rationed ration{allowed};
    const VkAllocationCallbacks callbacks = ration.callbacks();
    const VkResult result = tryMakeSwapchain(gpu, swapchainInfo(surface), &callbacks);
    ASSERT_TRUE(ration.live.empty()) << "with " << allowed << " allocations";
    if (result == VK_SUCCESS) {
      EXPECT_GT(allowed, 4);
      break;
    }
    ASSERT_EQ(result, VK_ERROR_OUT_OF_HOST_MEMORY);
  }
  EXPECT_EQ(gdiObjects(), objects);
  gpu.takeMessages();
}

} // namespace
} // namespace lavasync::tests::presenting
