// One process writes, another reads, and every byte is compared.
#include "support/fixture.h"
#include "vulkan/resource.h"

#include <algorithm>
#include <random>

namespace lavasync::tests {
namespace {

using Cell = std::tuple<Shape, Writer, Reader>;

// Vulkan has no copies of multisampled images to buffers, no depth storage images, and no layout for optimal ones.
std::vector<Cell> cells() {
  std::vector<Cell> all;
  for (const Shape shape : {Shape::Buffer, Shape::Optimal, Shape::Linear, Shape::Depth, Shape::Multisampled}) {
    for (const Writer writer : {Writer::Copy, Writer::Clear, Writer::Draw, Writer::Compute}) {
      for (const Reader reader : {Reader::Copy, Reader::Sample, Reader::Compute, Reader::Host}) {
        const bool copies = writer == Writer::Copy || reader == Reader::Copy;
        const bool stores = writer == Writer::Compute || reader == Reader::Compute;
        if (reader == Reader::Host && shape != Shape::Buffer && shape != Shape::Linear) continue;
        if ((shape == Shape::Depth && stores) || (shape == Shape::Multisampled && (copies || stores))) continue;
        all.emplace_back(shape, writer, reader);
      }
    }
  }
  return all;
}

std::string nameCell(const testing::TestParamInfo<Cell>& info) {
  const auto [shape, writer, reader] = info.param;
  return std::array{"Buffer", "Optimal", "Linear", "Depth", "Multisampled"}.at(static_cast<size_t>(shape)) +
         std::string(std::array{"_Copy", "_Clear", "_Draw", "_Compute"}.at(static_cast<size_t>(writer))) +
         std::array{"_Copy", "_Sample", "_Compute", "_Host"}.at(static_cast<size_t>(reader));
}

class MemoryMatrix : public Fixture, public testing::WithParamInterface<Cell> {
protected:
  MemoryMatrix() : Fixture({.allQueues = true}) {}

  // A queue of the last family that can do it. Depth and multisampled images are left to those that can draw.
  static size_t queueFor(const Plan& plan, bool copies, bool computes) {
    if (plan.shape == Shape::Depth || plan.shape == Shape::Multisampled || !(copies || computes)) return plan.key % 4;
    return (copies ? 6 : 4) + plan.key % 2;
  }

  // The peer writes. A binary semaphore's signal must be submitted first; with a timeline the reader is.
  void handOver(const Plan& plan, VkSemaphoreType type) {
    const Writer writer = std::get<Writer>(GetParam());
    const Reader reader = std::get<Reader>(GetParam());
    const Shared semaphore = share(gpu, peerWithQueues(), type, plan.handleType);
    const Resource here(gpu, plan);
    const Import import = peerWithQueues().receive(exportOf(gpu, here.memory(), plan.handleType));
    VkSemaphore go = peerWithQueues().run([](Gpu& theirs) { return makeSemaphore(theirs, kTimeline); });
    const auto submitWriter = [=](Gpu& theirs) {
      theirs.use(queueFor(plan, writer == Writer::Copy, writer == Writer::Compute));
      const Resource there(theirs, plan, import);
      VkCommandBuffer writing = theirs.record([&](VkCommandBuffer commands) { there.write(theirs, commands, writer); });
      submit(theirs, {{{go, 1}}, {writing}, {{semaphore.there, 1}}});
    };

    if (type == kBinary) peerWithQueues().run(submitWriter);
    const std::vector<uint32_t> expected = here.expected(writer);
    const HostBuffer results = HostBuffer::make(gpu, expected.size() * 4);
    gpu.use(queueFor(plan, reader == Reader::Copy || reader == Reader::Host, true));
    VkCommandBuffer reading = gpu.record([&](VkCommandBuffer commands) { here.read(gpu, commands, reader, results); });
    VkFence done = submit(gpu, {{{semaphore.here, 1}}, {reading}});
    if (type == kTimeline) peerWithQueues().run(submitWriter);
    EXPECT_EQ(tryWait(gpu, done, milliseconds(3)), VK_TIMEOUT);
    peerWithQueues().run([=](Gpu& theirs) { signal(theirs, go, 1); });
    await(gpu, done);

    if (reader == Reader::Host) here.readMapped(gpu, results);
    EXPECT_EQ(std::vector(results.words.begin(), results.words.end()), expected);
  }
};
INSTANTIATE_TEST_SUITE_P(, MemoryMatrix, testing::ValuesIn(cells()), nameCell);

TEST_P(MemoryMatrix, EveryByteArrives) {
  const std::string name = nameCell({GetParam(), 0});
  std::seed_seq seed(name.begin(), name.end());
  std::mt19937 random(seed);
  bool dedicated = random() % 2 == 0;
  for (const VkFlags handleType : {kOpaque, kKmt}) {
    for (const VkSemaphoreType type : {kBinary, kTimeline}) {
      SCOPED_TRACE(handleTypeName(handleType) + (type == kBinary ? " binary" : " timeline"));
      const auto side = [&] { return static_cast<uint32_t>(9 + random() % 70); };
      handOver({std::get<Shape>(GetParam()), handleType, {side(), side()}, dedicated, static_cast<uint32_t>(random())},
               type);
      dedicated = !dedicated;
    }
    dedicated = !dedicated;
  }
}

using MemoryOrder = Fixture;

TEST_F(MemoryOrder, AReaderThatWaitsForTheLastOfADozenBatchesSeesThemAll) {
  constexpr size_t kBatches = 12;
  constexpr VkDeviceSize kSlice = 1 << 20;
  const Shared semaphore = share(gpu, peer(), kTimeline);
  VkDeviceMemory memory = back(gpu, makeBuffer(gpu, kBatches * kSlice, kOpaque), {.as = {kOpaque}});
  std::future<VkResult> last = blockedWait({semaphore.here, 1});

  peer().run([=, import = peer().receive(exportOf(gpu, memory, kOpaque))](Gpu& theirs) {
    VkBuffer buffer = makeBuffer(theirs, kBatches * kSlice, kOpaque);
    back(theirs, buffer, {.from = import});
    std::vector<Batch> batches(kBatches);
    for (uint32_t i = 0; i < kBatches; ++i) {
      batches[i].commands = {theirs.record(
          [&](VkCommandBuffer commands) { theirs.vkCmdFillBuffer(commands, buffer, i * kSlice, kSlice, i + 1); })};
    }
    batches.back().signals = {{semaphore.there, 1}};
    require(trySubmit(theirs, batches, VK_NULL_HANDLE), "vkQueueSubmit");
  });
  ASSERT_EQ(last.get(), VK_SUCCESS);
  const std::span words = map(gpu, memory, kBatches * kSlice);
  for (size_t i = kBatches; i-- > 0;) {
    EXPECT_EQ(std::ranges::count(words.subspan(i * kSlice / 4, kSlice / 4), i + 1), ptrdiff_t{kSlice / 4});
  }
}

} // namespace
} // namespace lavasync::tests
