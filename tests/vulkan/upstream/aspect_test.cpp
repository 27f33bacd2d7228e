// Transfers of one aspect of an image that has both depth and stencil.
#include "device_fixture.h"

namespace lavasync::tests::upstream {
namespace {

constexpr VkImageAspectFlags kDepth = VK_IMAGE_ASPECT_DEPTH_BIT;
constexpr VkImageAspectFlags kStencil = VK_IMAGE_ASPECT_STENCIL_BIT;
constexpr VkImageAspectFlags kBoth = kDepth | kStencil;
constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkExtent3D kExtent{4, 4, 1};
constexpr VkClearDepthStencilValue kOld{0.5, 0x11};
constexpr VkClearDepthStencilValue kNew{1, 0x22};

using Words = std::vector<uint32_t>;

struct Place {
  VkImage image = VK_NULL_HANDLE;
  uint32_t level = 0;
  uint32_t layer = 0;
};

class OneAspect : public DeviceFixture, public testing::WithParamInterface<std::tuple<VkFormat, VkImageAspectFlags>> {
protected:
  VkImage filled(VkClearDepthStencilValue value, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    VkImageCreateInfo info = imageInfo(format, kExtent.width, kExtent.height, 0);
    info.samples = samples;
    return filled(value, info);
  }

  VkImage filled(VkClearDepthStencilValue value, VkImageCreateInfo info) {
    info.usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                 VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT;
    VkImage made = image(info, kBoth);
    fill(made, value, {kBoth, 0, info.mipLevels, 0, info.arrayLayers});
    return made;
  }

  void fill(VkImage target, VkClearDepthStencilValue value, VkImageSubresourceRange range) {
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdClearDepthStencilImage(commands, target, kGeneral, &value, 1, &range);
    });
  }

  // Without the bits that Vulkan leaves undefined.
  [[nodiscard]] Words defined(Words words, VkImageAspectFlags which) const {
    if (which == kDepth && format == VK_FORMAT_D24_UNORM_S8_UINT) {
      for (uint32_t& word : words) word &= 0xffffff;
    }
    return words;
  }

  Words read(Place from, VkImageAspectFlags which) {
    const HostBuffer to =
        HostBuffer::make(gpu, VkDeviceSize{kExtent.width} * kExtent.height * (which == kDepth ? 4 : 1));
    const VkBufferImageCopy region{0, 0, 0, {which, from.level, from.layer, 1}, {}, kExtent};
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdCopyImageToBuffer(commands, from.image, kGeneral, to.buffer, 1, &region);
    });
    return defined({to.words.begin(), to.words.end()}, which);
  }

  void resolve(Place from, Place to, VkImageAspectFlags aspects) {
    const auto view = [&](Place place) {
      return makeView(gpu, place.image, format, {kBoth, place.level, 1, place.layer, 1});
    };
    const VkRenderingAttachmentInfo attachment{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                               nullptr,
                                               view(from),
                                               kGeneral,
                                               VK_RESOLVE_MODE_SAMPLE_ZERO_BIT,
                                               view(to),
                                               kGeneral};
    const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                               .renderArea = {{}, {kExtent.width, kExtent.height}},
                               .layerCount = 1,
                               .pDepthAttachment = (aspects & kDepth) != 0 ? &attachment : nullptr,
                               .pStencilAttachment = (aspects & kStencil) != 0 ? &attachment : nullptr};
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdBeginRendering(commands, &info);
      gpu.vkCmdEndRendering(commands);
    });
  }

  void copy(VkImage from, VkImage to) {
    const VkImageCopy region{layers, {}, layers, {}, kExtent};
    run([&](VkCommandBuffer commands) {
      LAVASYNC_VK(gpu, vkCmdCopyImage)(commands, from, kGeneral, to, kGeneral, 1, &region);
    });
  }

  void expectOnlyTheAspectIsNew(VkImage changed) {
    EXPECT_EQ(read({changed}, aspect), read({filled(kNew)}, aspect));
    EXPECT_EQ(read({changed}, other), read({filled(kOld)}, other));
  }

  const VkFormat format = std::get<0>(GetParam());
  const VkImageAspectFlags aspect = std::get<1>(GetParam());
  const VkImageAspectFlags other = kBoth & ~aspect;
  const VkImageSubresourceLayers layers{aspect, 0, 0, 1};
};

TEST_P(OneAspect, ABlitKeepsTheOther) {
  VkImage from = filled(kNew);
  VkImage to = filled(kOld);
  const VkImageBlit region{layers, {{}, {4, 4, 1}}, layers, {{}, {4, 4, 1}}};
  run([&](VkCommandBuffer commands) {
    LAVASYNC_VK(gpu, vkCmdBlitImage)(commands, from, kGeneral, to, kGeneral, 1, &region, VK_FILTER_NEAREST);
  });
  expectOnlyTheAspectIsNew(to);
}

