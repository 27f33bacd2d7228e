// Peers that are killed, exit or lose their device.
#include "support/fixture.h"
#include "win32/process.h"

namespace lavasync::tests {
namespace {

constexpr Nanoseconds kNoticed = seconds(1);

class Deaths : public Fixture {
protected:
  Peer victim;
  [[nodiscard]] std::string died() const { return "process " + std::to_string(pid_) + " died"; }

private:
  DWORD pid_ = victim.pid();
};

TEST_F(Deaths, AHostWaitForADeadPromiseLosesTheDeviceAndSaysWhy) {
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque, Name(L"frames")});
  promise(victim, {victim.run([](Gpu& theirs) {
                     return importSemaphore(theirs, kTimeline, {kOpaque, nullptr, Name(L"frames")});
                   }),
                   7});
  std::future<VkResult> wait = blockedWait({semaphore, 7});
  victim.kill();
  EXPECT_EQ(wait.wait_for(kNoticed), std::future_status::ready);
  EXPECT_EQ(wait.get(), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({died(), "\"frames\"", "to reach 7"}));
}

TEST_F(Deaths, AQueueWaitForADeadPromiseLosesTheDeviceAndRunsNothing) {
  Gpu second;
  Gpu third;
  const std::array<std::tuple<Gpu&, VkSemaphoreType, VkFlags>, 3> cases{
      {{gpu, kBinary, kOpaque}, {second, kTimeline, kKmt}, {third, kTimeline, kD3d12}}};
  std::vector<std::pair<VkFence, HostBuffer>> waiting;
  for (const auto& [device, type, handleType] : cases) {
    Gpu& waiter = device;
    const Shared shared = share(waiter, victim, type, handleType);
    promise(victim, {shared.there, 1});
    const HostBuffer mark = HostBuffer::make(waiter, 4);
    mark.words[0] = 0;
    VkCommandBuffer fill =
        waiter.record([&](VkCommandBuffer commands) { waiter.vkCmdFillBuffer(commands, mark.buffer, 0, 4, 1); });
    waiting.emplace_back(submit(waiter, {{{shared.here, 1}}, {fill}}), mark);
    requireBlocked(waiter, waiting.back().first);
  }
  victim.kill();
  for (size_t i = 0; i < cases.size(); ++i) {
    Gpu& waiter = std::get<0>(cases.at(i));
    EXPECT_EQ(tryWait(waiter, waiting[i].first, kNoticed), VK_ERROR_DEVICE_LOST);
    EXPECT_EQ(waiting[i].second.words[0], 0U);
    EXPECT_EQ(waiter.vkDeviceWaitIdle(waiter.device), VK_ERROR_DEVICE_LOST);
    EXPECT_TRUE(logged(waiter.takeMessages(), {died(), "the queue"}));
  }
}

TEST_F(Deaths, AProgramThatOnlyPollsAFenceLearnsOfIt) {
  VkFence fence = makeFence(gpu, {kOpaque});
  victim.run([import = victim.receive(exportOf(gpu, fence, kOpaque))](Gpu& theirs) {
    const Batch gated{.commands = {Gate::make(theirs).commands}};
    require(trySubmit(theirs, {&gated, 1}, importFence(theirs, import)), "vkQueueSubmit");
  });
  EXPECT_EQ(gpu.vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);
  victim.kill();
  eventually([&] { return gpu.vkGetFenceStatus(gpu.device, fence) == VK_ERROR_DEVICE_LOST; }, "the device is lost");
  EXPECT_TRUE(loggedOnce({died()}));
}

TEST_F(Deaths, ALivePromiseKeepsTheWaitAndEveryoneElseKeepsThePayload) {
  const Shared shared = share(gpu, victim, kTimeline);
  VkSemaphore other = peer().run([import = peer().receive(exportOf(gpu, shared.here, kOpaque))](Gpu& theirs) {
    return importSemaphore(theirs, kTimeline, import);
  });
  promise(victim, {shared.there, 5});
  const Gate gate = promise(peer(), {other, 6});
  victim.kill();
  EXPECT_EQ(tryWait(gpu, {shared.here, 5}, kSeveralLooks), VK_TIMEOUT);
  peer().run([=](Gpu& theirs) { gate.open(theirs); });
  EXPECT_EQ(tryWait(gpu, {shared.here, 5}), VK_SUCCESS);
  EXPECT_EQ(tryWait(gpu, {shared.here, 7}, kSeveralLooks), VK_TIMEOUT);
}

TEST_F(Deaths, AWaitForAnyGoesOnWhileOneTargetCanStillBeMet) {
  const Shared frame = share(gpu, victim, kTimeline);
  const Shared other = share(gpu, victim, kTimeline);
  promise(victim, {frame.there, 1});
  promise(victim, {other.there, 1});
  victim.kill();
  for (const VkFlags type : {0U, kOpaque}) {
    VkSemaphore quit = makeSemaphore(gpu, kTimeline, {type});
    EXPECT_EQ(tryWait(gpu, {{frame.here, 1}, {quit, 1}}, true, kSeveralLooks), VK_TIMEOUT);
    signal(gpu, quit, 1);
    EXPECT_EQ(tryWait(gpu, {{frame.here, 1}, {quit, 1}}, true), VK_SUCCESS);
  }
  EXPECT_TRUE(loggedOnce({died(), "may still end it"}));
  EXPECT_EQ(tryWait(gpu, {{frame.here, 1}, {other.here, 1}}, true, kNoticed), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({died()}));
}

