// Which attachments, aspects and layers a draw or a resolve reaches.
#include "device_fixture.h"

#include "cover_at_half.vert.h"
#include "three_greys.frag.h"

#include <bit>

namespace lavasync::tests::upstream {
namespace {

class Attachments : public DeviceFixture {
protected:
  static constexpr VkImageAspectFlags kColour = VK_IMAGE_ASPECT_COLOR_BIT;
  static constexpr VkImageAspectFlags kZ = VK_IMAGE_ASPECT_DEPTH_BIT;
  static constexpr VkImageAspectFlags kS = VK_IMAGE_ASPECT_STENCIL_BIT;
  static constexpr VkImageLayout kLayout = VK_IMAGE_LAYOUT_GENERAL;
  static constexpr VkFormat kD32S8 = VK_FORMAT_D32_SFLOAT_S8_UINT;
  static constexpr VkSampleCountFlagBits kOne = VK_SAMPLE_COUNT_1_BIT;
  static constexpr VkSampleCountFlagBits kFour = VK_SAMPLE_COUNT_4_BIT;
  static constexpr VkRect2D kArea{{}, {4, 4}};
  static constexpr uint32_t kLayers = 3;

  struct Target {
    VkImage image = VK_NULL_HANDLE;
    VkRenderingAttachmentInfo attachment{};
  };

  // Every channel holds `value`, and the stencil 100 times that.
  Target target(VkFormat format, VkImageAspectFlags aspects, float value, VkSampleCountFlagBits samples = kOne) {
    VkImageCreateInfo info = imageInfo(format, 4, 4, VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    info.usage |=
        aspects == kColour ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    info.samples = samples;
    info.arrayLayers = kLayers;
    VkImage made = image(info, aspects);
    const VkImageSubresourceRange all{aspects, 0, 1, 0, kLayers};
    const VkClearColorValue colour{{value, value, value, value}};
    const VkClearDepthStencilValue both{value, static_cast<uint32_t>(100 * value)};
    run([&](VkCommandBuffer commands) {
      if (aspects == kColour) gpu.vkCmdClearColorImage(commands, made, kLayout, &colour, 1, &all);
      if (aspects != kColour) gpu.vkCmdClearDepthStencilImage(commands, made, kLayout, &both, 1, &all);
    });
    return {made,
            {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, nullptr,
             makeView(gpu, made, format, all, VK_IMAGE_VIEW_TYPE_2D_ARRAY), kLayout}};
  }

  static VkRenderingAttachmentInfo resolving(const Target& from, const Target& to, VkResolveModeFlagBits mode) {
    VkRenderingAttachmentInfo attachment = from.attachment;
    attachment.resolveMode = mode;
    attachment.resolveImageView = to.attachment.imageView;
    attachment.resolveImageLayout = kLayout;
    return attachment;
  }

  // The last texel of a layer.
  uint32_t read(const Target& from, VkImageAspectFlags aspect, uint32_t layer = 0) {
    const HostBuffer to = HostBuffer::make(gpu, 4);
    to.words[0] = 0;
    const VkBufferImageCopy region{0, 0, 0, {aspect, 0, layer, 1}, {3, 3, 0}, {1, 1, 1}};
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdCopyImageToBuffer(commands, from.image, kLayout, to.buffer, 1, &region);
    });
    return to.words[0];
  }

  static VkRenderingInfo rendering(std::span<const VkRenderingAttachmentInfo> colours,
                                   const VkRenderingAttachmentInfo* depth = nullptr,
                                   const VkRenderingAttachmentInfo* stencil = nullptr) {
    return {VK_STRUCTURE_TYPE_RENDERING_INFO,      nullptr,        0,     kArea,  1, 0,
            static_cast<uint32_t>(colours.size()), colours.data(), depth, stencil};
  }

  VkShaderEXT shader(VkShaderStageFlagBits which, VkShaderStageFlags next, Code code) {
    const VkShaderCreateInfoEXT info{VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                     nullptr,
                                     0,
                                     which,
                                     next,
                                     VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                     code.size_bytes(),
                                     code.data(),
                                     "main"};
    VkShaderEXT made = VK_NULL_HANDLE;
    require(LAVASYNC_VK(gpu, vkCreateShadersEXT)(gpu.device, 1, &info, nullptr, &made), "vkCreateShadersEXT");
    return gpu.own(made, LAVASYNC_VK(gpu, vkDestroyShaderEXT));
  }

