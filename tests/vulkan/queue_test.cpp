// A device with every queue that it offers.
#include "client/pipeline.h"
#include "read_buffer.comp.h"
#include "support/fixture.h"
#include "write_buffer.comp.h"
#include "write_colour.frag.h"

namespace lavasync::tests {
namespace {

constexpr VkDescriptorType kStorageBinding = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

class Queues : public Fixture {
protected:
  Queues() : Fixture({.allQueues = true}) {}

  // A word that the commands set to 1.
  std::pair<VkCommandBuffer, uint32_t*> mark() {
    const HostBuffer buffer = HostBuffer::make(gpu, 4);
    buffer.words[0] = 0;
    return {gpu.record([&](VkCommandBuffer commands) { gpu.vkCmdFillBuffer(commands, buffer.buffer, 0, 4, 1); }),
            buffer.words.data()};
  }
  void expectRunsCommands(size_t queue) {
    gpu.use(queue);
    const auto [commands, word] = mark();
    EXPECT_EQ(tryWait(gpu, submit(gpu, {.commands = {commands}})), VK_SUCCESS) << "queue " << queue;
    EXPECT_EQ(*word, 1U);
  }
  std::pair<VkResult, VkDevice> tryMakeDevice(const std::vector<std::pair<uint32_t, uint32_t>>& familiesAndCounts) {
    const std::array<float, 8> priorities{};
    std::vector<VkDeviceQueueCreateInfo> families;
    families.reserve(familiesAndCounts.size());
    for (const auto& [family, count] : familiesAndCounts) {
      families.push_back({VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family, count, priorities.data()});
    }
    const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0,
                                  static_cast<uint32_t>(families.size()), families.data()};
    VkDevice device = VK_NULL_HANDLE;
    return {gpu.vkCreateDevice(gpu.physical, &info, nullptr, &device), device};
  }
};

TEST_F(Queues, AreFourForAnythingTwoForComputeAndTwoForTransfers) {
  std::vector<std::array<uint32_t, 3>> seen;
  for (const auto& family :
       enumerate<VkQueueFamilyProperties>(gpu.vkGetPhysicalDeviceQueueFamilyProperties, gpu.physical)) {
    seen.push_back({family.queueFlags, family.queueCount, family.timestampValidBits});
  }
  EXPECT_EQ(seen, (std::vector<std::array<uint32_t, 3>>{{7, 4, 64}, {6, 2, 64}, {4, 2, 64}}));
  std::array<VkQueueFamilyProperties, 2> room{};
  uint32_t count = 1;
  gpu.vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical, &count, room.data());
  EXPECT_EQ(std::pair(count, room[1].queueCount), std::pair(1U, 0U));
}

TEST_F(Queues, CostAThreadOnlyIfAskedFor) {
  const size_t before = threadIds().size();
  const auto threadsOf = [&](const std::pair<VkResult, VkDevice>& made) {
    require(made.first, "vkCreateDevice");
    const size_t count = threadIds().size() - before;
    gpu.vkDestroyDevice(made.second, nullptr);
    eventually([&] { return threadIds().size() == before; }, "the threads have gone");
    return count;
  };
  const size_t withOne = threadsOf(tryMakeDevice({{0, 1}}));
  EXPECT_LE(withOne, 1 + std::thread::hardware_concurrency()) << "the queue's, and at most a compiler for each core";
  EXPECT_EQ(threadsOf(tryMakeDevice({{2, 2}, {0, 1}, {0, 1}})), withOne + 2);
}

TEST_F(Queues, ThatDoNotExistAreNamed) {
  EXPECT_EQ(tryMakeDevice({{0, 1}, {3, 1}}).first, VK_ERROR_INITIALIZATION_FAILED);
  EXPECT_EQ(gpu.takeMessages().at(0), "there is no queue family 3") << "the loader adds lines of its own";
  const auto [result, device] = tryMakeDevice({{1, 3}});
  ASSERT_EQ(result, VK_SUCCESS);
  EXPECT_TRUE(loggedOnce({"queue family 1 has only 2 queues"}));
  gpu.vkDestroyDevice(device, nullptr);
}

