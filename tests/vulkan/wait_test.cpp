// Waits on the host and on the queue.
#include "support/fixture.h"
#include "win32/process.h"

namespace lavasync::tests {
namespace {

using Waits = Fixture;
using EveryWait = HandleTypeFixture;
INSTANTIATE_TEST_SUITE_P(, EveryWait, testing::Values(kOpaque, kKmt, kD3d12), HandleTypeFixture::nameCase);

TEST_P(EveryWait, BlocksWhenTheSignalIsWithheldAfterAGoodRound) {
  const Shared shared = share(gpu, peer(), kTimeline, GetParam());
  uint64_t value = 0;
  for (const Via via : {Via::TimelineStruct, Via::Submit2, Via::TimelineStruct}) {
    VkFence done = submit(gpu, {.waits = {{shared.here, ++value}}}, via);
    std::future<VkResult> host = blockedWait({shared.here, value});
    requireBlocked(gpu, done);
    peer().run([=](Gpu& theirs) { submit(theirs, {.signals = {{shared.there, value}}}, via); });
    EXPECT_EQ(host.get(), VK_SUCCESS);
    EXPECT_EQ(tryWait(gpu, done), VK_SUCCESS);
  }
}

TEST_P(EveryWait, TimesOutNoEarlierThanAsked) {
  const Step never{makeSemaphore(gpu, kTimeline, {GetParam()}), 1};
  for (const int64_t nanoseconds : {0, 1, 50'000, 1'500'000, 130'000'000}) {
    const Nanoseconds start = steadyNow();
    EXPECT_EQ(tryWait(gpu, never, Nanoseconds(nanoseconds)), VK_TIMEOUT);
    EXPECT_GE((steadyNow() - start).count(), nanoseconds);
  }
}

TEST_F(Waits, HugeTimeoutsDoNotWrapAround) {
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
  uint64_t value = 0;
  for (const int64_t timeout : {int64_t{-1}, int64_t{-2}, INT64_MAX, INT64_MAX / 2, int64_t{1'000'000} << 32U}) {
    const Step step{semaphore, ++value};
    auto wait = std::async(std::launch::async, [&] { return tryWait(gpu, step, Nanoseconds(timeout)); });
    EXPECT_EQ(wait.wait_for(kGlance), std::future_status::timeout);
    signal(gpu, semaphore, value);
    EXPECT_EQ(wait.get(), VK_SUCCESS);
  }
}

TEST_F(Waits, ForAllAndAnyTakeHundredsOfMixedSemaphores) {
  std::vector<Step> steps(300);
  for (size_t i = 0; i < steps.size(); ++i) steps[i] = {makeSemaphore(gpu, kTimeline, {i % 2 == 0 ? kOpaque : 0}), 1};
  const Shared last = share(gpu, peer(), kTimeline);
  steps.push_back({last.here, 1});
  auto any = std::async(std::launch::async, [&] { return tryWait(gpu, steps, true); });
  auto all = std::async(std::launch::async, [&] { return tryWait(gpu, steps, false); });
  EXPECT_EQ(any.wait_for(kGlance), std::future_status::timeout);

  peer().run([=](Gpu& theirs) { signal(theirs, last.there, 1); });
  EXPECT_EQ(any.get(), VK_SUCCESS);
  for (size_t i = 0; i < 299; ++i) signal(gpu, steps[i].semaphore, 1);
  EXPECT_EQ(all.wait_for(kGlance), std::future_status::timeout);
  signal(gpu, steps[299].semaphore, 1);
  EXPECT_EQ(all.get(), VK_SUCCESS);
}

TEST_F(Waits, SubmitsNeverBlockOnAPeer) {
  const Shared shared = share(gpu, peer(), kTimeline);
  VkSemaphore finished = makeSemaphore(gpu, kTimeline);
  for (uint64_t value = 1; value <= 1000; ++value) submit(gpu, {{{shared.here, value}}, {}, {{finished, value}}});
  EXPECT_EQ(valueOf(gpu, finished), 0U);
  peer().run([=](Gpu& theirs) { signal(theirs, shared.there, 1000); });
  EXPECT_EQ(tryWait(gpu, {finished, 1000}), VK_SUCCESS);
}

TEST_F(Waits, TheQueueGoesOnWhenTheProgramStopsWaiting) {
  const Shared shared = share(gpu, peer(), kTimeline);
  for (uint64_t value = 1; value < 200; value += 2) {
    VkFence done = submit(gpu, {{{shared.here, value}}, {}, {{shared.here, value + 1}}});
    ASSERT_EQ(tryWait(gpu, done, Nanoseconds(0)), VK_TIMEOUT);
    signal(gpu, shared.here, value);
    await(gpu, done);
  }
  submit(gpu, {{{shared.here, 201}}, {}, {{shared.here, 202}}});
  EXPECT_EQ(peer().run([=](Gpu& theirs) {
    requireBlocked(theirs, Step{shared.there, 202});
    signal(theirs, shared.there, 201);
    return tryWait(theirs, {shared.there, 202});
  }),
            VK_SUCCESS);
}

TEST_F(Waits, EachBinaryWaitTakesOneSignal) {
  const Shared shared = share(gpu, peer(), kBinary);
  peer().run([=](Gpu& theirs) { await(theirs, submit(theirs, {.signals = {{shared.there}}})); });
  await(gpu, submit(gpu, {.waits = {{shared.here}}}));
  const Gate gate = promise(peer(), {shared.there});
  VkFence second = submit(gpu, {.waits = {{shared.here}}});
  requireBlocked(gpu, second);
  peer().run([=](Gpu& theirs) { gate.open(theirs); });
  EXPECT_EQ(tryWait(gpu, second), VK_SUCCESS);
}

TEST_F(Waits, DeviceWaitIdleWaitsForThePeer) {
  const Shared shared = share(gpu, peer(), kTimeline);
  submit(gpu, {.waits = {{shared.here, 1}}});
  auto idle = std::async(std::launch::async, [&] { return gpu.vkDeviceWaitIdle(gpu.device); });
  EXPECT_EQ(idle.wait_for(kGlance), std::future_status::timeout);
  peer().run([=](Gpu& theirs) { signal(theirs, shared.there, 1); });
  EXPECT_EQ(idle.get(), VK_SUCCESS);
}

} // namespace
} // namespace lavasync::tests
