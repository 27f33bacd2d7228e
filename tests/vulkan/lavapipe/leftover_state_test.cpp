// A pipeline or a pass changes the state that it sets, and no other.
#include "full_device.h"

#include "combined_sampler.comp.h"
#include "copy_attributes.vert.h"
#include "idle_lines.tese.h"
#include "mark_invocations.comp.h"
#include "mark_vertices.vert.h"
#include "two_colours.frag.h"
#include "whole_patch.tesc.h"

#include <bit>

namespace lavasync::tests {
namespace {

using Floats = std::vector<float>;

constexpr VkFormat kColour = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkPipelineColorBlendAttachmentState kWriteRed{.colorWriteMask = VK_COLOR_COMPONENT_R_BIT};
constexpr VkPipelineColorBlendAttachmentState kWriteGreen{.colorWriteMask = VK_COLOR_COMPONENT_G_BIT};

class LeftoverState : public FullDevice {
protected:
  VkPipelineLayout layout = pushLayout({kStorage});
  MappedBuffer marks = buffer(Words(8));

  VkPipeline vertices() {
    return graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, mark_vertices_vert}}, .layout = layout});
  }
  VkPipeline colours(const std::vector<VkPipelineColorBlendAttachmentState>& blending,
                     const std::vector<VkDynamicState>& dynamic = {}) {
    return graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, mark_vertices_vert},
                                 {VK_SHADER_STAGE_FRAGMENT_BIT, two_colours_frag}},
                     .layout = layout,
                     .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
                     .formats = std::vector(blending.size(), kColour),
                     .blending = blending,
                     .dynamic = dynamic});
  }
  MappedImage target() { return image(kColour, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT); }

  // With the marks bound, and 1 as the mark.
  void runMarking(const Commands& body) {
    run([&](VkCommandBuffer commands) {
      push(commands, layout, {.buffer = marks.buffer});
      pushConstant(commands, layout, 1);
      body(commands);
    });
  }
  void draw(VkCommandBuffer commands, VkPipeline pipeline, const std::vector<VkImageView>& views = {}) {
    gpu.vkCmdBindPipeline(commands, kGraphics, pipeline);
    render(commands, views, [&] { gpu.vkCmdDraw(commands, 3, 1, 0, 0); });
    barrier(gpu, commands, marks.buffer);
  }

  // A buffer in which each float is its own index.
  VkBuffer ramp() {
    Words words(16);
    for (size_t index = 0; index < words.size(); ++index) {
      words[index] = std::bit_cast<uint32_t>(static_cast<float>(index));
    }
    return buffer(words).buffer;
  }
  VkQueryPool queries(VkQueryType type, uint32_t count) {
    VkQueryPool pool =
        gpu.make(gpu.vkCreateQueryPool, gpu.vkDestroyQueryPool,
                 VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count});
    VK(vkResetQueryPool)(gpu.device, pool, 0, count);
    return pool;
  }
};

TEST_F(LeftoverState, AttachmentsKeepTheirOwnWriteMasksAfterAPassWithoutColour) {
  const std::array targets{target(), target()};
  runMarking([&](VkCommandBuffer commands) {
    draw(commands, vertices());
    draw(commands, colours({kWriteRed, kWriteGreen}), {targets[0].view, targets[1].view});
  });
  EXPECT_EQ(targets[0].at<uint32_t>(0), 0x00ffU);
  EXPECT_EQ(targets[1].at<uint32_t>(0), 0xff00U);
}

TEST_F(LeftoverState, ADynamicBlendEquationOutlivesAPipelineThatDoesNotBlend) {
  const MappedImage colour = target();
  colour.at<uint32_t>(0) = 0x1000;
  const VkColorBlendEquationEXT sum{VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD,
                                    VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD};
  const VkPipelineColorBlendAttachmentState blendGreen{.blendEnable = VK_TRUE,
                                                       .colorWriteMask = VK_COLOR_COMPONENT_G_BIT};
  runMarking([&](VkCommandBuffer commands) {
    VK(vkCmdSetColorBlendEquationEXT)(commands, 0, 1, &sum);
    gpu.vkCmdBindPipeline(commands, kGraphics, colours({kWriteRed}, {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT}));
    draw(commands, colours({blendGreen}, {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT}), {colour.view});
  });
  EXPECT_EQ(colour.at<uint32_t>(0), 0x5000U);
}

TEST_F(LeftoverState, ALogicOperationCanChangeBetweenTwoDraws) {
  const MappedImage colour = target();
  runMarking([&](VkCommandBuffer commands) {
    gpu.vkCmdBindPipeline(
        commands, kGraphics,
        colours({kWriteGreen}, {VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, VK_DYNAMIC_STATE_LOGIC_OP_EXT}));
    VK(vkCmdSetLogicOpEnableEXT)(commands, VK_TRUE);
    render(commands, {colour.view}, [&] {
      for (const VkLogicOp operation : {VK_LOGIC_OP_COPY, VK_LOGIC_OP_INVERT}) {
        VK(vkCmdSetLogicOpEXT)(commands, operation);
        gpu.vkCmdDraw(commands, 3, 1, 0, 0);
      }
    });
  });
  EXPECT_EQ(colour.at<uint32_t>(0), 0xbf00U);
}

