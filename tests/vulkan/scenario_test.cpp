// The scenarios of `lavasync check`, one test each.
#include "cli/check/scenarios.h"
#include "support/fixture.h"

#include <algorithm>

namespace lavasync::tests {
namespace {

// Less those that Vulkan rules out, and those with real Direct3D fences, which tests/clients plays.
std::vector<cli::Scenario> playable() {
  std::vector<cli::Scenario> all = cli::allScenarios();
  std::erase_if(all, [](const cli::Scenario& scenario) {
    return scenario.name.starts_with("real") || scenario.name == "timeline, temporary" ||
           (scenario.name.ends_with("by name") && scenario.handleType == kKmt);
  });
  return all;
}

std::string nameCase(const testing::TestParamInfo<size_t>& info) {
  const cli::Scenario scenario = playable()[info.param];
  std::string name = scenario.name + " " + handleTypeName(scenario.handleType);
  std::erase(name, ',');
  std::ranges::replace(name, ' ', '_');
  return name;
}

class Scenarios : public Fixture, public testing::WithParamInterface<size_t> {};

TEST_P(Scenarios, Pass) { EXPECT_NO_THROW(playable()[GetParam()].play(peerWithQueues(0), peerWithQueues(1))); }

// Stand-ins for the entry points of a driver that only pretends.
void pretend(Gpu& gpu) {
  static const Functions kReal = gpu;
  gpu.vkQueueSubmit = [](VkQueue queue, uint32_t count, const VkSubmitInfo* batches, VkFence fence) {
    std::vector<VkSubmitInfo> hasty(batches, batches + count);
    for (VkSubmitInfo& batch : hasty) batch.waitSemaphoreCount = 0;
    return kReal.vkQueueSubmit(queue, count, hasty.data(), fence);
  };
  gpu.vkImportFenceWin32HandleKHR = [](VkDevice device, const VkImportFenceWin32HandleInfoKHR* info) {
    VkQueue queue = VK_NULL_HANDLE;
    kReal.vkGetDeviceQueue(device, 0, 0, &queue);
    return kReal.vkQueueSubmit(queue, 0, nullptr, info->fence);
  };
  gpu.vkAllocateMemory = [](VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* allocator,
                            VkDeviceMemory* memory) {
    VkMemoryAllocateInfo unshared = *info;
    unshared.pNext = nullptr;
    return kReal.vkAllocateMemory(device, &unshared, allocator, memory);
  };
}

TEST_P(Scenarios, FailOnADriverThatPretends) {
  const cli::Scenario scenario = playable()[GetParam()];
  Peer exporter;
  Peer importer({.allQueues = true});
  importer.run([](Gpu& theirs) { pretend(theirs); });
  try {
    scenario.play(exporter, importer);
    ADD_FAILURE() << "the scenario passed";
  } catch (const Unexpected& failure) {
    EXPECT_TRUE(logged({failure.what()}, {scenario.name.starts_with("memory") ? "does not see" : "was withheld"}));
  }
}

INSTANTIATE_TEST_SUITE_P(, Scenarios, testing::Range(size_t{0}, playable().size()), nameCase);

} // namespace
} // namespace lavasync::tests