  // Shader objects, since they stay bound when the locations change. The first attachment takes red alone, and the
  // second green. The depth test passes where the depth is above one half, and the stencil test nowhere.
  void prepare(VkCommandBuffer commands, VkSampleCountFlagBits samples = kOne, VkSampleMask covered = 0xf) {
    const std::array stages{VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT, VK_SHADER_STAGE_GEOMETRY_BIT,
                            VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT};
    const std::array<VkShaderEXT, 5> shaders{shader(stages[0], stages[1], cover_at_half_vert),
                                             shader(stages[1], 0, three_greys_frag)};
    LAVASYNC_VK(gpu, vkCmdBindShadersEXT)(commands, stages.size(), stages.data(), shaders.data());
    for (const char* name :
         {"vkCmdSetRasterizerDiscardEnable", "vkCmdSetPrimitiveRestartEnable", "vkCmdSetDepthBiasEnable",
          "vkCmdSetDepthBoundsTestEnable", "vkCmdSetDepthClampEnableEXT", "vkCmdSetLogicOpEnableEXT",
          "vkCmdSetAlphaToCoverageEnableEXT", "vkCmdSetAlphaToOneEnableEXT"}) {
      reinterpret_cast<PFN_vkCmdSetDepthBiasEnable>(gpu.function(name))(commands, VK_FALSE);
    }
    const VkViewport whole{0, 0, 4, 4, 0, 1};
    LAVASYNC_VK(gpu, vkCmdSetViewportWithCount)(commands, 1, &whole);
    LAVASYNC_VK(gpu, vkCmdSetScissorWithCount)(commands, 1, &kArea);
    LAVASYNC_VK(gpu, vkCmdSetVertexInputEXT)(commands, 0, nullptr, 0, nullptr);
    LAVASYNC_VK(gpu, vkCmdSetPrimitiveTopology)(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    LAVASYNC_VK(gpu, vkCmdSetPolygonModeEXT)(commands, VK_POLYGON_MODE_FILL);
    LAVASYNC_VK(gpu, vkCmdSetCullMode)(commands, VK_CULL_MODE_NONE);
    LAVASYNC_VK(gpu, vkCmdSetFrontFace)(commands, VK_FRONT_FACE_CLOCKWISE);
    LAVASYNC_VK(gpu, vkCmdSetRasterizationSamplesEXT)(commands, samples);
    LAVASYNC_VK(gpu, vkCmdSetSampleMaskEXT)(commands, samples, &covered);
    LAVASYNC_VK(gpu, vkCmdSetDepthTestEnable)(commands, VK_TRUE);
    LAVASYNC_VK(gpu, vkCmdSetDepthWriteEnable)(commands, VK_TRUE);
    LAVASYNC_VK(gpu, vkCmdSetDepthCompareOp)(commands, VK_COMPARE_OP_LESS);
    constexpr VkStencilFaceFlags kFaces = VK_STENCIL_FACE_FRONT_AND_BACK;
    constexpr VkStencilOp kKeep = VK_STENCIL_OP_KEEP;
    LAVASYNC_VK(gpu, vkCmdSetStencilTestEnable)(commands, VK_TRUE);
    LAVASYNC_VK(gpu, vkCmdSetStencilOp)(commands, kFaces, kKeep, kKeep, kKeep, VK_COMPARE_OP_NEVER);
    LAVASYNC_VK(gpu, vkCmdSetStencilCompareMask)(commands, kFaces, 0xff);
    LAVASYNC_VK(gpu, vkCmdSetStencilWriteMask)(commands, kFaces, 0xff);
    LAVASYNC_VK(gpu, vkCmdSetStencilReference)(commands, kFaces, 0);
    const std::array<VkBool32, 2> blending{};
    const std::array<VkColorComponentFlags, 2> masks{VK_COLOR_COMPONENT_R_BIT, VK_COLOR_COMPONENT_G_BIT};
    LAVASYNC_VK(gpu, vkCmdSetColorBlendEnableEXT)(commands, 0, 2, blending.data());
    LAVASYNC_VK(gpu, vkCmdSetColorWriteMaskEXT)(commands, 0, 2, masks.data());
  }

  void locate(VkCommandBuffer commands, std::array<uint32_t, 2> locations) {
    const VkRenderingAttachmentLocationInfoKHR info{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO_KHR, nullptr,
                                                    2, locations.data()};
    LAVASYNC_VK(gpu, vkCmdSetRenderingAttachmentLocationsKHR)(commands, &info);
  }

  void draw(VkCommandBuffer commands) { gpu.vkCmdDraw(commands, 3, 1, 0, 0); }

  void render(const VkRenderingInfo& info, const std::function<void(VkCommandBuffer)>& inside) {
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdBeginRendering(commands, &info);
      inside(commands);
      gpu.vkCmdEndRendering(commands);
    });
  }

  const Target first = target(kRgba, kColour, 0);
  const Target second = target(kRgba, kColour, 0);
  const std::array<VkRenderingAttachmentInfo, 2> pair{first.attachment, second.attachment};
};

