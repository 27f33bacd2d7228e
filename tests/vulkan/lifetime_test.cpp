// A call keeps its payload while another thread takes that away from the semaphore or fence.
#include "support/fixture.h"

namespace lavasync::tests {
namespace {

class Lifetimes : public Fixture {
protected:
  template <typename Object> void import(Object into, Object from, VkFlags type, bool temporary) {
    Import source = exportOf(gpu, from, type);
    source.temporary = temporary;
    require(tryImport(gpu, into, source), "importing");
    source.close();
  }
};

TEST_F(Lifetimes, AHostWaitOutlivesTheTemporaryImportThatAQueueWaitEnds) {
  VkSemaphore source = makeSemaphore(gpu, kBinary, {kD3d12});
  VkSemaphore semaphore = makeSemaphore(gpu, kBinary);
  import(semaphore, source, kD3d12, true);
  std::future<VkResult> wait = blockedWait({semaphore, 2});
  PageView(gpu, source, kD3d12).awaitSleepers(1);
  signal(gpu, source, 1);
  await(gpu, submit(gpu, {.waits = {{semaphore, 1}}}, Via::D3d12Struct));
  EXPECT_EQ(wait.wait_for(kSeveralLooks), std::future_status::timeout);
  signal(gpu, source, 2);
  EXPECT_EQ(wait.get(), VK_SUCCESS);
}

TEST_F(Lifetimes, AFenceWaitOutlivesAResetOrAnotherImport) {
  for (const bool temporary : {true, false}) {
    VkFence source = makeFence(gpu, {kOpaque});
    VkFence fence = makeFence(gpu);
    import(fence, source, kOpaque, temporary);
    auto wait = std::async(std::launch::async, [&] { return tryWait(gpu, fence); });
    PageView(Handle(exportOf(gpu, source, kOpaque).handle).get()).awaitSleepers(1);
    if (temporary) {
      EXPECT_EQ(gpu.vkResetFences(gpu.device, 1, &fence), VK_SUCCESS);
    } else {
      import(fence, makeFence(gpu, {kOpaque}), kOpaque, false);
    }
    EXPECT_EQ(wait.wait_for(kSeveralLooks), std::future_status::timeout);
    EXPECT_EQ(trySubmit(gpu, {}, source), VK_SUCCESS);
    EXPECT_EQ(wait.get(), VK_SUCCESS);
  }
}

TEST_F(Lifetimes, ShortCallsSeeOnePayloadOrTheOtherWhileTemporaryImportsComeAndGo) {
  VkSemaphore source = makeSemaphore(gpu, kBinary, {kD3d12});
  VkSemaphore semaphore = makeSemaphore(gpu, kBinary, {kD3d12});
  signal(gpu, source, 7);
  signal(gpu, semaphore, 7);
  std::atomic<bool> over{false};
  auto user = std::async(std::launch::async, [&] {
    for (uint32_t call = 0; !over; ++call) {
      signal(gpu, semaphore, 7);
      require(valueOf(gpu, semaphore) == 7, "the value is not 7");
      await(gpu, Step{semaphore, 7});
      if (call % 4096 == 0) exportOf(gpu, semaphore, kD3d12).close();
    }
  });
  const Batch batch{.waits = {{semaphore, 7}}};
  for (int round = 0; round < 1000 && !HasFailure(); ++round) {
    EXPECT_NO_THROW(import(semaphore, source, kD3d12, true));
    EXPECT_EQ(trySubmit(gpu, {&batch, 1}, VK_NULL_HANDLE, Via::D3d12Struct), VK_SUCCESS);
  }
  over = true;
  EXPECT_NO_THROW(user.get());
}

} // namespace
} // namespace lavasync::tests
