// `lavasync inspect`, against real processes.
#include "support/inspection.h"

#include <nlohmann/json.hpp>

namespace lavasync::tests {
namespace {

using Json = nlohmann::json;
using Inspect = Fixture;

TEST_F(Inspect, ListsHoldersPromisesAndWaitersAndChangesNothing) {
  const Shared shared = share(gpu, peer(), kTimeline);
  allocate(gpu, {.size = 640, .as = {kKmt}});
  const Gate gate = promise(peer(), {shared.there, 3});
  std::future<VkResult> wait = blockedWait({shared.here, 2});
  const PageView page(gpu, shared.here);
  page.awaitSleepers(1);
  const auto bytes = [&] { return std::string(reinterpret_cast<const char*>(page.words().data()), sizeof(Page)); };
  const std::string before = bytes();

  const Inspection inspection(true);
  EXPECT_EQ(inspection.code, 0);
  Json payloads = Json::parse(inspection.output)["payloads"];
  ASSERT_EQ(payloads.size(), 2U) << inspection.output;
  if (payloads[0]["kind"] == "memory") std::swap(payloads[0], payloads[1]);
  EXPECT_EQ(payloads[0]["holders"][1], (Json{{"pid", peer().pid()}, {"program", "vulkan_tests.exe"}, {"promised", 3}}));
  EXPECT_EQ(payloads[0]["waiters"][0]["wanted"], 2);
  EXPECT_EQ(payloads[1]["bytes"], 640);
  EXPECT_TRUE(Inspection(false).says({"which has promised 3", "waits for 2", "640 bytes"}));
  EXPECT_TRUE(bytes() == before);

  peer().run([=](Gpu& theirs) { gate.open(theirs); });
  EXPECT_EQ(wait.get(), VK_SUCCESS);
}

TEST_F(Inspect, NamesACycleOfQueues) {
  const Shared left = share(gpu, peer(), kTimeline);
  const Shared right = share(gpu, peer(), kTimeline);
  VkFence done = submit(gpu, {{{left.here, 1}}, {}, {{right.here, 1}}});
  requireBlocked(gpu, done);
  EXPECT_EQ(Inspection(false).code, 0) << "one wait alone is no deadlock";
  peer().run([=](Gpu& theirs) { requireBlocked(theirs, submit(theirs, {{{right.there, 1}}, {}, {{left.there, 2}}})); });

  const Inspection text(false);
  EXPECT_EQ(text.code, 1);
  EXPECT_TRUE(
      text.says({"\nDeadlock:", "the queue of process " + std::to_string(peer().pid()),
                 "which process " + std::to_string(GetCurrentProcessId()) + " signals only after its own wait"}));
  EXPECT_EQ(Json::parse(Inspection(true).output)["deadlocks"][0]["cycle"].size(), 2U);
  signal(gpu, left.here, 1);
  EXPECT_EQ(tryWait(gpu, done), VK_SUCCESS);
}

TEST_F(Inspect, NamesADeadlockBetweenTwoQueuesOfOneDeviceSharedOrNot) {
  for (const VkFlags type : {kOpaque, VkFlags{0}}) {
    Gpu several({.allQueues = true});
    const Step left{makeSemaphore(several, kTimeline, {type}), 1};
    const Step right{makeSemaphore(several, kTimeline, {type}), 1};
    giveName(several, left.semaphore, "left");
    several.use(1);
    VkFence done = submit(several, {{left}, {}, {right}});
    EXPECT_EQ(Inspection(false).code, 0) << "one wait alone is no deadlock";
    several.use(6);
    submit(several, {{right}, {}, {{left.semaphore, 2}}});

    eventually([] { return Inspection(false).code == 1; }, "inspect sees the deadlock");
    EXPECT_TRUE(Inspection(false).says(
        {"\nDeadlock:", "queue 1 of family 0 of process", "which has promised 2 on queue 0 of family 2",
         R"(waits for timeline semaphore "left" to reach 1, which queue 0 of family 2 of process)"}));
    const Json cycle = Json::parse(Inspection(true).output)["deadlocks"][0]["cycle"];
    EXPECT_EQ(cycle[0]["queue_family"].get<int>() + cycle[1]["queue_family"].get<int>(), 2);
    signal(several, left.semaphore, 1);
    EXPECT_EQ(tryWait(several, done), VK_SUCCESS);
    EXPECT_EQ(several.vkDeviceWaitIdle(several.device), VK_SUCCESS);
    EXPECT_EQ(Json::parse(Inspection(true).output)["payloads"].size(), type == 0 ? 0U : 2U);
  }
}

TEST_F(Inspect, CallsACycleOfHostWaitsProbable) {
  const Shared shared = share(gpu, peer(), kTimeline);
  std::future<VkResult> wait = blockedWait({shared.here, 1});
  peer().start([=](Gpu& theirs) { await(theirs, Step{shared.there, 1}); });
  PageView(gpu, shared.here).awaitSleepers(2);
  EXPECT_TRUE(Inspection(false).says({"Probable deadlock:", "could signal, but it is waiting too"}));
  signal(gpu, shared.here, 1);
  EXPECT_EQ(wait.get(), VK_SUCCESS);
  peer().finish();
}

TEST_F(Inspect, ShowsADeadPromise) {
  Peer victim;
  promise(victim, {share(gpu, victim, kTimeline).there, 4});
  victim.kill();
  EXPECT_TRUE(Inspection(false).says({"process " + std::to_string(victim.pid()) + " promised 4, and never will"}));
}

TEST_F(Inspect, EscapesNames) {
  makeSemaphore(gpu, kTimeline, {kOpaque, Name(L"a\"\n\x1b\u4e16\xd800")});
  EXPECT_TRUE(Inspection(false).says({R"("a\"\u000a\u001b\u4e16\ud800")"}));
  EXPECT_TRUE(Inspection(true).says({R"("a\"\n\u001b\u4e16\ufffd")"}));
}

} // namespace
} // namespace lavasync::tests
