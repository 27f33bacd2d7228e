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

} // namespace
} // namespace lavasync::tests
