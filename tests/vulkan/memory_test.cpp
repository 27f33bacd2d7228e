// Shared memory: queries, lifetime and bad input.
#include "support/fixture.h"

#include <algorithm>
#include <numeric>

namespace lavasync::tests {
namespace {

constexpr VkDeviceSize kSize = 1 << 16;

class Memory : public HandleTypeFixture {
protected:
  VkDeviceMemory exportable(VkDeviceSize size = kSize) { return allocate(gpu, {.size = size, .as = {GetParam()}}); }

  void expectRefused(const Allocation& allocation, const std::string& cause) {
    const Footprint before = Footprint::now();
    VkDeviceMemory memory = VK_NULL_HANDLE;
    EXPECT_EQ(tryAllocate(gpu, allocation, memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_TRUE(loggedOnce({"vkAllocateMemory", cause}));
    EXPECT_EQ(Footprint::now(), before);
    allocation.from.close();
  }

  std::pair<VkResult, VkFlags> imageFeatures(VkFlags type, VkImageTiling tiling) {
    const VkPhysicalDeviceExternalImageFormatInfo external{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO,
                                                           nullptr,
                                                           static_cast<VkExternalMemoryHandleTypeFlagBits>(type)};
    const VkPhysicalDeviceImageFormatInfo2 info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                                &external,
                                                VK_FORMAT_R8G8B8A8_UNORM,
                                                VK_IMAGE_TYPE_2D,
                                                tiling,
                                                VK_IMAGE_USAGE_SAMPLED_BIT};
    VkExternalImageFormatProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES};
    VkImageFormatProperties2 properties{VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, &answer};
    const VkResult result = gpu.vkGetPhysicalDeviceImageFormatProperties2(gpu.physical, &info, &properties);
    return {result, answer.externalMemoryProperties.externalMemoryFeatures};
  }
};
INSTANTIATE_TEST_SUITE_P(, Memory, testing::Values(kOpaque, kKmt), HandleTypeFixture::nameCase);

TEST_P(Memory, QueriesTellTheTruth) {
  constexpr VkFlags kBothWays = VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
  EXPECT_EQ(bufferProperties(gpu, GetParam()).externalMemoryFeatures, kBothWays);
  EXPECT_EQ(bufferProperties(gpu, VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_HEAP_BIT).externalMemoryFeatures, 0U);
  for (const VkImageTiling tiling : {VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR}) {
    EXPECT_EQ(imageFeatures(GetParam(), tiling), std::pair(VK_SUCCESS, kBothWays));
    EXPECT_EQ(imageFeatures(VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT, tiling).first,
              VK_ERROR_FORMAT_NOT_SUPPORTED);
  }
}

TEST_P(Memory, HandlePropertiesNameTheOneMemoryType) {
  const auto type = static_cast<VkExternalMemoryHandleTypeFlagBits>(GetParam());
  const Import import = exportOf(gpu, exportable(), type);
  VkMemoryWin32HandlePropertiesKHR properties{VK_STRUCTURE_TYPE_MEMORY_WIN32_HANDLE_PROPERTIES_KHR};
  EXPECT_EQ(gpu.vkGetMemoryWin32HandlePropertiesKHR(gpu.device, type, import.handle, &properties), VK_SUCCESS);
  EXPECT_EQ(properties.memoryTypeBits, 1U);
  import.close();
  EXPECT_EQ(gpu.vkGetMemoryWin32HandlePropertiesKHR(gpu.device, type, nullptr, &properties),
            VK_ERROR_INVALID_EXTERNAL_HANDLE);
  EXPECT_TRUE(loggedOnce({"the handle is null"}));
}

TEST_P(Memory, BothSidesMapTheSameBytesAndImportChangesNone) {
  VkDeviceMemory memory = exportable();
  const std::span words = map(gpu, memory, kSize);
  std::iota(words.begin(), words.end(), 1);
  peer().run([import = peer().receive(exportOf(gpu, memory, GetParam()))](Gpu& theirs) {
    for (uint32_t& word : map(theirs, allocate(theirs, {.size = kSize, .from = import}), kSize)) word *= 3;
  });
  for (size_t i = 0; i < words.size(); ++i) ASSERT_EQ(words[i], 3 * (i + 1));
}

TEST_P(Memory, MoreThanFourGibibytesAreShared) {
  constexpr VkDeviceSize kHuge = VkDeviceSize{4352} << 20U;
  VkDeviceMemory memory = exportable(kHuge);
  peer().run([import = peer().receive(exportOf(gpu, memory, GetParam()))](Gpu& theirs) {
    VkDeviceMemory imported = allocate(theirs, {.size = kHuge, .from = import});
    const std::span words = map(theirs, imported, kHuge);
    for (size_t i = 0; i < words.size(); i += 1 << 20) words[i] = i + 1;
    VkBuffer last = makeBuffer(theirs, kSize, import.type);
    require(theirs.vkBindBufferMemory(theirs.device, last, imported, kHuge - kSize), "vkBindBufferMemory");
    await(theirs, submit(theirs, {.commands = {theirs.record([&](VkCommandBuffer commands) {
                                    theirs.vkCmdFillBuffer(commands, last, 0, kSize, 9);
                                    barrier(theirs, commands, last);
                                  })}}));
  });
  const std::span words = map(gpu, memory, kHuge);
  for (size_t i = 0; i < words.size(); i += 1 << 20) ASSERT_EQ(words[i], i + 1);
  EXPECT_EQ(words.back(), 9U);
}

TEST_P(Memory, AnImportOutlivesTheExporterButAKmtNumberDoesNot) {
  for (const bool killed : {false, true}) {
    Peer owner;
    VkDeviceMemory theirMemory = owner.run([type = GetParam()](Gpu& theirs) {
      VkDeviceMemory memory = allocate(theirs, {.size = kSize, .as = {type}});
      std::ranges::fill(map(theirs, memory, kSize), 77);
      return memory;
    });
    const auto fetch = [&] {
      return owner.take(owner.run([=, type = GetParam()](Gpu& theirs) { return exportOf(theirs, theirMemory, type); }));
    };
    VkDeviceMemory memory = allocate(gpu, {.size = kSize, .from = fetch()});
    const Import late = fetch();
    killed ? owner.kill() : owner.run([=](Gpu& theirs) { theirs.destroy(theirMemory); });

    EXPECT_EQ(map(gpu, memory, kSize).back(), 77U);
    if (GetParam() == kKmt) {
      expectRefused({.size = kSize, .from = late}, "has been freed");
    } else {
      gpu.destroy(memory);
      EXPECT_EQ(map(gpu, allocate(gpu, {.size = kSize, .from = late}), kSize).back(), 77U);
    }
  }
}

TEST_P(Memory, BadImportsAreRefused) {
  VkDeviceMemory memory = exportable();
  expectRefused({.size = kSize + 1, .from = exportOf(gpu, memory, GetParam())}, "the export has only 65536 bytes");
  expectRefused({.size = kSize, .typeIndex = 1, .from = exportOf(gpu, memory, GetParam())}, "memory type 0, not 1");
  expectRefused({.size = 1, .from = exportOf(gpu, makeSemaphore(gpu, kBinary, {GetParam()}), GetParam())},
                "not memory");
  expectRefused({.size = 1, .from = {GetParam()}}, "the handle is null");
}

TEST_P(Memory, OnlyARequestedTypeIsExported) {
  for (VkDeviceMemory memory : {allocate(gpu, {.size = kSize}), exportable()}) {
    HANDLE handle = nullptr;
    EXPECT_EQ(tryExport(gpu, memory, GetParam() ^ kOpaque ^ kKmt, handle), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    EXPECT_TRUE(loggedOnce({"was not requested"}));
  }
}

TEST_P(Memory, AnAllocationThatCannotBeHadFailsCleanlyAndFreeingLeavesNothing) {
  gpu.destroy(exportable());
  const Footprint before = Footprint::now();
  for (const VkDeviceSize size : {VkDeviceSize{1} << 50U, VK_WHOLE_SIZE}) {
    VkDeviceMemory memory = VK_NULL_HANDLE;
    EXPECT_EQ(tryAllocate(gpu, {.size = size, .as = {GetParam()}}, memory), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    EXPECT_TRUE(loggedOnce({"exceed the heap"}));
  }
  for (int round = 0; round < 200; ++round) {
    VkDeviceMemory memory = exportable();
    gpu.destroy(allocate(gpu, {.size = kSize, .from = exportOf(gpu, memory, GetParam())}));
    gpu.destroy(memory);
  }
  EXPECT_EQ(Footprint::now(), before);
}

} // namespace
} // namespace lavasync::tests
