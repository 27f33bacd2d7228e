// Descriptors and push constants reach the stages that they are given for, whatever else a stage mask holds.
#include "full_device.h"

#include "combined_sampler.comp.h"
#include "embedded_sampler.comp.h"
#include "mark_invocations.comp.h"
#include "mark_vertices.vert.h"

namespace lavasync::tests {
namespace {

constexpr VkDescriptorSetLayoutCreateFlags kInBuffer = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
constexpr VkPipelineCreateFlags kFromBuffers = VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
constexpr VkShaderStageFlags kBothPoints = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT;

class BindPoints : public FullDevice {
protected:
  MappedBuffer drawn = buffer(Words(4));
  MappedBuffer dispatched = buffer(Words(4));
  MappedBuffer descriptors = buffer(Words(256));

  // Marks word 2 for graphics, and words 0 and 1 for compute.
  void drawAndDispatch(VkCommandBuffer commands, VkPipelineLayout layout, VkPipelineCreateFlags flags = 0) {
    pushConstant(commands, layout, 1);
    gpu.vkCmdBindPipeline(
        commands, kGraphics,
        graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, mark_vertices_vert}}, .layout = layout, .flags = flags}));
    render(commands, {}, [&] { gpu.vkCmdDraw(commands, 1, 1, 2, 0); });
    dispatch(commands, compute(mark_invocations_comp, layout, flags));
  }
  void dispatch(VkCommandBuffer commands, VkPipeline pipeline) {
    gpu.vkCmdBindPipeline(commands, kCompute, pipeline);
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  }

  // Its first texel is 1 and its last 2.
  VkImageView twoTexels() {
    const MappedImage made = image(VK_FORMAT_R32_SFLOAT, VK_IMAGE_USAGE_SAMPLED_BIT);
    made.at<float>(0) = 1;
    made.at<float>(1) = 2;
    return made.view;
  }

  // Lavapipe's descriptors all have one size.
  void describe(VkDeviceSize offset, VkDescriptorType type, VkDescriptorDataEXT data) {
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
    gpu.vkGetPhysicalDeviceProperties2(gpu.physical, &properties);
    const VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, type, data};
    VK(vkGetDescriptorEXT)(gpu.device, &info, sizes.storageBufferDescriptorSize, &descriptors.words[offset / 4]);
  }
  void describe(VkDeviceSize offset, const MappedBuffer& storage) {
    const VkDescriptorAddressInfoEXT range{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr, storage.address,
                                           storage.words.size_bytes()};
    describe(offset, kStorage, {.pStorageBuffer = &range});
  }
  void bindDescriptors(VkCommandBuffer commands) {
    const VkDescriptorBufferBindingInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                                descriptors.address,
                                                VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT};
    VK(vkCmdBindDescriptorBuffersEXT)(commands, 1, &info);
  }
  void setOffset(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout, uint32_t set,
                 VkDeviceSize offset) {
    const uint32_t index = 0;
    VK(vkCmdSetDescriptorBufferOffsetsEXT)(commands, point, layout, set, 1, &index, &offset);
  }
};

class StageMask : public BindPoints, public testing::WithParamInterface<VkShaderStageFlags> {};

TEST_P(StageMask, EachBindPointHasItsOwnOffsetInADescriptorBuffer) {
  VkPipelineLayout layout = pipelineLayout({setLayout({{0, kStorage, 1, GetParam()}}, kInBuffer)});
  describe(0, drawn);
  describe(512, dispatched);
  run([&](VkCommandBuffer commands) {
    bindDescriptors(commands);
    setOffset(commands, kGraphics, layout, 0, 0);
    setOffset(commands, kCompute, layout, 0, 512);
    drawAndDispatch(commands, layout, kFromBuffers);
  });
  EXPECT_EQ(drawn.read(), (Words{0, 0, 1, 0}));
  EXPECT_EQ(dispatched.read(), (Words{1, 1, 0, 0}));
}