TEST_F(Deaths, AWaitForAllIsLostWithItsFirstDoomedTarget) {
  const Shared frame = share(gpu, victim, kTimeline);
  promise(victim, {frame.there, 1});
  victim.kill();
  EXPECT_EQ(tryWait(gpu, {{makeSemaphore(gpu, kTimeline), 1}, {frame.here, 1}}, false, kNoticed), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({died()}));
}

TEST_F(Deaths, OnRequestTheWaitsGoOnSoThatTheProgramCanRecover) {
  const auto patient = gpuWith({{L"LAVASYNC_DEAD_PEER", L"Wait"}});
  const Shared frame = share(*patient, victim, kTimeline);
  promise(victim, {frame.there, 1});
  VkFence behind = submit(*patient, {.waits = {{frame.here, 1}}});
  victim.kill();
  for (int slice = 0; slice < 2; ++slice) EXPECT_EQ(tryWait(*patient, {frame.here, 1}, kSeveralLooks), VK_TIMEOUT);
  requireBlocked(*patient, behind);
  EXPECT_TRUE(logged(patient->takeMessages(), {died(), "LAVASYNC_DEAD_PEER"}));
  signal(*patient, frame.here, 1);
  EXPECT_EQ(tryWait(*patient, behind), VK_SUCCESS);
}

TEST_F(Deaths, AWaitAboveTheDeadPromiseGoesOn) {
  const Shared shared = share(gpu, victim, kTimeline);
  promise(victim, {shared.there, 5});
  victim.kill();
  EXPECT_EQ(tryWait(gpu, {shared.here, 6}, kSeveralLooks), VK_TIMEOUT);
}

TEST_F(Deaths, AReusedProcessIdFoolsNobody) {
  const Shared shared = share(gpu, victim, kTimeline);
  promise(victim, {shared.there, 1});
  victim.kill();
  const PageView page(gpu, shared.here);
  Word& holder = page->holders[1].process;
  ASSERT_EQ(pidOf(holder.load()), victim.pid());
  holder.store((uint64_t{peer().pid()} << 32U) | static_cast<uint32_t>(holder.load()));
  EXPECT_EQ(tryWait(gpu, {shared.here, 1}, kNoticed), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({"died"}));
}

TEST_F(Deaths, APeerThatOwesNothingHarmsNobody) {
  const Shared shared = share(gpu, victim, kTimeline);
  victim.run([=](Gpu& theirs) { await(theirs, submit(theirs, {.signals = {{shared.there, 1}}})); });
  victim.exit();
  EXPECT_EQ(tryWait(gpu, {shared.here, 2}, kSeveralLooks), VK_TIMEOUT);
  EXPECT_EQ(valueOf(gpu, shared.here), 1U);
}

TEST_F(Deaths, AProcessCanExitWhileItsQueueWaits) {
  const Shared shared = share(gpu, victim, kTimeline);
  victim.run([=](Gpu& theirs) { requireBlocked(theirs, submit(theirs, {.waits = {{shared.there, 1}}})); });
  EXPECT_NO_THROW(victim.exit());
}

TEST_F(Deaths, DestroyingADeviceWithStuckWorkReturnsAndTellsItsPeers) {
  for (const bool behindAnEvent : {false, true}) {
    Gpu waiter;
    const Shared shared = share(waiter, victim, kTimeline);
    victim.run([=, import = victim.receive(exportOf(waiter, shared.here, kOpaque))] {
      Gpu doomed;
      VkSemaphore semaphore = importSemaphore(doomed, kTimeline, import);
      Batch stuck{.waits = {{semaphore, behindAnEvent ? 0U : 1U}}, .signals = {{semaphore, 2}}};
      if (behindAnEvent) stuck.commands = {Gate::make(doomed).commands};
      requireBlocked(doomed, submit(doomed, stuck));
      doomed.vkDestroyDevice(std::exchange(doomed.device, VK_NULL_HANDLE), nullptr);
    });
    EXPECT_EQ(tryWait(waiter, {shared.here, 2}, kNoticed), VK_ERROR_DEVICE_LOST);
    EXPECT_TRUE(logged(waiter.takeMessages(), {"lost its device"}));
  }
}

TEST_F(Deaths, KilledSleepersGiveTheirRoomBack) {
  const Shared shared = share(gpu, victim, kTimeline);
  const PageView page(gpu, shared.here);
  victim.run([=](Gpu& theirs) {
    for (int i = 0; i < 64; ++i) std::thread([=, &theirs] { tryWait(theirs, {shared.there, 9}, kForever); }).detach();
  });
  page.awaitSleepers(64);
  victim.kill();

  std::future<VkResult> wait = blockedWait({shared.here, 1});
  eventually([&] { return page->counters.sleepers.load() == 1; }, "only the live sleeper is listed");
  signal(gpu, shared.here, 1);
  EXPECT_EQ(wait.get(), VK_SUCCESS);
}

TEST_F(Deaths, ABinaryWaitThatDiedSwallowsNoSignal) {
  const Shared shared = share(gpu, victim, kBinary);
  victim.run([=](Gpu& theirs) { requireBlocked(theirs, submit(theirs, {.waits = {{shared.there}}})); });
  victim.kill();
  Gpu successor;
  VkSemaphore again = importSemaphore(successor, kBinary, exportOf(gpu, shared.here, kOpaque));
  for (int round = 0; round < 2; ++round) {
    VkFence done = submit(successor, {.waits = {{again}}});
    requireBlocked(successor, done);
    submit(gpu, {.signals = {{shared.here}}});
    EXPECT_EQ(tryWait(successor, done), VK_SUCCESS);
  }
}

} // namespace
} // namespace lavasync::tests
