// What `lavasync run --trace` writes. tests/shell runs the command itself.
#include "traced.h"

#include <random>

namespace lavasync::tests {
namespace {

using Arrows = std::multiset<std::string>;

// Two traced processes, and a semaphore named "frames" that the first has exported to the second.
class Traces : public Traced {
protected:
  Shared link(VkSemaphoreType type, VkFlags handleType = kOpaque) {
    VkSemaphore made = first.run([=](Gpu& gpu) {
      VkSemaphore semaphore = makeSemaphore(gpu, type, {handleType});
      giveName(gpu, semaphore, "frames");
      return semaphore;
    });
    const Import handle = second.receive(first.run([=](Gpu& gpu) { return exportOf(gpu, made, handleType); }), first);
    return {made, second.run([=](Gpu& gpu) { return importSemaphore(gpu, type, handle); })};
  }
  void beginWait(Step step) {
    second.start([=](Gpu& gpu) { return tryWait(gpu, step, kForever); });
    require(!second.finishedWithin(kSeveralLooks), "the wait does not block");
  }

  Peer first;
  Peer second;
};

TEST_F(Traces, JoinEachWaitToTheSignalThatMetItAcrossProcesses) {
  const Shared frames = link(kTimeline);
  beginWait({frames.there, 3});
  for (const uint64_t value : {2, 5, 9}) first.run([=](Gpu& gpu) { signal(gpu, frames.here, value); });
  second.finish();
  second.run([=](Gpu& gpu) {
    for (const uint64_t value : {0, 1, 9}) await(gpu, Step{frames.there, value});
  });
  const Trace found = trace();
  EXPECT_EQ(found.arrows(), (Arrows{"signal frames = 5 -> met: frames = 3", "signal frames = 2 -> met: frames = 1",
                                    "signal frames = 9 -> met: frames = 9"}));
  const auto wait = found.slice("wait for frames = 3");
  EXPECT_EQ(wait["args"]["by"], "vkWaitSemaphores");
  EXPECT_LT(wait["ts"], found.slice("signal frames = 2")["ts"]);
  EXPECT_NE(wait["pid"], found.slice("signal frames = 2")["pid"]);
  EXPECT_EQ(found.slice("export frames")["pid"], found.slice("signal frames = 2")["pid"]);
  EXPECT_EQ(found.slice("import frames")["pid"], wait["pid"]);
  EXPECT_EQ(found.dropped(), "");
}

TEST_F(Traces, FollowAValueThatGoesBack) {
  const Shared frames = link(kTimeline, kD3d12);
  for (const uint64_t value : {8, 1, 6, 7}) first.run([=](Gpu& gpu) { signal(gpu, frames.here, value); });
  second.run([=](Gpu& gpu) { await(gpu, Step{frames.there, 4}); });
  EXPECT_EQ(trace().arrows(), Arrows{"signal frames = 6 -> met: frames = 4"});
}

TEST_F(Traces, ShowBatchesOnTheirQueuesWithTheProgramsWords) {
  const Shared frames = link(kBinary);
  first.run([=](Gpu& gpu) {
    const auto label = [](const char* text) {
      return VkDebugUtilsLabelEXT{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, text};
    };
    const auto frame = label("frame 1");
    const auto shadows = label("shadows");
    VkCommandBuffer labelled = gpu.record([&](VkCommandBuffer commands) {
      LAVASYNC_VK(gpu, vkCmdBeginDebugUtilsLabelEXT)(commands, &shadows);
      LAVASYNC_VK(gpu, vkCmdEndDebugUtilsLabelEXT)(commands);
    });
    VkCommandBuffer named = gpu.record([](VkCommandBuffer /*commands*/) {});
    giveName(gpu, VK_OBJECT_TYPE_COMMAND_BUFFER, named, "blur");
    giveName(gpu, VK_OBJECT_TYPE_QUEUE, gpu.queue, "graphics");
    LAVASYNC_VK(gpu, vkQueueBeginDebugUtilsLabelEXT)(gpu.queue, &frame);
    submit(gpu, {.commands = {labelled, named}, .signals = {{frames.here}}});
    LAVASYNC_VK(gpu, vkQueueEndDebugUtilsLabelEXT)(gpu.queue);
    LAVASYNC_VK(gpu, vkQueueInsertDebugUtilsLabelEXT)(gpu.queue, &shadows);
    submit(gpu, {});
    gpu.vkQueueWaitIdle(gpu.queue);
  });
  second.run([=](Gpu& gpu) {
    VkFence done = submit(gpu, {.waits = {{frames.there}}});
    giveName(gpu, VK_OBJECT_TYPE_FENCE, done, "done");
    await(gpu, done);
  });
  const Trace found = trace();
  EXPECT_EQ(found.trackOf(found.slice("batch 1: frame 1, shadows, blur")), "graphics");
  EXPECT_TRUE(found.trackOf(found.slice("shadows")).starts_with("thread"));
  EXPECT_EQ(found.trackOf(found.slice("wait for frames, number 1")), "the queue");
  EXPECT_EQ(found.arrows(), (Arrows{"signal frames, number 1 -> met: frames, number 1", "signal done -> met: done",
                                    "batch 2 -> met: graphics = 2"}));
}

TEST_F(Traces, ShowWhatAKilledProcessNeverEndedAndWhatThatDid) {
  const Shared frames = link(kTimeline);
  promise(first, {frames.here, 1});
  beginWait({frames.there, 1});
  EXPECT_GT(trace().slice("NEVER ENDED: wait for frames = 1")["dur"], 300'000);
  TerminateProcess(first.process(), 77);
  EXPECT_EQ(second.finish<VkResult>(), VK_ERROR_DEVICE_LOST);
  const Trace found = trace();
  const auto death = found.slice("ended with exit code 77");
  EXPECT_NEAR(Trace::endOf(found.slice("NEVER ENDED: batch 1")), death["ts"], 0.01);
  EXPECT_EQ(found.slice("device lost: process " + std::to_string(first.pid()) + " died")["pid"],
            found.slice("not met: wait for frames = 1")["pid"]);
  EXPECT_EQ(found.arrows(), Arrows{});
}

TEST_F(Traces, KeepTheirEndAndAWaitFromBeforeItAndSayWhatTheyDropped) {
  const Shared frames = link(kTimeline);
  beginWait({frames.there, UINT64_MAX});
  constexpr uint64_t kSignals = trace::Journal::kEvents + 998;
  first.run([=](Gpu& gpu) {
    for (uint64_t value = 1; value <= kSignals; ++value) signal(gpu, frames.here, value);
  });
  // As text, since so many events take long to parse.
  EXPECT_EQ(recording.save(), "131073 events; 1000 earlier events were dropped");
  const std::string text = cli::readFile(file);
  const auto has = [&](const std::string& name) { return text.find(R"("name":")" + name + '"') != std::string::npos; };
  EXPECT_TRUE(has("signal frames = " + std::to_string(kSignals)) && has("signal frames = 999"));
  EXPECT_FALSE(has("signal frames = 998"));
  EXPECT_TRUE(has("NEVER ENDED: wait for frames = " + std::to_string(UINT64_MAX)));
  EXPECT_TRUE(has("1000 earlier events were dropped"));
}

TEST_F(Traces, KeepNamesAsText) {
  first.run([](Gpu& gpu) {
    std::string cut(76, 'x');
    for (const char* name : {"\"}],\\ <b>\n\u4e16", "bad \xff\xfe", cut.append("\u4e16").c_str()}) {
      VkSemaphore semaphore = makeSemaphore(gpu, kTimeline);
      giveName(gpu, semaphore, name);
      signal(gpu, semaphore, 1);
    }
  });
  const Trace found = trace();
  for (const std::string& name :
       std::vector<std::string>{"\"}],\\ <b>\n\u4e16", "bad \ufffd\ufffd", std::string(76, 'x') + "\ufffd"}) {
    EXPECT_EQ(found.slices("signal " + name + " = 1").size(), 1U) << name;
  }
}

TEST_F(Traces, AreWholeWhateverAProcessWritesIntoTheJournal) {
  const std::wstring section = environmentVariable(trace::kJournalVariable);
  const trace::Journal journal = trace::Journal::open(section);
  std::mt19937_64 random(1);
  for (int i = 0; i < 1000; ++i) {
    std::array<uint64_t, 16> words{};
    std::ranges::generate(words, [&] { return random() % 2 == 0 ? random() : random() % 3; });
    auto record = std::bit_cast<trace::Record>(words);
    record.act = static_cast<trace::Act>(random() % 12);
    record.outcome = static_cast<trace::Outcome>(random() % 4);
    journal.add(record);
  }
  const std::vector<Trace::Json> slices = trace().slices();
  EXPECT_GT(slices.size(), 500U);
  EXPECT_TRUE(std::ranges::all_of(slices, [](const auto& slice) { return slice["ts"] >= 0 && slice["dur"] > 0; }));

  const Shared frames = link(kTimeline);
  const Section raw = Section::open(section, Section::Access::WriteIfAllowed);
  std::ranges::generate(std::span(reinterpret_cast<uint64_t*>(raw.bytes()), raw.size() / 8), std::ref(random));
  first.run([=](Gpu& gpu) { signal(gpu, frames.here, 41); });
  second.run([=](Gpu& gpu) { await(gpu, Step{frames.there, 41}); });
  EXPECT_EQ(trace().arrows().size(), 1U);
}

} // namespace
} // namespace lavasync::tests
