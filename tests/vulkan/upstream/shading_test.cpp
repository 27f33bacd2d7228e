// What shaders compute, and when they have finished.
#include "client/pipeline.h"
#include "device_fixture.h"

#include "add_step.frag.h"
#include "interpolate_off_centre.frag.h"
#include "opaque_samples.frag.h"
#include "signed_modulo.comp.h"
#include "sizes_of_levels.comp.h"
#include "tilted.vert.h"

#include <bit>

namespace lavasync::tests::upstream {
namespace {

constexpr VkDescriptorType kBuffer = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

using Shading = DeviceFixture;

TEST_F(Shading, ASignedModuloHasTheSignOfItsDivisor) {
  constexpr std::array<std::array<int32_t, 3>, 8> kCases{{{7, 3, 1},
                                                          {-7, 3, 2},
                                                          {7, -3, -2},
                                                          {-7, -3, -1},
                                                          {-6, 3, 0},
                                                          {6, -3, 0},
                                                          {INT32_MIN, 3, 1},
                                                          {1, INT32_MIN, -INT32_MAX}}};
  const HostBuffer data = HostBuffer::make(gpu, kCases.size() * 16);
  for (size_t i = 0; i < kCases.size(); ++i) std::copy_n(kCases[i].begin(), 2, &data.words[4 * i]);
  const Pipeline pipeline = Pipeline::compute(gpu, signed_modulo_comp, std::array{kBuffer});
  run([&](VkCommandBuffer commands) {
    pipeline.bind(gpu, commands, {{kBuffer, data.buffer}}, {});
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  });
  for (size_t i = 0; i < kCases.size(); ++i) {
    EXPECT_EQ(static_cast<int32_t>(data.words[4 * i + 2]), kCases[i][2]) << kCases[i][0] << " % " << kCases[i][1];
  }
}

TEST_F(Shading, EachInvocationGetsTheSizeOfTheLevelThatItAsksFor) {
  VkImageCreateInfo info = imageInfo(kRgba, 128, 24, VK_IMAGE_USAGE_SAMPLED_BIT);
  info.mipLevels = 8;
  VkImageView view = makeView(gpu, image(info), kRgba, kAllColour);
  const HostBuffer sizes = HostBuffer::make(gpu, 64);
  const Pipeline pipeline = Pipeline::compute(gpu, sizes_of_levels_comp, std::array{kBuffer, kCombined});
  run([&](VkCommandBuffer commands) {
    pipeline.bind(gpu, commands, {{kBuffer, sizes.buffer}, {kCombined, VK_NULL_HANDLE, view}}, {});
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(std::vector(sizes.words.begin(), sizes.words.end()),
            (std::vector<uint32_t>{128, 24, 64, 12, 32, 6, 16, 3, 8, 1, 4, 1, 2, 1, 1, 1}));
}

TEST_F(Shading, AnEventChangesOnlyOnceEarlierDrawsHaveFinished) {
  constexpr uint32_t kSide = 1024;
  VkImage target = image(imageInfo(kRgba, kSide, kSide, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT));
  const Pipeline pipeline = Pipeline::fragment(gpu, add_step_frag, std::array{kBuffer}, {});
  const HostBuffer counter = HostBuffer::make(gpu, 8);
  VkEvent event =
      gpu.make(gpu.vkCreateEvent, gpu.vkDestroyEvent, VkEventCreateInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  for (const VkResult wanted : {VK_EVENT_SET, VK_EVENT_RESET}) {
    counter.words[0] = 1;
    counter.words[1] = 0;
    const auto change = wanted == VK_EVENT_SET ? gpu.vkCmdSetEvent : LAVASYNC_VK(gpu, vkCmdResetEvent);
    VkCommandBuffer recorded = gpu.record([&](VkCommandBuffer commands) {
      pipeline.bind(gpu, commands, {{kBuffer, counter.buffer}}, {});
      pipeline.draw(gpu, commands, makeView(gpu, target, kRgba, kAllColour), {kSide, kSide});
      change(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
      barrier(gpu, commands, counter.buffer);
    });
    VkFence done = submit(gpu, {.commands = {recorded}});
    eventually([&] { return gpu.vkGetEventStatus(gpu.device, event) == wanted; }, "the event changes");
    counter.words[0] = 0; // Any fragment that has yet to run now adds nothing.
    await(gpu, done);
    EXPECT_EQ(counter.words[1], kSide * kSide);
  }
}

// Draws tilted.vert's triangle with four samples. The first pixel is wholly inside it.
class Multisampling : public DeviceFixture {
protected:
  static constexpr VkRect2D kArea{{}, {4, 4}};

  VkPipeline pipeline(Code fragment, VkPipelineLayout layout, VkBool32 alphaToCoverage) {
    const std::array stages{stage(VK_SHADER_STAGE_VERTEX_BIT, tilted_vert),
                            stage(VK_SHADER_STAGE_FRAGMENT_BIT, fragment)};
    const VkPipelineVertexInputStateCreateInfo input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    const VkPipelineInputAssemblyStateCreateInfo assembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                          nullptr, 0, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    const VkViewport whole{0, 0, kArea.extent.width, kArea.extent.height, 0, 1};
    const VkPipelineViewportStateCreateInfo viewport{
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &whole, 1, &kArea};
    const VkPipelineRasterizationStateCreateInfo raster{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo samples{.sType =
                                                           VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                       .rasterizationSamples = VK_SAMPLE_COUNT_4_BIT,
                                                       .alphaToCoverageEnable = alphaToCoverage};
    const VkPipelineColorBlendAttachmentState write{.colorWriteMask = 0xf};
    const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                    .attachmentCount = 1,
                                                    .pAttachments = &write};
    const VkPipelineRenderingCreateInfo rendering{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1,
                                                  &kRgba};
    const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            .pNext = &rendering,
                                            .stageCount = stages.size(),
                                            .pStages = stages.data(),
                                            .pVertexInputState = &input,
                                            .pInputAssemblyState = &assembly,
                                            .pViewportState = &viewport,
                                            .pRasterizationState = &raster,
                                            .pMultisampleState = &samples,
                                            .pColorBlendState = &blend,
                                            .layout = layout};
    VkPipeline made = VK_NULL_HANDLE;
    require(gpu.vkCreateGraphicsPipelines(gpu.device, nullptr, 1, &info, nullptr, &made), "a graphics pipeline");
    return gpu.own(made, gpu.vkDestroyPipeline);
  }

  // The resolved pixels, after `bind` has chosen a pipeline.
  std::vector<uint32_t> draw(float background, const std::function<void(VkCommandBuffer)>& bind) {
    VkImageCreateInfo info = imageInfo(kRgba, kArea.extent.width, kArea.extent.height,
                                       VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
    VkImage resolved = image(info);
    info.samples = VK_SAMPLE_COUNT_4_BIT;
    const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                               .imageView = makeView(gpu, image(info), kRgba, kAllColour),
                                               .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                               .resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT,
                                               .resolveImageView = makeView(gpu, resolved, kRgba, kAllColour),
                                               .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                               .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                               .clearValue = {{{background, background, background, background}}}};
    const VkRenderingInfo rendering{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, kArea, 1, 0, 1, &attachment};
    const HostBuffer pixels = HostBuffer::make(gpu, 64);
    const VkBufferImageCopy region{0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, info.extent};
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdBeginRendering(commands, &rendering);
      bind(commands);
      gpu.vkCmdDraw(commands, 3, 1, 0, 0);
      gpu.vkCmdEndRendering(commands);
      barrier(gpu, commands, resolved, Handover::None);
      gpu.vkCmdCopyImageToBuffer(commands, resolved, VK_IMAGE_LAYOUT_GENERAL, pixels.buffer, 1, &region);
    });
    return {pixels.words.begin(), pixels.words.end()};
  }

  void bind(VkCommandBuffer commands, VkPipeline chosen) {
    gpu.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, chosen);
  }
  void pushOpaque(VkCommandBuffer commands, uint32_t samples) {
    gpu.vkCmdPushConstants(commands, pushing, VK_SHADER_STAGE_FRAGMENT_BIT, 0, sizeof samples, &samples);
  }

  VkPipelineLayout pushing = pipelineLayout(VK_NULL_HANDLE, 4, VK_SHADER_STAGE_FRAGMENT_BIT);
};

TEST_F(Multisampling, AnInputThatIsTheSameAtEveryVertexIsSoWhereverItIsInterpolated) {
  VkPipeline offCentre = pipeline(interpolate_off_centre_frag, pipelineLayout(VK_NULL_HANDLE), VK_FALSE);
  const auto choose = [&](VkCommandBuffer commands) { bind(commands, offCentre); };
  EXPECT_EQ(draw(0, choose)[0], 0x66666666U);
  EXPECT_EQ(draw(0.4F, choose), std::vector<uint32_t>(16, 0x66666666));
}

TEST_F(Multisampling, EachShadedSampleIsCoveredByItsOwnAlpha) {
  VkPipeline covering = pipeline(opaque_samples_frag, pushing, VK_TRUE);
  for (const uint32_t opaque : {0b0000U, 0b0001U, 0b1110U, 0b1010U, 0b1111U}) {
    const std::vector<uint32_t> pixels = draw(0, [&](VkCommandBuffer commands) {
      bind(commands, covering);
      pushOpaque(commands, opaque);
    });
    EXPECT_NEAR(pixels[0] & 0xff, 255.0 * std::popcount(opaque) / 4, 1) << "opaque samples: " << opaque;
  }
}

TEST_F(Multisampling, PushConstantsOutlastAGraphicsPipelineThatHasNone) {
  VkPipeline without = pipeline(interpolate_off_centre_frag, pipelineLayout(VK_NULL_HANDLE), VK_FALSE);
  VkPipeline with = pipeline(opaque_samples_frag, pushing, VK_FALSE);
  const std::vector<uint32_t> pixels = draw(0, [&](VkCommandBuffer commands) {
    pushOpaque(commands, 0b1111);
    bind(commands, without);
    bind(commands, with);
  });
  EXPECT_EQ(pixels[0], 0xff0000ffU);
}

TEST_F(Multisampling, WithNoLocationsGivenEachAttachmentKeepsItsOwn) {
  VkPipeline red = pipeline(opaque_samples_frag, pushing, VK_FALSE);
  const VkRenderingAttachmentLocationInfoKHR none{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO_KHR, nullptr, 1};
  const std::vector<uint32_t> pixels = draw(0, [&](VkCommandBuffer commands) {
    LAVASYNC_VK(gpu, vkCmdSetRenderingAttachmentLocationsKHR)(commands, &none);
    bind(commands, red);
    pushOpaque(commands, 0b1111);
  });
  EXPECT_EQ(pixels[0], 0xff0000ffU);
}

} // namespace
} // namespace lavasync::tests::upstream