TEST_P(StageMask, AnEmbeddedSamplerIsUsedAndLeavesTheDescriptorBufferAlone) {
  // A zeroed descriptor stands for the device's first sampler, so that one must differ.
  sampler(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);
  VkSampler clamping = sampler(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
  VkDescriptorSetLayout resources =
      setLayout({{0, kStorage, 1, GetParam()}, {1, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1, GetParam()}}, kInBuffer);
  VkPipelineLayout layout = pipelineLayout(
      {resources, setLayout({{3, VK_DESCRIPTOR_TYPE_SAMPLER, 1, GetParam(), &clamping}},
                            kInBuffer | VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT)});
  VkDeviceSize imageOffset = 0;
  VK(vkGetDescriptorSetLayoutBindingOffsetEXT)(gpu.device, resources, 1, &imageOffset);
  const VkDescriptorImageInfo texels{VK_NULL_HANDLE, twoTexels(), VK_IMAGE_LAYOUT_GENERAL};
  describe(0, dispatched);
  describe(imageOffset, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {.pSampledImage = &texels});
  const Words before = descriptors.read();
  run([&](VkCommandBuffer commands) {
    bindDescriptors(commands);
    setOffset(commands, kCompute, layout, 0, 0);
    VK(vkCmdBindDescriptorBufferEmbeddedSamplersEXT)(commands, kCompute, layout, 1);
    dispatch(commands, compute(embedded_sampler_comp, layout, kFromBuffers));
  });
  EXPECT_EQ(dispatched.readAs<float>()[0], 2);
  EXPECT_EQ(descriptors.read(), before);
}

INSTANTIATE_TEST_SUITE_P(BindPoints, StageMask, testing::Values(kBothPoints, VkShaderStageFlags{VK_SHADER_STAGE_ALL}),
                         [](const auto& mask) { return mask.param == kBothPoints ? "GraphicsAndCompute" : "All"; });

TEST_F(BindPoints, AnUnusedSetMayStillPointIntoAReplacedDescriptorBuffer) {
  VkDescriptorSetLayout set = setLayout({{0, kStorage, 1, VK_SHADER_STAGE_COMPUTE_BIT}}, kInBuffer);
  VkPipelineLayout layout = pipelineLayout({set, set});
  describe(0, dispatched);
  VkPipeline pipeline = compute(mark_invocations_comp, layout, kFromBuffers);
  // The first round's allocations can land on what has been freed, and hide its use.
  for (int round = 0; round < 3; ++round) {
    run([&](VkCommandBuffer commands) {
      bindDescriptors(commands);
      setOffset(commands, kCompute, layout, 1, 0);
      bindDescriptors(commands);
      setOffset(commands, kCompute, layout, 0, 0);
      pushConstant(commands, layout, 1);
      dispatch(commands, pipeline);
    });
  }
  EXPECT_EQ(dispatched.read(), (Words{1, 1, 0, 0}));
}

TEST_F(BindPoints, DynamicOffsetsReachEveryBindPointOfAMask) {
  constexpr VkDescriptorType kDynamic = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  VkDescriptorSetLayout bindings = setLayout({{0, kDynamic, 1, VK_SHADER_STAGE_ALL}}, 0);
  VkPipelineLayout layout = pipelineLayout({bindings});
  const VkDescriptorPoolSize size{kDynamic, 1};
  VkDescriptorPool pool =
      gpu.make(gpu.vkCreateDescriptorPool, gpu.vkDestroyDescriptorPool,
               VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size});
  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &bindings};
  VkDescriptorSet set = VK_NULL_HANDLE;
  ASSERT_EQ(gpu.vkAllocateDescriptorSets(gpu.device, &info, &set), VK_SUCCESS);
  const MappedBuffer marks = buffer(Words(8));
  write(set, {.type = kDynamic, .buffer = marks.buffer, .range = 16});
  const uint32_t offset = 16;
  const VkBindDescriptorSetsInfo bind{
      VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO, nullptr, VK_SHADER_STAGE_ALL, layout, 0, 1, &set, 1, &offset};
  run([&](VkCommandBuffer commands) {
    VK(vkCmdBindDescriptorSets2KHR)(commands, &bind);
    drawAndDispatch(commands, layout);
  });
  EXPECT_EQ(marks.read(), (Words{0, 0, 0, 0, 1, 1, 1, 0}));
}

TEST_F(BindPoints, APushForAllStagesKeepsEachBindPointsOtherDescriptors) {
  VkPipelineLayout layout = pushLayout({kStorage, kStorage});
  run([&](VkCommandBuffer commands) {
    push(commands, layout, {.buffer = drawn.buffer}, VK_SHADER_STAGE_ALL_GRAPHICS);
    push(commands, layout, {.buffer = dispatched.buffer}, VK_SHADER_STAGE_COMPUTE_BIT);
    push(commands, layout, {.binding = 1, .buffer = descriptors.buffer}, VK_SHADER_STAGE_ALL);
    drawAndDispatch(commands, layout);
  });
  EXPECT_EQ(drawn.read(), (Words{0, 0, 1, 0}));
  EXPECT_EQ(dispatched.read(), (Words{1, 1, 0, 0}));
}

TEST_F(BindPoints, APushedSetHasItsImmutableSamplerAfterASetWithAnother) {
  VkImageView texels = twoTexels();
  run([&](VkCommandBuffer commands) {
    VkPipelineLayout layout = VK_NULL_HANDLE;
    for (const VkSamplerAddressMode mode : {VK_SAMPLER_ADDRESS_MODE_REPEAT, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE}) {
      VkSampler immutable = sampler(VK_FILTER_NEAREST, mode);
      layout = pipelineLayout(
          {setLayout({{0, kStorage, 1, VK_SHADER_STAGE_ALL}, {1, kCombined, 1, VK_SHADER_STAGE_ALL, &immutable}},
                     VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT)});
      push(commands, layout, {.buffer = dispatched.buffer});
      push(commands, layout, {.binding = 1, .type = kCombined, .view = texels});
    }
    dispatch(commands, compute(combined_sampler_comp, layout));
  });
  EXPECT_EQ(dispatched.readAs<float>()[0], 2);
}

TEST_F(BindPoints, ComputeInvocationsCanBeCountedAfterConstantsForAllStages) {
  VkQueryPool pool = gpu.make(gpu.vkCreateQueryPool, gpu.vkDestroyQueryPool,
                              VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0,
                                                    VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                                                    VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT});
  VkPipelineLayout layout = pushLayout({kStorage});
  run([&](VkCommandBuffer commands) {
    gpu.vkCmdResetQueryPool(commands, pool, 0, 1);
    push(commands, layout, {.buffer = dispatched.buffer});
    pushConstant(commands, layout, 1);
    VK(vkCmdBeginQuery)(commands, pool, 0, 0);
    dispatch(commands, compute(mark_invocations_comp, layout));
    VK(vkCmdEndQuery)(commands, pool, 0);
  });
  uint32_t invocations = 0;
  EXPECT_EQ(gpu.vkGetQueryPoolResults(gpu.device, pool, 0, 1, 4, &invocations, 4, VK_QUERY_RESULT_WAIT_BIT),
            VK_SUCCESS);
  EXPECT_EQ(invocations, 2U);
  EXPECT_EQ(dispatched.read(), (Words{1, 1, 0, 0}));
}

} // namespace
} // namespace lavasync::tests