TEST_F(Attachments, WithStencilAloneDepthIsNeitherTestedNorWritten) {
  for (const float depth : {1.0F, 0.0F}) {
    const Target both = target(kD32S8, kZ | kS, depth);
    const Target colour = target(kRgba, kColour, 0);
    render(rendering({&colour.attachment, 1}, nullptr, &both.attachment), [&](VkCommandBuffer commands) {
      prepare(commands);
      LAVASYNC_VK(gpu, vkCmdSetStencilTestEnable)(commands, VK_FALSE);
      draw(commands);
    });
    EXPECT_EQ(read(colour, kColour), 0x11U);
    EXPECT_EQ(std::bit_cast<float>(read(both, kZ)), depth);
  }
}

TEST_F(Attachments, WithDepthAloneStencilIsNotTested) {
  const Target both = target(kD32S8, kZ | kS, 1);
  render(rendering(pair, &both.attachment), [&](VkCommandBuffer commands) {
    prepare(commands);
    draw(commands);
  });
  EXPECT_EQ(read(first, kColour), 0x11U);
  EXPECT_EQ(std::bit_cast<float>(read(both, kZ)), 0.5F);
}

TEST_F(Attachments, ALocationMayExceedTheirCount) {
  render(rendering(pair), [&](VkCommandBuffer commands) {
    prepare(commands);
    locate(commands, {2, 0});
    draw(commands);
  });
  EXPECT_EQ(read(first, kColour), 0x33U);
  EXPECT_EQ(read(second, kColour), 0x1100U);
}

TEST_F(Attachments, KeepTheirWriteMasksWhenTheirLocationsChange) {
  const Target third = target(kRgba, kColour, 0);
  const VkRenderingInfo next = rendering({&third.attachment, 1});
  render(rendering(pair), [&](VkCommandBuffer commands) {
    prepare(commands);
    draw(commands);
    locate(commands, {1, 0});
    draw(commands);
    gpu.vkCmdEndRendering(commands);
    gpu.vkCmdBeginRendering(commands, &next);
    draw(commands);
  });
  EXPECT_EQ(read(first, kColour), 0x22U);
  EXPECT_EQ(read(second, kColour), 0x1100U);
  EXPECT_EQ(read(third, kColour), 0x11U);
}

TEST_F(Attachments, AnAveragingResolveOfDepthTakesEverySample) {
  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT, VK_FORMAT_D24_UNORM_S8_UINT, kD32S8}) {
    SCOPED_TRACE(format);
    const VkImageAspectFlags aspects = format >= VK_FORMAT_D24_UNORM_S8_UINT ? kZ | kS : kZ;
    const Target to = target(format, aspects, 0.25);
    const VkRenderingAttachmentInfo depth =
        resolving(target(format, aspects, 1, kFour), to, VK_RESOLVE_MODE_AVERAGE_BIT);
    VkRenderingInfo info = rendering({}, &depth);
    info.layerCount = 2;
    render(info, [&](VkCommandBuffer commands) {
      prepare(commands, kFour, 0b1000);
      draw(commands);
    });
    const auto depthOf = [&](uint32_t layer) -> double {
      const uint32_t bits = read(to, kZ, layer);
      if (format == VK_FORMAT_D16_UNORM) return bits / 65535.0;
      if (format == VK_FORMAT_D24_UNORM_S8_UINT) return (bits & 0xffffff) / 16777215.0;
      return std::bit_cast<float>(bits);
    };
    EXPECT_NEAR(depthOf(0), 0.875, 1e-4);
    EXPECT_EQ(depthOf(1), 1);
    EXPECT_NEAR(depthOf(2), 0.25, 1e-4);
    if (aspects != kZ) EXPECT_EQ(read(to, kS), 25U);
  }
}

TEST_F(Attachments, AResolveReachesEveryLayerOrEveryViewAndNoOther) {
  for (const auto& [views, withStencil] : {std::pair{0U, true}, {0U, false}, {0b101U, true}, {0b110U, false}}) {
    const Target both = target(kD32S8, kZ | kS, 0);
    const Target colour = target(kRgba, kColour, 0);
    const auto depth = resolving(target(kD32S8, kZ | kS, 1, kFour), both, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);
    const auto white = resolving(target(kRgba, kColour, 1, kFour), colour, VK_RESOLVE_MODE_AVERAGE_BIT);
    VkRenderingInfo info = rendering({&white, 1}, &depth, withStencil ? &depth : nullptr);
    info.layerCount = kLayers;
    info.viewMask = views;
    render(info, [](VkCommandBuffer) {});
    for (uint32_t layer = 0; layer < kLayers; ++layer) {
      const uint32_t reached = views == 0 ? 1 : (views >> layer) & 1;
      EXPECT_EQ((std::array{read(colour, kColour, layer), read(both, kZ, layer), read(both, kS, layer)}),
                (std::array{reached * ~0U, reached * std::bit_cast<uint32_t>(1.0F), withStencil ? reached * 100 : 0}))
          << "views " << views << ", layer " << layer << ", with stencil " << withStencil;
    }
  }
}

} // namespace
} // namespace lavasync::tests::upstream
