// Reading queries while the queue waits.
#include "support/fixture.h"

namespace lavasync::tests {
namespace {

constexpr VkQueryResultFlags kWait = VK_QUERY_RESULT_WAIT_BIT;
constexpr VkQueryResultFlags kPartial = VK_QUERY_RESULT_PARTIAL_BIT;
constexpr uint64_t kUntouched = 0x0707070707070707;
using Words = std::array<uint64_t, 4>;

// One query, which begins reset. Statistics have two values.
class Query {
public:
  Query(Gpu& gpu, VkQueryType type) : gpu_(gpu), type_(type) {
    constexpr VkFlags kTwo =
        VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT | VK_QUERY_PIPELINE_STATISTIC_CLIPPING_PRIMITIVES_BIT;
    pool_ = gpu.make(gpu.vkCreateQueryPool, gpu.vkDestroyQueryPool,
                     VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 1, kTwo});
    LAVASYNC_VK(gpu, vkResetQueryPool)(gpu.device, pool_, 0, 1);
  }

  [[nodiscard]] VkQueryPool pool() const { return pool_; }

  [[nodiscard]] VkCommandBuffer commands(bool resets = true) const {
    return gpu_.record([&](VkCommandBuffer commands) {
      if (resets) gpu_.vkCmdResetQueryPool(commands, pool_, 0, 1);
      if (type_ == VK_QUERY_TYPE_TIMESTAMP) {
        gpu_.vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool_, 0);
      } else {
        LAVASYNC_VK(gpu_, vkCmdBeginQuery)(commands, pool_, 0, 0);
        LAVASYNC_VK(gpu_, vkCmdEndQuery)(commands, pool_, 0);
      }
    });
  }

  [[nodiscard]] std::pair<VkResult, Words> read(VkQueryResultFlags flags) const {
    Words words{kUntouched, kUntouched, kUntouched, kUntouched};
    const VkResult result =
        gpu_.vkGetQueryPoolResults(gpu_.device, pool_, 0, 1, sizeof words, words.data(), sizeof words, flags | kLayout);
    return {result, words};
  }

  [[nodiscard]] Words copy(VkQueryResultFlags flags) const {
    const HostBuffer target = HostBuffer::make(gpu_, sizeof(Words));
    std::ranges::fill(target.words, static_cast<uint32_t>(kUntouched));
    await(gpu_, submit(gpu_, {.commands = {gpu_.record([&](VkCommandBuffer commands) {
                                LAVASYNC_VK(gpu_, vkCmdCopyQueryPoolResults)(commands, pool_, 0, 1, target.buffer, 0,
                                                                             sizeof(Words), flags | kLayout);
                                barrier(gpu_, commands, target.buffer);
                              })}}));
    return *reinterpret_cast<const Words*>(target.words.data());
  }

private:
  static constexpr VkQueryResultFlags kLayout = VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;

  Gpu& gpu_;
  VkQueryType type_;
  VkQueryPool pool_;
};

using Queries = Fixture;

TEST_F(Queries, ReadingBlocksOnlyWhenAsked) {
  for (const VkQueryResultFlags partial : {0U, kPartial}) {
    const Query query(gpu, VK_QUERY_TYPE_OCCLUSION);
    VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
    submit(gpu, {{{semaphore, 1}}, {query.commands()}});
    EXPECT_EQ(query.read(partial).second[1], 0U);
    auto waiting = std::async(std::launch::async, [&] { return query.read(kWait | partial); });
    EXPECT_EQ(waiting.wait_for(kGlance), std::future_status::timeout);
    signal(gpu, semaphore, 1);
    EXPECT_EQ(waiting.get(), std::pair(VK_SUCCESS, Words{0, 1, kUntouched, kUntouched}));

    requireBlocked(gpu, submit(gpu, {.waits = {{semaphore, 2}}}));
    EXPECT_EQ(query.read(kWait | partial).first, VK_SUCCESS) << "later work is no reason to block";
    signal(gpu, semaphore, 2);
  }
}

TEST_F(Queries, OnceItsSemaphoreIsSignalledATimestampIsThisFrames) {
  const Query query(gpu, VK_QUERY_TYPE_TIMESTAMP);
  VkCommandBuffer commands = query.commands();
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
  uint64_t last = 0;
  for (uint64_t frame = 1; frame <= 200; ++frame) {
    ASSERT_EQ(tryWait(gpu, submit(gpu, {{{semaphore, frame}}, {commands}}), milliseconds(1)), VK_TIMEOUT);
    signal(gpu, semaphore, frame);
    const uint64_t time = query.read(kWait).second[0];
    ASSERT_GT(time, std::exchange(last, time)) << "frame " << frame;
  }
}

