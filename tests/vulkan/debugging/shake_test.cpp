// LAVASYNC_SHAKE, judged by the trace. tests/mistakes shows what it finds.
#include "traced.h"

namespace lavasync::tests {
namespace {

constexpr uint32_t kMarks = 24;

PeerOptions shakenWith(const wchar_t* seed) { return {.environment = {{L"LAVASYNC_SHAKE", seed}}, .allQueues = true}; }

VkCommandBuffer marking(Gpu& gpu, const HostBuffer& buffer, uint32_t mark) {
  return gpu.record([&](VkCommandBuffer commands) { gpu.vkCmdFillBuffer(commands, buffer.buffer, 0, 4, mark); });
}

// Watching memory is no wait that the driver can see.
void submitAndWatch(Gpu& gpu) {
  const HostBuffer buffer = HostBuffer::make(gpu, 4);
  for (uint32_t mark = 1; mark <= kMarks; ++mark) {
    submit(gpu, {.commands = {marking(gpu, buffer, mark)}});
    eventually([&] { return std::atomic_ref(buffer.words[0]) == mark; }, "held work does not run by itself");
  }
  gpu.vkQueueWaitIdle(gpu.queue);
}

class Shaking : public Traced {
protected:
  // The holds that lasted as long as was chosen. A busy machine may stretch a few, and make a few needless.
  std::vector<Trace::Json> fullHolds() {
    std::vector<Trace::Json> holds = trace().slices("held back");
    std::erase_if(holds, [](const Trace::Json& hold) { return hold["dur"] < 0.75e-3 * chosen(hold); });
    return holds;
  }
  static double chosen(const Trace::Json& hold) { return std::stod(hold["args"]["at most, in ns"].get<std::string>()); }
};

TEST_F(Shaking, HoldsBackWhatNobodyWaitsForAndThenRunsIt) {
  Peer(shakenWith(L"7")).run([](Gpu& gpu) { submitAndWatch(gpu); });
  EXPECT_GE(fullHolds().size(), kMarks / 3);
  for (const auto& hold : trace().slices("held back")) EXPECT_LE(chosen(hold), 50e6);
}

TEST_F(Shaking, IsOffUnlessAskedFor) {
  for (const wchar_t* off : {L"0", L"Off"}) Peer(shakenWith(off)).run([](Gpu& gpu) { submitAndWatch(gpu); });
  EXPECT_EQ(trace().slices("batch").size(), 2 * kMarks);
  EXPECT_EQ(trace().slices("held back").size(), 0U);
}

TEST_F(Shaking, PrintsItsSeedWhichGivesTheSameChoicesAgain) {
  const ErrorPipe errors;
  for (const wchar_t* seed : {L"12345", L"12345", L"12346"}) {
    PeerOptions options = shakenWith(seed);
    options.errorOutput = errors.input();
    Peer(options).run([](Gpu& gpu) { submitAndWatch(gpu); });
  }
  EXPECT_TRUE(logged({errors.text()}, {"LAVASYNC_SHAKE=12345", "LAVASYNC_SHAKE=12346"}));
  std::array<std::set<double>, 3> choices;
  for (const auto& hold : trace().slices("held back")) choices.at(hold["pid"].get<size_t>() - 1).insert(chosen(hold));
  const auto inCommon = [&](size_t other) {
    return std::ranges::count_if(choices[0], [&](double choice) { return choices.at(other).contains(choice); });
  };
  EXPECT_GE(inCommon(1), kMarks / 2);
  EXPECT_EQ(inCommon(2), 0);
}

using Waiting = void (*)(Gpu& gpu, Step signalled, VkFence fence);
class ShakenWaits : public Shaking, public testing::WithParamInterface<std::pair<const char*, Waiting>> {};

TEST_P(ShakenWaits, ReleaseWhatTheyDependOn) {
  Peer(shakenWith(L"7")).run([waiting = GetParam().second](Gpu& gpu) {
    const HostBuffer buffer = HostBuffer::make(gpu, 4);
    VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
    for (uint32_t mark = 1; mark <= kMarks; ++mark) {
      VkFence fence = submit(gpu, {.commands = {marking(gpu, buffer, mark)}, .signals = {{semaphore, mark}}});
      Sleep(2);
      waiting(gpu, {semaphore, mark}, fence);
      require(buffer.words[0] == mark, "a wait has ended before its work");
    }
  });
  EXPECT_GE(trace().slices("held back").size(), 1U);
  EXPECT_LE(fullHolds().size(), kMarks / 4);
}

constexpr auto kWaysToWait = std::to_array<std::pair<const char*, Waiting>>({
    {"Fence", [](Gpu& gpu, Step /*step*/, VkFence fence) { await(gpu, fence); }},
    {"Semaphore", [](Gpu& gpu, Step step, VkFence /*fence*/) { await(gpu, step); }},
    {"Idle", [](Gpu& gpu, Step /*step*/, VkFence /*fence*/) { gpu.vkDeviceWaitIdle(gpu.device); }},
    {"LaterBatch", [](Gpu& gpu, Step /*step*/, VkFence /*fence*/) { await(gpu, submit(gpu, {})); }},
    {"OtherQueue",
     [](Gpu& gpu, Step step, VkFence /*fence*/) {
       gpu.use(1);
       await(gpu, submit(gpu, {.waits = {step}}));
       gpu.use(0);
     }},
    {"PolledFence",
     [](Gpu& gpu, Step /*step*/, VkFence fence) {
       while (gpu.vkGetFenceStatus(gpu.device, fence) == VK_NOT_READY) Sleep(0);
     }},
    {"PolledValue",
     [](Gpu& gpu, Step step, VkFence /*fence*/) {
       while (valueOf(gpu, step.semaphore) < step.value) Sleep(0);
     }},
});
INSTANTIATE_TEST_SUITE_P(, ShakenWaits, testing::ValuesIn(kWaysToWait),
                         [](const auto& way) { return way.param.first; });

TEST_F(Shaking, ReleasesWorkForAWaitInAnotherProcess) {
  Peer producer(shakenWith(L"7"));
  Peer consumer(shakenWith(L"7"));
  const Name name = Name::unique();
  VkSemaphore drawn = producer.run([=](Gpu& gpu) { return makeSemaphore(gpu, kTimeline, {kOpaque, name}); });
  VkSemaphore seen = consumer.run([=](Gpu& gpu) { return importSemaphore(gpu, kTimeline, {kOpaque, nullptr, name}); });
  for (uint32_t mark = 1; mark <= kMarks; ++mark) {
    producer.run([=](Gpu& gpu) {
      submit(gpu, {.commands = {marking(gpu, HostBuffer::make(gpu, 4), mark)}, .signals = {{drawn, mark}}});
    });
    Sleep(2);
    consumer.run([=](Gpu& gpu) { await(gpu, Step{seen, mark}); });
  }
  EXPECT_GE(trace().slices("held back").size(), 1U);
  EXPECT_LE(fullHolds().size(), kMarks / 4);
}

} // namespace
} // namespace lavasync::tests
