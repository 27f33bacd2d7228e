// What Vulkan says of Direct3D 11 textures, and which it refuses.
#include "d3d11/shared.h"

#include <bit>

namespace lavasync::tests {
namespace {

using MemoryBit = VkExternalMemoryHandleTypeFlagBits;
constexpr VkResult kBadHandle = VK_ERROR_INVALID_EXTERNAL_HANDLE;

std::optional<VkExternalMemoryProperties> query(Gpu& gpu, VkFlags type, VkFormat format,
                                                VkImageType dimensions = VK_IMAGE_TYPE_2D) {
  const VkPhysicalDeviceExternalImageFormatInfo asked{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO,
                                                      nullptr, static_cast<MemoryBit>(type)};
  const VkPhysicalDeviceImageFormatInfo2 info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                              &asked,
                                              format,
                                              dimensions,
                                              VK_IMAGE_TILING_OPTIMAL,
                                              kCopies};
  VkExternalImageFormatProperties external{VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES};
  VkImageFormatProperties2 properties{VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, &external};
  if (gpu.vkGetPhysicalDeviceImageFormatProperties2(gpu.physical, &info, &properties) != VK_SUCCESS)
    return std::nullopt;
  return external.externalMemoryProperties;
}

VkPhysicalDeviceIDProperties identityOf(Gpu& gpu) {
  VkPhysicalDeviceIDProperties identity{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &identity};
  gpu.vkGetPhysicalDeviceProperties2(gpu.physical, &properties);
  return identity;
}

VkResult tryImportFor(Gpu& gpu, const VkImageCreateInfo& info, const Import& from) {
  VkDeviceMemory memory = VK_NULL_HANDLE;
  return tryAllocate(gpu, {.from = from, .image = makeImage(gpu, info, from.type)}, memory);
}

// The result, and the memory types.
std::pair<VkResult, uint32_t> propertiesOf(Gpu& gpu, const Import& from) {
  VkMemoryWin32HandlePropertiesKHR properties{VK_STRUCTURE_TYPE_MEMORY_WIN32_HANDLE_PROPERTIES_KHR};
  const VkResult result = LAVASYNC_VK(gpu, vkGetMemoryWin32HandlePropertiesKHR)(
      gpu.device, static_cast<MemoryBit>(from.type), from.handle, &properties);
  return {result, properties.memoryTypeBits};
}

class TextureImports : public Fixture, public testing::WithParamInterface<VkFlags> {
protected:
  static Opened makeTexture() { return Opened::make(peer(), {.ntHandle = GetParam() == kTexture}); }
};

TEST_P(TextureImports, AreDedicatedAndForWhatDirect3dCanShare) {
  const auto found = query(gpu, GetParam(), VK_FORMAT_B8G8R8A8_SRGB);
  ASSERT_TRUE(found);
  EXPECT_EQ(found->externalMemoryFeatures,
            VkFlags{VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT});
  EXPECT_EQ(found->compatibleHandleTypes, GetParam());
  EXPECT_FALSE(query(gpu, GetParam(), VK_FORMAT_B8G8R8A8_SRGB, VK_IMAGE_TYPE_3D));
  EXPECT_FALSE(query(gpu, GetParam(), VK_FORMAT_S8_UINT));
  EXPECT_EQ(bufferProperties(gpu, GetParam()).externalMemoryFeatures, 0U);

  for (const VkFlags type : {GetParam(), kOpaque}) {
    VkMemoryDedicatedRequirements dedicated{VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
    const VkImageMemoryRequirementsInfo2 made{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr,
                                              makeImage(gpu, plainImage(), type)};
    LAVASYNC_VK(gpu, vkGetImageMemoryRequirements2)(gpu.device, &made, &needs);
    EXPECT_EQ(dedicated.requiresDedicatedAllocation == VK_TRUE, type != kOpaque);

    const VkExternalMemoryImageCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, nullptr, type};
    VkImageCreateInfo info = plainImage();
    info.pNext = &external;
    const VkDeviceImageMemoryRequirements planned{VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, nullptr, &info};
    LAVASYNC_VK(gpu, vkGetDeviceImageMemoryRequirements)(gpu.device, &planned, &needs);
    EXPECT_EQ(dedicated.requiresDedicatedAllocation == VK_TRUE, type != kOpaque);
  }
}

TEST_P(TextureImports, IgnoreTheirSizeAndLeaveTheHandleOpen) {
  const Import shared = makeTexture().share();
  EXPECT_EQ(propertiesOf(gpu, shared), std::pair(VK_SUCCESS, 1U));
  for (const VkDeviceSize size : {VkDeviceSize{0}, VkDeviceSize{1}, UINT64_MAX}) {
    VkImage image = makeImage(gpu, plainImage(), shared.type);
    VkDeviceMemory memory = VK_NULL_HANDLE;
    ASSERT_EQ(tryAllocate(gpu, {.size = size, .from = shared, .image = image}, memory), VK_SUCCESS);
    EXPECT_EQ(gpu.vkBindImageMemory(gpu.device, image, memory, 0), VK_SUCCESS);
  }
  shared.close();
}

TEST_P(TextureImports, RefuseAnImageThatDoesNotMatch) {
  const Import shared = makeTexture().share();
  std::vector<VkImageCreateInfo> wrong(6, plainImage());
  --wrong[0].extent.width;
  ++wrong[1].extent.height;
  wrong[2].mipLevels = 2;
  wrong[3].arrayLayers = 2;
  wrong[4].samples = VK_SAMPLE_COUNT_4_BIT;
  wrong[5].format = VK_FORMAT_R16G16B16A16_SFLOAT;
  VkDeviceMemory undedicated = VK_NULL_HANDLE;
  ASSERT_EQ(tryAllocate(gpu, {.from = shared}, undedicated), VK_SUCCESS);
  for (const VkImageCreateInfo& info : wrong) {
    EXPECT_EQ(tryImportFor(gpu, info, shared), kBadHandle);
    EXPECT_TRUE(loggedOnce({"does not match the texture (2D, 70 x 38 x 1, VkFormat 37"}));
    EXPECT_EQ(gpu.vkBindImageMemory(gpu.device, makeImage(gpu, info, shared.type), undedicated, 0), kBadHandle);
    EXPECT_TRUE(loggedOnce({"vkBindImageMemory", "does not match"}));
  }
  EXPECT_EQ(tryImportFor(gpu, plainImage(VK_FORMAT_B8G8R8A8_UNORM), shared), kBadHandle);
  EXPECT_TRUE(loggedOnce({"VkFormat 44"}));
  EXPECT_EQ(gpu.vkBindImageMemory(gpu.device, makeImage(gpu, plainImage(), shared.type), undedicated, 64), kBadHandle);
  EXPECT_TRUE(loggedOnce({"offset 0"}));
  shared.close();
}

TEST_P(TextureImports, RefuseWhatIsNotDxvks) {
  const VkFlags opaque = GetParam() == kTexture ? kOpaque : kKmt;
  const Handle event(CreateEventW(nullptr, FALSE, FALSE, nullptr));
  const Section foreign = newSection(1 << 20U);
  const Import vulkans = exportOf(gpu, back(gpu, makeImage(gpu, plainImage(), opaque), {.as = {opaque}}), opaque);
  for (HANDLE handle : {event.get(), foreign.handle(), ULongToHandle(0xc0001242), vulkans.handle}) {
    EXPECT_EQ(tryImportFor(gpu, plainImage(), {GetParam(), handle}), kBadHandle);
    EXPECT_TRUE(loggedOnce({"only DXVK on this driver"}));
    EXPECT_EQ(propertiesOf(gpu, {GetParam(), handle}), std::pair(kBadHandle, 0U));
    EXPECT_TRUE(loggedOnce({"only DXVK on this driver"}));
  }

  const ErrorPipe errors;
  Peer opener({.errorOutput = errors.input()});
  EXPECT_EQ(opener.run([shared = opener.receive(vulkans)] {
    Texture opened;
    return Texture::tryOpen(shared, opened);
  }),
            E_INVALIDARG);
  EXPECT_TRUE(logged({errors.text()}, {"DXVK cannot share that texture: the payload's kind is memory"}));
}

TEST_P(TextureImports, AreNeitherOfferedNorTakenWithoutTheSetting) {
  const Opened texture = makeTexture();
  Peer plain({.environment = {{L"LAVASYNC_D3D11", L"Off"}}});
  EXPECT_TRUE(plain.run([type = GetParam()](Gpu& theirs) {
    return !query(theirs, type, VK_FORMAT_R8G8B8A8_UNORM) && !theirs.has("VK_KHR_win32_keyed_mutex") &&
           identityOf(theirs).deviceLUIDValid == VK_FALSE &&
           theirs.vkGetDeviceProcAddr(theirs.device, "wine_vkAcquireKeyedMutex") == nullptr;
  }));
  const Import shared = plain.receive(texture.share());
  EXPECT_EQ(plain.run([=](Gpu& theirs) { return tryImportFor(theirs, plainImage(), shared); }), kBadHandle);
  EXPECT_EQ(plain.run([=] {
    Texture opened;
    return Texture::tryOpen(shared, opened);
  }),
            E_INVALIDARG)
      << "DXVK is not hooked";
}

TEST_P(TextureImports, LeaveNothingBehindOnEitherSide) {
  const auto rounds = [&](int count) {
    for (int round = 0; round < count; ++round) {
      const Opened made = makeTexture();
      made.openIn(peer()).destroy();
      VkDeviceMemory memory = Imported::make(gpu, plainImage(), made.share()).memory;
      await(gpu, submit(gpu, {.acquires = {{memory, 0}}, .releases = {{memory, 1}}}));
      made.destroy();
      gpu.destroyAll();
    }
  };
  const auto theirs = [] { return peer().run([] { return Footprint::now(); }); };
  rounds(3);
  const Footprint here = Footprint::now();
  const Footprint there = theirs();
  rounds(40);
  EXPECT_EQ(Footprint::now(), here);
  // DXVK frees a texture on a thread of its own, so the last few may come and go.
  eventually([&] { return theirs().handles <= there.handles + 8 && theirs().views <= there.views + 8; },
             "Direct3D's side has let go");
}

INSTANTIATE_TEST_SUITE_P(, TextureImports, testing::Values(kTexture, kTextureKmt),
                         [](const auto& one) { return one.param == kTexture ? "NtHandle" : "LegacyHandle"; });

using Adapters = Fixture;

TEST_F(Adapters, HaveTheLuidOfTheVulkanDevice) {
  const VkPhysicalDeviceIDProperties identity = identityOf(gpu);
  EXPECT_EQ(identity.deviceLUIDValid, VK_TRUE);
  EXPECT_EQ(identity.deviceNodeMask, 1U);
  EXPECT_EQ(std::bit_cast<uint64_t>(identity.deviceLUID),
            std::bit_cast<uint64_t>(peer().run([] { return d3d11::adapter(); })));
}

TEST_F(Adapters, LeaveOtherModulesCallsAlone) {
  EXPECT_TRUE(Opened::make(peer()).run([](const Texture& /*texture*/) {
    return CreateFileA(R"(\\.\SharedGpuResource)", GENERIC_READ, 0, nullptr, OPEN_EXISTING, 0, nullptr) ==
           INVALID_HANDLE_VALUE;
  }));
}

} // namespace
} // namespace lavasync::tests