TEST_F(Queries, ATimestampIsThisFramesOnEachQueueBehindAnotherWhileAThirdIsBlocked) {
  Gpu several({.allQueues = true});
  const Query query(several, VK_QUERY_TYPE_TIMESTAMP);
  const Gate gate = Gate::make(several);
  submit(several, {.commands = {gate.commands}});
  VkSemaphore stage = makeSemaphore(several, kTimeline);
  uint64_t last = 0;
  for (uint64_t frame = 0; frame < 140; ++frame) {
    several.use(1 + frame % 7);
    submit(several, {{{stage, 2 * frame + 2}}, {query.commands(false)}});
    several.use(1 + (frame + 1) % 7);
    LAVASYNC_VK(several, vkResetQueryPool)(several.device, query.pool(), 0, 1);
    submit(several, {{{stage, 2 * frame + 1}}, {}, {{stage, 2 * frame + 2}}});
    ASSERT_EQ(query.read(0).first, VK_NOT_READY);
    signal(several, stage, 2 * frame + 1);
    const auto [result, words] = query.read(frame % 2 == 0 ? kWait : 0);
    ASSERT_EQ(result, VK_SUCCESS) << "frame " << frame;
    ASSERT_GT(words[0], std::exchange(last, words[0]));
  }
  gate.open(several);
}

TEST_F(Queries, AWaitGoesOnUntilAnotherThreadSubmitsTheQuery) {
  const Query query(gpu, VK_QUERY_TYPE_OCCLUSION);
  auto waiting = std::async(std::launch::async, [&] { return query.read(kWait); });
  EXPECT_EQ(waiting.wait_for(kGlance), std::future_status::timeout);
  await(gpu, submit(gpu, {}));
  EXPECT_EQ(waiting.wait_for(kGlance), std::future_status::timeout);
  submit(gpu, {.commands = {query.commands()}});
  EXPECT_EQ(waiting.get(), std::pair(VK_SUCCESS, Words{0, 1, kUntouched, kUntouched}));
}

TEST_F(Queries, AWaitForOneThatNobodySubmitsIsBounded) {
  const auto strict = gpuWith({{L"LAVASYNC_BINARY_TIMEOUT", L"0.1"}});
  EXPECT_EQ(Query(*strict, VK_QUERY_TYPE_TIMESTAMP).read(kWait).first, VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(logged(strict->takeMessages(), {"a query that nobody has submitted"}));
}

TEST_F(Queries, AnUnavailableOneKeepsItsLayout) {
  const Query query(gpu, VK_QUERY_TYPE_PIPELINE_STATISTICS);
  const Words availabilityAlone{kUntouched, kUntouched, 0, kUntouched};
  EXPECT_EQ(query.read(0), std::pair(VK_NOT_READY, availabilityAlone));
  EXPECT_EQ(query.copy(0), availabilityAlone);
  EXPECT_EQ(query.read(kPartial).second, (Words{0, 0, 0, kUntouched}));
  EXPECT_EQ(query.copy(kPartial), (Words{0, 0, 0, kUntouched}));
}

TEST_F(Queries, AnAccelerationStructuresIsAvailableFromItsWriteToItsReset) {
  VkPhysicalDeviceAccelerationStructureFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, nullptr, VK_TRUE};
  Gpu rays({.deviceExtensions = {"VK_KHR_acceleration_structure", "VK_KHR_deferred_host_operations"},
            .features = &features});
  constexpr VkQueryType kType = VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR;
  constexpr VkDeviceSize kBytes = 1024;
  VkBuffer storage = rays.make(rays.vkCreateBuffer, rays.vkDestroyBuffer,
                               VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, kBytes,
                                                  VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                                                      VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
  back(rays, storage);
  VkAccelerationStructureKHR structure = rays.make(
      LAVASYNC_VK(rays, vkCreateAccelerationStructureKHR), LAVASYNC_VK(rays, vkDestroyAccelerationStructureKHR),
      VkAccelerationStructureCreateInfoKHR{
          .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, .buffer = storage, .size = kBytes});
  const Query query(rays, kType);
  const auto expect = [&](VkResult result, const Words& words) {
    EXPECT_EQ(query.read(0), std::pair(result, words));
    EXPECT_EQ(query.copy(0), words);
  };
  const Words unavailable{kUntouched, 0, kUntouched, kUntouched};
  expect(VK_NOT_READY, unavailable);
  for (const bool onHost : {false, true}) {
    submit(rays, {.commands = {rays.record([&](VkCommandBuffer commands) {
                    LAVASYNC_VK(rays, vkCmdWriteAccelerationStructuresPropertiesKHR)(commands, 1, &structure, kType,
                                                                                     query.pool(), 0);
                  })}});
    expect(VK_SUCCESS, {kBytes, 1, kUntouched, kUntouched});
    if (onHost) {
      LAVASYNC_VK(rays, vkResetQueryPool)(rays.device, query.pool(), 0, 1);
    } else {
      submit(rays, {.commands = {rays.record(
                        [&](VkCommandBuffer commands) { rays.vkCmdResetQueryPool(commands, query.pool(), 0, 1); })}});
    }
    expect(VK_NOT_READY, unavailable);
  }
}

} // namespace
} // namespace lavasync::tests