TEST_F(Queues, EachWorksWhileAllTheOthersWait) {
  for (size_t working = 0; working < gpu.queues.size(); ++working) {
    const Step go{makeSemaphore(gpu, kTimeline, {working % 2 == 0 ? kOpaque : 0}), 1};
    std::vector<VkFence> waiting;
    std::vector<Gate> gates;
    for (size_t other = 0; other < gpu.queues.size(); ++other) {
      if (other == working) continue;
      gpu.use(other);
      const bool onEvent = other % 3 == 0 && gpu.family != kTransferFamily;
      if (onEvent) gates.push_back(Gate::make(gpu));
      waiting.push_back(
          submit(gpu, onEvent ? Batch{.commands = {gates.back().commands}} : Batch{{go}, {mark().first}}));
    }
    requireBlocked(gpu, waiting[0]);
    expectRunsCommands(working);
    for (VkFence fence : waiting) EXPECT_EQ(gpu.vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);
    submit(gpu, {.signals = {go}});
    for (const Gate& gate : gates) gate.open(gpu);
    for (VkFence fence : waiting) EXPECT_EQ(tryWait(gpu, fence), VK_SUCCESS);
  }
}

TEST_F(Queues, CommandsKeepTheirStateOverAnEventWaitInWhichOthersDraw) {
  constexpr VkFormat kFormat = VK_FORMAT_R32_UINT;
  const Pipeline compute = Pipeline::compute(gpu, write_buffer_comp, {&kStorageBinding, 1});
  const Pipeline fragment = Pipeline::fragment(gpu, write_colour_frag, {}, {kFormat});
  // The first word comes from the dispatch and the second from the draw.
  const auto frame = [&](uint32_t key, VkEvent event) {
    const HostBuffer results = HostBuffer::make(gpu, 8);
    VkImage image =
        makeImage(gpu, imageInfo(kFormat, 1, 1, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT));
    back(gpu, image);
    VkImageView view = makeView(gpu, image, kFormat, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    const auto recording = [&](VkCommandBuffer commands) {
      barrier(gpu, commands, image, Handover::Discard);
      compute.bind(gpu, commands, {{kStorageBinding, results.buffer}}, {key, 1, 0, 1});
      fragment.bind(gpu, commands, {}, {key, 1, 0, 1});
      gpu.vkCmdDispatch(commands, 1, 1, 1);
      fragment.draw(gpu, commands, view, {1, 1});
      gpu.vkCmdFillBuffer(commands, results.buffer, 0, 8, 0);
      barrier(gpu, commands, image, Handover::None);
      const VkClearColorValue black{};
      const VkImageSubresourceRange all{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
      gpu.vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &black, 1, &all);
      if (event != VK_NULL_HANDLE) Gate::await(gpu, commands, event);
      gpu.vkCmdDispatch(commands, 1, 1, 1);
      fragment.draw(gpu, commands, view, {1, 1});
      barrier(gpu, commands, image, Handover::None);
      const VkBufferImageCopy region{4, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {1, 1, 1}};
      gpu.vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, results.buffer, 1, &region);
    };
    return std::pair(submit(gpu, {.commands = {gpu.record(recording)}}), results.words);
  };
  const auto expectKey = [&](const std::pair<VkFence, std::span<uint32_t>>& done, uint32_t key) {
    await(gpu, done.first);
    for (const uint32_t word : done.second) EXPECT_EQ(word, key * 2654435761U >> 8U);
  };
  expectKey(frame(1, VK_NULL_HANDLE), 1);
  const Gate gate = Gate::make(gpu);
  const auto interrupted = frame(2, gate.event);
  requireBlocked(gpu, interrupted.first);
  gpu.use(1);
  expectKey(frame(3, VK_NULL_HANDLE), 3);
  gate.open(gpu);
  expectKey(interrupted, 2);
}