TEST_F(LeftoverState, AnAttributeHasTheStrideOfTheBindingThatItHasNow) {
  const auto reading = [&](uint32_t first, uint32_t second) {
    return graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, copy_attributes_vert}},
                     .layout = layout,
                     .bindings = {{0}, {1}},
                     .attributes = {{0, first, VK_FORMAT_R32_SFLOAT}, {1, second, VK_FORMAT_R32_SFLOAT}},
                     .dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE}});
  };
  const std::array buffers{ramp(), ramp()};
  const std::array<VkDeviceSize, 2> offsets{};
  const std::array<VkDeviceSize, 2> strides{4, 12};
  runMarking([&](VkCommandBuffer commands) {
    VK(vkCmdBindVertexBuffers2)(commands, 0, 2, buffers.data(), offsets.data(), nullptr, strides.data());
    draw(commands, reading(0, 1));
    draw(commands, reading(1, 0));
  });
  EXPECT_EQ(marks.readAs<float>(), (Floats{0, 0, 3, 1, 6, 2, 0, 0}));
}

TEST_F(LeftoverState, SettingOneStrideKeepsTheOthersOfADynamicVertexInput) {
  std::array<VkVertexInputBindingDescription2EXT, 2> bindings{};
  std::array<VkVertexInputAttributeDescription2EXT, 2> attributes{};
  for (const uint32_t index : {0, 1}) {
    bindings.at(index) = {
        VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, index, 4, VK_VERTEX_INPUT_RATE_VERTEX, 1};
    attributes.at(index) = {VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, index, index,
                            VK_FORMAT_R32_SFLOAT};
  }
  VkBuffer values = ramp();
  const VkDeviceSize start = 0;
  const VkDeviceSize stride = 12;
  runMarking([&](VkCommandBuffer commands) {
    VK(vkCmdSetVertexInputEXT)(commands, 2, bindings.data(), 2, attributes.data());
    VK(vkCmdBindVertexBuffers)(commands, 0, 1, &values, &start);
    VK(vkCmdBindVertexBuffers2)(commands, 1, 1, &values, &start, nullptr, &stride);
    draw(commands, graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, copy_attributes_vert}},
                             .layout = layout,
                             .dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT}}));
  });
  EXPECT_EQ(marks.readAs<float>(), (Floats{0, 0, 1, 3, 2, 6, 0, 0}));
}

TEST_F(LeftoverState, PushConstantsOutliveAPipelineThatHasNone) {
  VkPipeline without = compute(combined_sampler_comp, pushLayout({kStorage, kCombined}, false));
  runMarking([&](VkCommandBuffer commands) {
    gpu.vkCmdBindPipeline(commands, kCompute, without);
    gpu.vkCmdBindPipeline(commands, kCompute, compute(mark_invocations_comp, layout));
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(marks.read(), (Words{1, 1, 0, 0, 0, 0, 0, 0}));
}

TEST_F(LeftoverState, PushConstantsOutliveAQueryThatBeginsBeforeAPipelineIsBound) {
  VkQueryPool pool = queries(VK_QUERY_TYPE_OCCLUSION, 1);
  runMarking([&](VkCommandBuffer commands) {
    VK(vkCmdBeginQuery)(commands, pool, 0, 0);
    draw(commands, vertices());
    VK(vkCmdEndQuery)(commands, pool, 0);
  });
  EXPECT_EQ(marks.read(), (Words{1, 1, 1, 0, 0, 0, 0, 0}));
}

TEST_F(LeftoverState, TheDomainOriginDoesNotBringBackAnUnboundEvaluationShader) {
  const std::vector dynamic{VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT};
  VkPipeline patches = graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, mark_vertices_vert},
                                             {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, whole_patch_tesc},
                                             {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, idle_lines_tese}},
                                 .layout = layout,
                                 .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                                 .dynamic = dynamic});
  const MappedImage colour = target();
  runMarking([&](VkCommandBuffer commands) {
    gpu.vkCmdBindPipeline(commands, kGraphics, patches);
    gpu.vkCmdBindPipeline(commands, kGraphics, colours({kWriteRed}, dynamic));
    VK(vkCmdSetTessellationDomainOriginEXT)(commands, VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
    render(commands, {colour.view}, [&] { gpu.vkCmdDraw(commands, 3, 1, 0, 0); });
  });
  EXPECT_EQ(colour.at<uint32_t>(0), 0xffU);
}

TEST_F(LeftoverState, ATimestampAfterAMultiviewPassTakesOneQuery) {
  VkQueryPool pool = queries(VK_QUERY_TYPE_TIMESTAMP, 2);
  run([&](VkCommandBuffer commands) {
    render(commands, {}, [] {}, 0b11);
    gpu.vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
  });
  const auto read = [&](uint32_t query) {
    uint64_t time = 0;
    return gpu.vkGetQueryPoolResults(gpu.device, pool, query, 1, sizeof time, &time, 0, VK_QUERY_RESULT_64_BIT);
  };
  EXPECT_EQ(read(0), VK_SUCCESS);
  EXPECT_EQ(read(1), VK_NOT_READY);
}

} // namespace
} // namespace lavasync::tests
