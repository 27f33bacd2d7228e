// VK_KHR_win32_keyed_mutex.
#include "d3d11/shared.h"

namespace lavasync::tests {
namespace {

class KeyedSubmits : public Fixture, public testing::WithParamInterface<Via> {
protected:
  KeyedSubmits() : Fixture({.allQueues = true}) {}

  VkDeviceMemory import(const Opened& texture) { return Imported::make(gpu, plainImage(), texture.share()).memory; }
  VkFence send(const Batch& batch) { return submit(gpu, batch, GetParam()); }
};

TEST_P(KeyedSubmits, HoldUpTheirOwnQueueAlone) {
  const Opened texture = Opened::make(peer());
  VkDeviceMemory memory = import(texture);
  VkFence taken = send({.acquires = {{memory, 1}}});
  VkFence behind = send({.releases = {{memory, 2}}});
  gpu.use(1);
  await(gpu, send({}));
  requireBlocked(gpu, taken);
  requireBlocked(gpu, behind);
  texture.acquire(0);
  requireBlocked(gpu, taken);
  texture.release(1);
  await(gpu, behind);
  EXPECT_EQ(texture.tryAcquire(2, {}), S_OK) << "the release comes before the fence";
}

TEST_P(KeyedSubmits, HoldTheMutexUntilTheirCommandsHaveRun) {
  const Opened texture = Opened::make(peer());
  VkDeviceMemory memory = import(texture);
  const Gate gate = Gate::make(gpu);
  VkFence done = send({.commands = {gate.commands}, .acquires = {{memory, 0}}, .releases = {{memory, 1}}});
  texture.beginAcquire(1);
  gate.open(gpu);
  EXPECT_EQ(texture.peer.finish<HRESULT>(), S_OK);
  await(gpu, done);
}

TEST_P(KeyedSubmits, TakeNothingWhileASemaphoreIsAwaited) {
  const Opened texture = Opened::make(peer());
  VkDeviceMemory memory = import(texture);
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline);
  VkFence done = send({.waits = {{semaphore, 1}}, .acquires = {{memory, 0}}, .releases = {{memory, 1}}});
  requireBlocked(gpu, done);
  EXPECT_EQ(texture.tryAcquire(0, {}), S_OK);
  signal(gpu, semaphore, 1);
  requireBlocked(gpu, done);
  texture.release(0);
  await(gpu, done);
}

TEST_P(KeyedSubmits, WaitForEachOfSeveralMutexes) {
  const std::array textures{Opened::make(peer()), Opened::make(peer(), {.ntHandle = false})};
  const std::array memories{import(textures[0]), import(textures[1])};
  VkFence done =
      send({.acquires = {{memories[0], 1}, {memories[1], 2}}, .releases = {{memories[0], 3}, {memories[1], 4}}});
  for (uint64_t key = 1; const Opened& texture : textures) {
    requireBlocked(gpu, done);
    texture.acquire(0);
    texture.release(key++);
  }
  await(gpu, done);
  for (uint64_t key = 3; const Opened& texture : textures) EXPECT_EQ(texture.tryAcquire(key++, {}), S_OK);
}

TEST_P(KeyedSubmits, ThatTimeOutRunNothingAndAbandonWhatTheyHold) {
  const std::array textures{Opened::make(peer()), Opened::make(peer())};
  const HostBuffer mark = HostBuffer::make(gpu, 4);
  mark.words[0] = 0;
  VkFence done = send(
      {.commands = {gpu.record([&](VkCommandBuffer commands) { gpu.vkCmdFillBuffer(commands, mark.buffer, 0, 4, 1); })},
       .acquires = {{import(textures[0]), 0}, {import(textures[1]), 8, 50}}});
  EXPECT_EQ(tryWait(gpu, done), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({"pAcquireTimeouts", "to be released with key 8", "its keyed mutex is free, with key 0"}));
  EXPECT_EQ(mark.words[0], 0U);
  EXPECT_EQ(textures[0].tryAcquire(0), DXGI_ERROR_INVALID_CALL);
  EXPECT_EQ(textures[1].tryAcquire(0), S_OK);
}

TEST_P(KeyedSubmits, LoseTheDeviceToADeadHolder) {
  Peer holder;
  const Opened texture = Opened::make(holder);
  texture.acquire(0);
  VkFence done = send({.acquires = {{import(texture), 1}}});
  EXPECT_EQ(tryWait(gpu, done, kSeveralLooks), VK_TIMEOUT);
  holder.kill();
  EXPECT_EQ(tryWait(gpu, done), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({"process " + std::to_string(holder.pid()) + " died while it held the keyed mutex"}));
}

TEST_P(KeyedSubmits, RefuseMemoryThatHasNoMutexAndChangeNothing) {
  const Opened texture = Opened::make(peer());
  const Batch batch{.acquires = {{import(texture), 0}}, .releases = {{allocate(gpu, {.size = 64, .as = {kOpaque}})}}};
  EXPECT_EQ(trySubmit(gpu, {&batch, 1}, VK_NULL_HANDLE, GetParam()), VK_ERROR_UNKNOWN);
  EXPECT_TRUE(loggedOnce({"has no keyed mutex"}));
  await(gpu, send({}));
  EXPECT_EQ(texture.tryAcquire(0, {}), S_OK);
}

TEST_P(KeyedSubmits, CannotReleaseWhatAnotherHolds) {
  const Opened texture = Opened::make(peer());
  texture.acquire(0);
  await(gpu, send({.releases = {{import(texture), 1}}}));
  EXPECT_TRUE(loggedOnce({"not held"}));
  EXPECT_EQ(texture.tryRelease(2), S_OK);
  EXPECT_EQ(texture.tryAcquire(2, {}), S_OK);
}

TEST_P(KeyedSubmits, AbandonAMutexWhoseMemoryIsFreed) {
  const Opened texture = Opened::make(peer());
  VkDeviceMemory memory = import(texture);
  await(gpu, send({.acquires = {{memory, 0}}}));
  EXPECT_EQ(texture.tryAcquire(0, {}), kTimedOut);
  gpu.destroy(memory);
  EXPECT_EQ(texture.tryAcquire(0, {}), DXGI_ERROR_INVALID_CALL);
}

INSTANTIATE_TEST_SUITE_P(, KeyedSubmits, testing::Values(Via::TimelineStruct, Via::Submit2),
                         [](const auto& one) { return one.param == Via::Submit2 ? "Submit2" : "Submit"; });

} // namespace
} // namespace lavasync::tests