TEST_P(OneAspect, ACopyKeepsTheOther) {
  VkImage to = filled(kOld);
  copy(filled(kNew), to);
  expectOnlyTheAspectIsNew(to);

  VkImage multisampled = filled(kOld, VK_SAMPLE_COUNT_4_BIT);
  copy(filled(kNew, VK_SAMPLE_COUNT_4_BIT), multisampled);
  VkImage resolved = filled({});
  resolve({multisampled}, {resolved}, kBoth);
  expectOnlyTheAspectIsNew(resolved);
}

TEST_P(OneAspect, AResolveKeepsTheOther) {
  VkImage to = filled(kOld);
  resolve({filled(kNew, VK_SAMPLE_COUNT_4_BIT)}, {to}, aspect);
  expectOnlyTheAspectIsNew(to);
}

TEST_P(OneAspect, AResolveUsesTheLevelAndLayerOfItsViews) {
  VkImageCreateInfo info = imageInfo(format, kExtent.width, kExtent.height, 0);
  info.arrayLayers = 3;
  info.samples = VK_SAMPLE_COUNT_4_BIT;
  VkImage from = filled({}, info);
  fill(from, kNew, {kBoth, 0, 1, 2, 1});
  info = imageInfo(format, 2 * kExtent.width, 2 * kExtent.height, 0);
  info.arrayLayers = info.mipLevels = 2;
  VkImage to = filled(kOld, info);
  resolve({from, 0, 2}, {to, 1, 1}, kBoth);
  EXPECT_EQ(read({to, 1, 1}, aspect), read({filled(kNew)}, aspect));
  EXPECT_EQ(read({to, 0, 0}, aspect), read({filled(kOld)}, aspect));
}

TEST_P(OneAspect, AHostCopyBetweenImagesKeepsTheOther) {
  VkImage to = filled(kOld);
  const VkImageCopy2 region{VK_STRUCTURE_TYPE_IMAGE_COPY_2, nullptr, layers, {}, layers, {}, kExtent};
  const VkCopyImageToImageInfoEXT info{
      VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO_EXT, nullptr, 0, filled(kNew), kGeneral, to, kGeneral, 1, &region};
  ASSERT_EQ(LAVASYNC_VK(gpu, vkCopyImageToImageEXT)(gpu.device, &info), VK_SUCCESS);
  expectOnlyTheAspectIsNew(to);
}

TEST_P(OneAspect, AHostCopyFromMemoryReadsItPacked) {
  VkImage to = filled(kOld);
  Words memory = read({filled(kNew)}, aspect);
  memory.resize(64);
  const VkMemoryToImageCopyEXT region{
      VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT, nullptr, memory.data(), 0, 0, layers, {}, kExtent};
  const VkCopyMemoryToImageInfoEXT info{
      VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT, nullptr, 0, to, kGeneral, 1, &region};
  ASSERT_EQ(LAVASYNC_VK(gpu, vkCopyMemoryToImageEXT)(gpu.device, &info), VK_SUCCESS);
  expectOnlyTheAspectIsNew(to);
}

TEST_P(OneAspect, AHostCopyToMemoryWritesItPackedAndNoMore) {
  VkImage from = filled(kNew);
  Words memory(64, 0xabcdef);
  const VkImageToMemoryCopyEXT region{
      VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY_EXT, nullptr, memory.data(), 0, 0, layers, {}, kExtent};
  const VkCopyImageToMemoryInfoEXT info{
      VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO_EXT, nullptr, 0, from, kGeneral, 1, &region};
  ASSERT_EQ(LAVASYNC_VK(gpu, vkCopyImageToMemoryEXT)(gpu.device, &info), VK_SUCCESS);
  Words expected = read({from}, aspect);
  expected.resize(memory.size(), 0xabcdef);
  EXPECT_EQ(defined(memory, aspect), expected);
}

std::string nameCase(const testing::TestParamInfo<OneAspect::ParamType>& info) {
  return std::string(std::get<1>(info.param) == kDepth ? "DepthOf" : "StencilOf") +
         (std::get<0>(info.param) == VK_FORMAT_D24_UNORM_S8_UINT ? "D24S8" : "D32S8");
}

INSTANTIATE_TEST_SUITE_P(, OneAspect,
                         testing::Combine(testing::Values(VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT),
                                          testing::Values(kDepth, kStencil)),
                         nameCase);

} // namespace
} // namespace lavasync::tests::upstream