// Inside a query an event wait keeps the context, which holds the other queue at the door.
TEST_F(Queues, OneThatAsksForTheContextGetsItBeforeAnothersNextCommandBuffer) {
  VkQueryPool pool =
      gpu.make(gpu.vkCreateQueryPool, gpu.vkDestroyQueryPool,
               VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_OCCLUSION, 1});
  const Gate gate = Gate::make(gpu);
  VkEvent inside = Gate::make(gpu).event;
  const HostBuffer last = HostBuffer::make(gpu, 4);
  const auto fill = [&](uint32_t value) {
    return gpu.record([&](VkCommandBuffer commands) { gpu.vkCmdFillBuffer(commands, last.buffer, 0, 4, value); });
  };
  VkCommandBuffer holding = gpu.record([&](VkCommandBuffer commands) {
    gpu.vkCmdResetQueryPool(commands, pool, 0, 1);
    gpu.vkCmdSetEvent(commands, inside, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    LAVASYNC_VK(gpu, vkCmdBeginQuery)(commands, pool, 0, 0);
    Gate::await(gpu, commands, gate.event);
    LAVASYNC_VK(gpu, vkCmdEndQuery)(commands, pool, 0);
  });
  VkFence greedy = submit(gpu, {.commands = {holding, fill(1)}});
  eventually([&] { return gpu.vkGetEventStatus(gpu.device, inside) == VK_EVENT_SET; }, "the commands run");
  gpu.use(1);
  VkFence patient = submit(gpu, {.commands = {fill(2)}});
  EXPECT_EQ(tryWait(gpu, patient, kSeveralLooks), VK_TIMEOUT);
  gate.open(gpu);
  await(gpu, greedy);
  await(gpu, patient);
  EXPECT_EQ(last.words[0], 1U);
}

TEST_F(Queues, ASubmitRunsABriefBatchItselfAndNoOther) {
  static std::atomic<DWORD> writer;
  const std::unique_ptr<void, Releaser<RemoveVectoredExceptionHandler>> watch(
      AddVectoredExceptionHandler(1, [](EXCEPTION_POINTERS* what) -> LONG {
        if (what->ExceptionRecord->ExceptionCode != STATUS_GUARD_PAGE_VIOLATION) return EXCEPTION_CONTINUE_SEARCH;
        writer = GetCurrentThreadId();
        return EXCEPTION_CONTINUE_EXECUTION;
      }));
  constexpr VkDeviceSize kMiddle = 32768;
  const HostBuffer target = HostBuffer::make(gpu, 2 * kMiddle);
  const auto runsHere = [&](const std::function<void(VkCommandBuffer)>& more) {
    VkCommandBuffer recorded = gpu.record([&](VkCommandBuffer commands) {
      gpu.vkCmdFillBuffer(commands, target.buffer, kMiddle, 64, 1);
      more(commands);
    });
    DWORD before = 0;
    VirtualProtect(&target.words[kMiddle / 4], 4, PAGE_READWRITE | PAGE_GUARD, &before);
    await(gpu, submit(gpu, {.commands = {recorded}}));
    return writer.exchange(0) == GetCurrentThreadId();
  };
  const auto oneBarrier = [&](VkCommandBuffer commands) { barrier(gpu, commands, target.buffer); };
  const VkBufferCopy half{0, kMiddle, kMiddle};
  const std::array<std::function<void(VkCommandBuffer)>, 4> longer{
      [&](VkCommandBuffer commands) { gpu.vkCmdFillBuffer(commands, target.buffer, 0, VK_WHOLE_SIZE, 1); },
      [&](VkCommandBuffer commands) { gpu.vkCmdCopyBuffer(commands, target.buffer, target.buffer, 1, &half); },
      [&](VkCommandBuffer commands) {
        for (int i = 0; i < 100; ++i) oneBarrier(commands);
      },
      [&](VkCommandBuffer commands) {
        Pipeline::compute(gpu, write_buffer_comp, {&kStorageBinding, 1}).bind(gpu, commands, {}, {});
      }};
  for (const auto& more : longer) {
    eventually([&] { return runsHere(oneBarrier); }, "the queue's thread has nothing left");
    EXPECT_FALSE(runsHere(more)) << "case " << &more - longer.data();
  }
}

TEST_F(Queues, AnIdleWaitIsForOneQueueOrForAll) {
  const Step go{makeSemaphore(gpu, kTimeline), 1};
  gpu.use(gpu.queues.size() - 1);
  submit(gpu, {.waits = {go}});
  EXPECT_EQ(gpu.vkQueueWaitIdle(gpu.queues[0].handle), VK_SUCCESS);
  for (const bool device : {false, true}) {
    auto idle = std::async(std::launch::async,
                           [&] { return device ? gpu.vkDeviceWaitIdle(gpu.device) : gpu.vkQueueWaitIdle(gpu.queue); });
    EXPECT_EQ(idle.wait_for(kGlance), std::future_status::timeout);
    signal(gpu, go.semaphore, device ? 2 : 1);
    EXPECT_EQ(idle.get(), VK_SUCCESS);
    if (!device) submit(gpu, {.waits = {{go.semaphore, 2}}});
  }
}

