// Plain memory, which on Windows comes from the heap.
#include "support/fixture.h"

namespace lavasync::tests::upstream {
namespace {

using HeapMemory = Fixture;

TEST_F(HeapMemory, MappingsHaveTheReportedAlignment) {
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  gpu.vkGetPhysicalDeviceProperties2(gpu.physical, &all);
  for (VkDeviceSize size = 4; size <= 16 << 20; size *= 2) {
    const auto address = reinterpret_cast<uintptr_t>(map(gpu, allocate(gpu, {size}), size).data());
    EXPECT_EQ(address % all.properties.limits.minMemoryMapAlignment, 0U) << size << " bytes";
  }
}

TEST_F(HeapMemory, AnAllocationThatCannotBeMetFails) {
  VkDeviceMemory memory = VK_NULL_HANDLE;
  EXPECT_EQ(tryAllocate(gpu, {VkDeviceSize{1} << 60}, memory), VK_ERROR_OUT_OF_DEVICE_MEMORY);
  gpu.takeMessages(); // Only the checked driver logs it.
}

TEST_F(HeapMemory, RequirementsOfAnUnmadeObjectSayThatItNeedsNoneOfItsOwn) {
  const auto expectNotDedicated = [&](auto get, const auto& info) {
    VkMemoryDedicatedRequirements dedicated{VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS, nullptr, VK_TRUE, VK_TRUE};
    VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
    get(gpu.device, &info, &needs);
    EXPECT_GE(needs.memoryRequirements.size, 1024U);
    EXPECT_EQ(dedicated.prefersDedicatedAllocation, VK_FALSE);
    EXPECT_EQ(dedicated.requiresDedicatedAllocation, VK_FALSE);
  };
  const VkBufferCreateInfo buffer{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 1024, kBufferUsage};
  expectNotDedicated(
      LAVASYNC_VK(gpu, vkGetDeviceBufferMemoryRequirements),
      VkDeviceBufferMemoryRequirements{VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, nullptr, &buffer});
  const VkImageCreateInfo image = imageInfo(VK_FORMAT_R8G8B8A8_UNORM, 16, 16, VK_IMAGE_USAGE_SAMPLED_BIT);
  expectNotDedicated(
      LAVASYNC_VK(gpu, vkGetDeviceImageMemoryRequirements),
      VkDeviceImageMemoryRequirements{VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, nullptr, &image});
}

} // namespace
} // namespace lavasync::tests::upstream
