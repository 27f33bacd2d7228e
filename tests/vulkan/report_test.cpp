// What the driver says about stuck waits, and the variables that bound them.
#include "support/fixture.h"

namespace lavasync::tests {
namespace {

using Reports = Fixture;

std::string stderrAfterAMistake(const std::map<std::wstring, std::wstring>& environment) {
  const ErrorPipe pipe;
  Peer({.environment = environment, .errorOutput = pipe.input()}).run([](Gpu& gpu) {
    tryImport(gpu, makeSemaphore(gpu, kBinary), {kOpaque});
  });
  return pipe.text();
}

TEST_F(Reports, ReachStderrOnlyWhenAsked) {
  EXPECT_EQ(stderrAfterAMistake({}), "");
  const std::string text = stderrAfterAMistake({{L"LAVASYNC_LOG", L"1"}});
  EXPECT_TRUE(text.starts_with("lavasync[")) << text;
  EXPECT_EQ(text.substr(text.find(']')),
            "]: error: vkImportSemaphoreWin32HandleKHR: the handle is null and there is no name\n");
}

TEST_F(Reports, TheLogIsSwitchedByTheUsualWordsInAnyCaseAndQuotes) {
  for (const wchar_t* off : {L"false", L"OFF", L"No ", L"\"0\"", L"' Disabled '"}) {
    EXPECT_EQ(stderrAfterAMistake({{L"LAVASYNC_LOG", off}}), "") << off;
  }
  for (const wchar_t* on : {L"True", L"\"on\" ", L"verbose"}) {
    EXPECT_NE(stderrAfterAMistake({{L"LAVASYNC_LOG", on}}), "") << on;
  }
}

TEST_F(Reports, SettingsAreTakenAsPeopleTypeThem) {
  const auto typed = gpuWith({{L"LAVASYNC_HANG_TIMEOUT", L" \"0.1\" "},
                              {L"LAVASYNC_HANG_REPORT", L"Off"},
                              {L"LAVASYNC_BINARY_TIMEOUT", L"'5'\r"},
                              {L"LAVASYNC_DEAD_PEER", L"LOSE"},
                              {L"LAVASYNC_D3D12", L"\"Section\""},
                              {L"LAVASYNC_LOG", L"no"}});
  EXPECT_EQ(typed->takeMessages(), std::vector<std::string>());
  EXPECT_EQ(tryWait(*typed, {makeSemaphore(*typed, kTimeline, {kOpaque}), 1}, seconds(20)), VK_ERROR_DEVICE_LOST);
}

TEST_F(Reports, AMistypedSettingIsNamed) {
  const std::string text = stderrAfterAMistake({{L"LAVASYNC_HANG_TIMEOUT", L"soon"}});
  EXPECT_NE(text.find("LAVASYNC_HANG_TIMEOUT=\"soon\" is ignored"), std::string::npos) << text;
}

TEST_F(Reports, AWaitThatIsStuckForTenSecondsIsExplainedOnce) {
  const Shared shared = share(gpu, peer(), kTimeline);
  giveName(gpu, shared.here, "frame\x1b[2J");
  signal(gpu, shared.here, 2);
  VkSemaphore go = peer().run([=](Gpu& theirs) {
    VkSemaphore own = makeSemaphore(theirs, kTimeline);
    submit(theirs, {{{own, 1}}, {}, {{shared.there, 3}}});
    return own;
  });
  auto wait = std::async(std::launch::async, [&] { return tryWait(gpu, {shared.here, 4}, milliseconds(11'000)); });
  EXPECT_EQ(wait.wait_for(seconds(8)), std::future_status::timeout);
  EXPECT_EQ(gpu.takeMessages().size(), 0U);
  EXPECT_EQ(wait.get(), VK_TIMEOUT);
  const std::string theirPid = std::to_string(peer().pid());
  EXPECT_TRUE(loggedOnce({R"(timeline semaphore "frame\u001b[2J" to reach 4, and it is at 2)",
                          "held by process " + std::to_string(GetCurrentProcessId()) + ", process " + theirPid,
                          "process " + theirPid + " has promised 3"}));
  peer().run([=](Gpu& theirs) { signal(theirs, go, 1); });
}

TEST_F(Reports, TheHangTimeoutLosesTheDeviceForSharedWaitsAlone) {
  for (const bool onQueue : {false, true}) {
    const auto strict = gpuWith({{L"LAVASYNC_HANG_TIMEOUT", L"0.3"}, {L"LAVASYNC_LOG", L"0"}});
    EXPECT_EQ(tryWait(*strict, {makeSemaphore(*strict, kTimeline), 1}, milliseconds(500)), VK_TIMEOUT);
    const Step never{makeSemaphore(*strict, kTimeline, {kOpaque}), 1};
    requireBlocked(*strict, never);
    EXPECT_EQ(onQueue ? tryWait(*strict, submit(*strict, {.waits = {never}})) : tryWait(*strict, never),
              VK_ERROR_DEVICE_LOST);
    EXPECT_TRUE(logged(strict->takeMessages(), {"LAVASYNC_HANG_TIMEOUT has passed", "nobody has promised"}));
  }
}

TEST_F(Reports, TheHangTimeoutEndsADeadlockBetweenQueuesOnUnsharedSemaphores) {
  const auto strict = gpuWith({{L"LAVASYNC_HANG_TIMEOUT", L"0.3"}, {L"LAVASYNC_LOG", L"0"}}, {.allQueues = true});
  const Step timeline{makeSemaphore(*strict, kTimeline), 1};
  const Step binary{makeSemaphore(*strict, kBinary)};
  giveName(*strict, binary.semaphore, "uploaded");
  strict->use(7);
  submit(*strict, {{timeline}, {}, {binary}});
  strict->use(0);
  EXPECT_EQ(tryWait(*strict, submit(*strict, {.waits = {binary}})), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(logged(strict->takeMessages(), {"queue 0 of family 0 has waited", R"(binary semaphore "uploaded")",
                                              "has promised 1 on queue 1 of family 2"}));
}

TEST_F(Reports, OnlyABinaryWaitWithNoSubmittedSignalIsBounded) {
  const auto strict = gpuWith({{L"LAVASYNC_BINARY_TIMEOUT", L"0.2"}});
  const Shared binary = share(*strict, peer(), kBinary);
  const Gate gate = promise(peer(), {binary.there});
  VkSemaphore timeline = makeSemaphore(*strict, kTimeline, {kOpaque});
  VkFence done = submit(*strict, {.waits = {{binary.here}, {timeline, 1}}});
  EXPECT_EQ(tryWait(*strict, done, milliseconds(500)), VK_TIMEOUT);
  peer().run([=](Gpu& theirs) { gate.open(theirs); });
  EXPECT_EQ(tryWait(*strict, done, milliseconds(500)), VK_TIMEOUT);
  signal(*strict, timeline, 1);
  await(*strict, done);

  EXPECT_EQ(tryWait(*strict, submit(*strict, {.waits = {{binary.here}}})), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(logged(strict->takeMessages(), {"LAVASYNC_BINARY_TIMEOUT"}));
}

TEST_F(Reports, TheBinaryBoundIsThirtySecondsUnlessSwitchedOff) {
  const auto patient = gpuWith({{L"LAVASYNC_BINARY_TIMEOUT", L"0"}});
  VkSemaphore semaphore = makeSemaphore(*patient, kBinary, {kOpaque});
  VkFence unbounded = submit(*patient, {.waits = {{semaphore}}});
  Gpu usual;
  VkFence bounded = submit(usual, {.waits = {{makeSemaphore(usual, kBinary, {kOpaque})}}});
  EXPECT_EQ(tryWait(usual, bounded, seconds(28)), VK_TIMEOUT);
  EXPECT_EQ(tryWait(usual, bounded), VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(tryWait(*patient, unbounded, milliseconds(500)), VK_TIMEOUT);
  submit(gpu, {.signals = {{importSemaphore(gpu, kBinary, exportOf(*patient, semaphore, kOpaque))}}});
  EXPECT_EQ(tryWait(*patient, unbounded), VK_SUCCESS);
}

} // namespace
} // namespace lavasync::tests