TEST_F(Queues, ABufferPassesThroughEveryFamilyByTransferOrSharing) {
  const Pipeline copier = Pipeline::compute(gpu, read_buffer_comp, std::array{kStorageBinding, kStorageBinding});
  for (const VkSharingMode mode : {VK_SHARING_MODE_EXCLUSIVE, VK_SHARING_MODE_CONCURRENT}) {
    const std::array<uint32_t, 3> families{0, kComputeFamily, kTransferFamily};
    const auto make = [&] {
      VkBuffer buffer = gpu.make(gpu.vkCreateBuffer, gpu.vkDestroyBuffer,
                                 VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 4, kBufferUsage,
                                                    mode, 3, families.data()});
      back(gpu, buffer);
      return buffer;
    };
    const auto transfer = [&](VkCommandBuffer commands, VkBuffer buffer, uint32_t from, uint32_t to) {
      const VkBufferMemoryBarrier info{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                       nullptr,
                                       VK_ACCESS_MEMORY_WRITE_BIT,
                                       VK_ACCESS_MEMORY_READ_BIT,
                                       from,
                                       to,
                                       buffer,
                                       0,
                                       VK_WHOLE_SIZE};
      if (mode == VK_SHARING_MODE_CONCURRENT) return;
      gpu.vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                               nullptr, 1, &info, 0, nullptr);
    };
    VkBuffer uploaded = make();
    VkBuffer computed = make();
    const HostBuffer result = HostBuffer::make(gpu, 4);
    VkSemaphore stage = makeSemaphore(gpu, kTimeline);
    const auto step = [&](size_t queue, uint64_t number, const std::function<void(VkCommandBuffer)>& commands) {
      gpu.use(queue);
      return submit(gpu, {{{stage, number}}, {gpu.record(commands)}, {{stage, number + 1}}});
    };
    VkFence done = step(3, 2, [&](VkCommandBuffer commands) {
      const VkBufferCopy all{0, 0, 4};
      transfer(commands, computed, kComputeFamily, 0);
      gpu.vkCmdCopyBuffer(commands, computed, result.buffer, 1, &all);
      barrier(gpu, commands, result.buffer);
    });
    step(5, 1, [&](VkCommandBuffer commands) {
      transfer(commands, uploaded, kTransferFamily, kComputeFamily);
      copier.bind(gpu, commands, {{kStorageBinding, uploaded}, {kStorageBinding, computed}}, {0, 1, 0, 1});
      gpu.vkCmdDispatch(commands, 1, 1, 1);
      transfer(commands, computed, kComputeFamily, 0);
    });
    requireBlocked(gpu, done);
    step(7, 0, [&](VkCommandBuffer commands) {
      gpu.vkCmdFillBuffer(commands, uploaded, 0, 4, 40 + mode);
      transfer(commands, uploaded, kTransferFamily, kComputeFamily);
    });
    await(gpu, done);
    EXPECT_EQ(result.words[0], 40U + mode);
  }
}

TEST_F(Queues, ThreadsSubmitToThemAllAtOnceAndPassATurnAround) {
  constexpr uint64_t kLaps = 200;
  const uint64_t count = gpu.queues.size();
  VkSemaphore turn = makeSemaphore(gpu, kTimeline, {kOpaque});
  const HostBuffer relay = HostBuffer::make(gpu, 4 * (kLaps * count + 1));
  std::ranges::fill(relay.words, 0);
  relay.words[0] = 7;
  std::vector<std::vector<Batch>> batches(count);
  for (uint64_t value = 0; value < kLaps * count; ++value) {
    gpu.use(value % count);
    const VkBufferCopy onward{4 * value, 4 * value + 4, 4};
    VkCommandBuffer copy = gpu.record(
        [&](VkCommandBuffer commands) { gpu.vkCmdCopyBuffer(commands, relay.buffer, relay.buffer, 1, &onward); });
    batches[value % count].push_back({{{turn, value}}, {copy}, {{turn, value + 1}}});
  }
  std::vector<std::future<void>> submitters;
  submitters.reserve(count);
  for (uint64_t queue = 0; queue < count; ++queue) {
    submitters.push_back(std::async(std::launch::async, [&, queue] {
      for (const Batch& batch : batches[queue]) {
        require(trySubmitTo(gpu, gpu.queues[queue].handle, {&batch, 1}, VK_NULL_HANDLE), "vkQueueSubmit");
      }
    }));
  }
  for (std::future<void>& submitter : submitters) submitter.get();
  EXPECT_EQ(tryWait(gpu, {turn, kLaps * count}, 6 * kPatience), VK_SUCCESS);
  EXPECT_EQ(relay.words.back(), 7U);
}

TEST_F(Queues, EachHasItsOwnLabelsAndPrivateData) {
  VkPrivateDataSlot slot =
      gpu.make(LAVASYNC_VK(gpu, vkCreatePrivateDataSlot), LAVASYNC_VK(gpu, vkDestroyPrivateDataSlot),
               VkPrivateDataSlotCreateInfo{VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO});
  const auto idOf = [&](size_t queue) { return reinterpret_cast<uint64_t>(gpu.queues[queue].handle); };
  for (size_t queue = 0; queue < gpu.queues.size(); ++queue) {
    const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "frame"};
    LAVASYNC_VK(gpu, vkQueueBeginDebugUtilsLabelEXT)(gpu.queues[queue].handle, &label);
    EXPECT_EQ(LAVASYNC_VK(gpu, vkSetPrivateData)(gpu.device, VK_OBJECT_TYPE_QUEUE, idOf(queue), slot, queue + 1),
              VK_SUCCESS);
  }
  for (size_t queue = 0; queue < gpu.queues.size(); ++queue) {
    expectRunsCommands(queue);
    LAVASYNC_VK(gpu, vkQueueEndDebugUtilsLabelEXT)(gpu.queue);
    uint64_t data = 0;
    LAVASYNC_VK(gpu, vkGetPrivateData)(gpu.device, VK_OBJECT_TYPE_QUEUE, idOf(queue), slot, &data);
    EXPECT_EQ(data, queue + 1);
  }
}

TEST_F(Queues, BinaryWaitsOnTwoTakeOneSignalEachInTheOrderOfTheirSubmits) {
  const Shared shared = share(gpu, peer(), kBinary);
  std::vector<VkFence> waits;
  for (const size_t queue : {6, 1}) {
    gpu.use(queue);
    waits.push_back(submit(gpu, {.waits = {{shared.here}}}));
  }
  for (VkFence wait : waits) {
    EXPECT_EQ(tryWait(gpu, wait, kSeveralLooks), VK_TIMEOUT);
    peer().run([=](Gpu& theirs) { submit(theirs, {.signals = {{shared.there}}}); });
    EXPECT_EQ(tryWait(gpu, wait), VK_SUCCESS);
  }
}

TEST_F(Queues, ADeadPeerOwesWhatItsUnfinishedQueuesHadPromisedAndLosesAllOfOurs) {
  Peer victim({.allQueues = true});
  const Shared frames = share(gpu, victim, kTimeline);
  Gpu onlooker;
  VkSemaphore answer = makeSemaphore(gpu, kTimeline, {kOpaque});
  victim.run([=](Gpu& theirs) {
    theirs.use(4);
    submit(theirs, {.commands = {Gate::make(theirs).commands}, .signals = {{frames.there, 5}}});
    theirs.use(7);
    await(theirs, submit(theirs, {.signals = {{frames.there, 2}}}));
  });
  gpu.use(2);
  submit(gpu, {.commands = {Gate::make(gpu).commands}, .signals = {{answer, 1}}});
  gpu.use(5);
  VkFence done = submit(gpu, {.waits = {{frames.here, 5}}});
  requireBlocked(gpu, done);
  victim.kill();
  EXPECT_EQ(tryWait(gpu, done), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({"died before its signal of 5", "queue 1 of family 1 has waited"}));
  for (const Gpu::Queue& queue : gpu.queues) EXPECT_EQ(gpu.vkQueueWaitIdle(queue.handle), VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(tryWait(onlooker, {importSemaphore(onlooker, kTimeline, exportOf(gpu, answer, kOpaque)), 1}),
            VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(logged(onlooker.takeMessages(), {"lost its device before its signal of 1"}));
}

} // namespace
} // namespace lavasync::tests
