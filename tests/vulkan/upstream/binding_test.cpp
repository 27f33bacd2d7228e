// What reaches a shader through descriptors and push constants.
#include "device_fixture.h"

#include "do_nothing.comp.h"
#include "sample_outside.comp.h"
#include "sizes_of_storage.comp.h"
#include "store_pushed.comp.h"

namespace lavasync::tests::upstream {
namespace {

constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;
constexpr VkFlags kPushed = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;

// One descriptor, in the form that both a write and a template take.
struct Descriptor {
  uint32_t binding = 0;
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  VkDescriptorImageInfo image{};
  VkBufferView texels = VK_NULL_HANDLE;
  VkDescriptorBufferInfo buffer{};

  [[nodiscard]] const void* data() const {
    if (type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) return &buffer;
    if (type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) return static_cast<const void*>(&texels);
    return &image;
  }
  [[nodiscard]] VkWriteDescriptorSet write(VkDescriptorSet set = VK_NULL_HANDLE) const {
    return {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, binding, 0, 1, type, &image, &buffer, &texels};
  }
};

enum class By : uint8_t { Write, Template };

// Binding 0 of every set is the buffer that the shaders put their results in.
class Bindings : public DeviceFixture {
protected:
  VkDescriptorSetLayout setLayout(const std::vector<VkDescriptorType>& others, VkFlags flags = 0,
                                  const VkSampler* immutable = nullptr) {
    std::vector<VkDescriptorSetLayoutBinding> slots{{0, output.type, 1, VK_SHADER_STAGE_COMPUTE_BIT}};
    for (const VkDescriptorType type : others) {
      slots.push_back({static_cast<uint32_t>(slots.size()), type, 1, VK_SHADER_STAGE_COMPUTE_BIT, immutable});
    }
    return gpu.make(gpu.vkCreateDescriptorSetLayout, gpu.vkDestroyDescriptorSetLayout,
                    VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, flags,
                                                    static_cast<uint32_t>(slots.size()), slots.data()});
  }

  VkDescriptorSet makeSet(VkDescriptorSetLayout layout) {
    const std::array<VkDescriptorPoolSize, 4> sizes{{{output.type, 1},
                                                     {kCombined, 1},
                                                     {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1},
                                                     {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, 1}}};
    VkDescriptorPool pool = gpu.make(gpu.vkCreateDescriptorPool, gpu.vkDestroyDescriptorPool,
                                     VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
                                                                0, 1, sizes.size(), sizes.data()});
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    require(gpu.vkAllocateDescriptorSets(gpu.device, &info, &set), "vkAllocateDescriptorSets");
    update(set, layout, output, By::Write);
    return set;
  }

  // For a set with that layout, or else for pushing with that pipeline layout.
  VkDescriptorUpdateTemplate makeTemplate(const Descriptor& descriptor, VkDescriptorSetLayout set,
                                          VkPipelineLayout pushing = VK_NULL_HANDLE) {
    const VkDescriptorUpdateTemplateEntry entry{descriptor.binding, 0, 1, descriptor.type};
    const VkDescriptorUpdateTemplateCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = 1,
        .pDescriptorUpdateEntries = &entry,
        .templateType = set != VK_NULL_HANDLE ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET
                                              : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR,
        .descriptorSetLayout = set,
        .pipelineBindPoint = kCompute,
        .pipelineLayout = pushing};
    return gpu.make(LAVASYNC_VK(gpu, vkCreateDescriptorUpdateTemplate),
                    LAVASYNC_VK(gpu, vkDestroyDescriptorUpdateTemplate), info);
  }

  void update(VkDescriptorSet set, VkDescriptorSetLayout layout, const Descriptor& descriptor, By by) {
    const VkWriteDescriptorSet write = descriptor.write(set);
    const auto withTemplate = LAVASYNC_VK(gpu, vkUpdateDescriptorSetWithTemplate);
    if (by == By::Write) gpu.vkUpdateDescriptorSets(gpu.device, 1, &write, 0, nullptr);
    if (by == By::Template) withTemplate(gpu.device, set, makeTemplate(descriptor, layout), descriptor.data());
  }

  void push(VkCommandBuffer commands, VkPipelineLayout layout, const Descriptor& descriptor, By by = By::Write) {
    const VkWriteDescriptorSet write = descriptor.write();
    const auto withTemplate = LAVASYNC_VK(gpu, vkCmdPushDescriptorSetWithTemplateKHR);
    if (by == By::Write) LAVASYNC_VK(gpu, vkCmdPushDescriptorSetKHR)(commands, kCompute, layout, 0, 1, &write);
    if (by == By::Template) {
      withTemplate(commands, makeTemplate(descriptor, VK_NULL_HANDLE, layout), layout, 0, descriptor.data());
    }
  }

  void pushConstant(VkCommandBuffer commands, VkPipelineLayout layout, uint32_t value,
                    VkShaderStageFlags stages = VK_SHADER_STAGE_COMPUTE_BIT) {
    gpu.vkCmdPushConstants(commands, layout, stages, 16, sizeof value, &value);
  }

  void dispatch(VkCommandBuffer commands, Code code, VkPipelineLayout layout) {
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0,
                                           stage(VK_SHADER_STAGE_COMPUTE_BIT, code), layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    require(gpu.vkCreateComputePipelines(gpu.device, nullptr, 1, &info, nullptr, &pipeline), "a compute pipeline");
    gpu.vkCmdBindPipeline(commands, kCompute, gpu.own(pipeline, gpu.vkDestroyPipeline));
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  }

  void runWith(Code code, VkDescriptorSetLayout layout, VkDescriptorSet set) {
    VkPipelineLayout whole = pipelineLayout(layout);
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdBindDescriptorSets(commands, kCompute, whole, 0, 1, &set, 0, nullptr);
      dispatch(commands, code, whole);
    });
  }

  const HostBuffer result = HostBuffer::make(gpu, 16);
  const Descriptor output{.buffer = {result.buffer, 0, VK_WHOLE_SIZE}};
};

TEST_F(Bindings, APipelineLayoutMayBeDestroyedOnceRecordingHasEnded) {
  for (const VkFlags flags : {VkFlags{0}, kPushed}) {
    VkDescriptorSetLayout layout = setLayout({}, flags);
    VkPipelineLayout brief = pipelineLayout(layout, 32);
    VkCommandBuffer recorded = gpu.record([&](VkCommandBuffer commands) {
      if (flags == kPushed) {
        push(commands, brief, output);
      } else {
        VkDescriptorSet set = makeSet(layout);
        gpu.vkCmdBindDescriptorSets(commands, kCompute, brief, 0, 1, &set, 0, nullptr);
      }
      pushConstant(commands, brief, 7 + flags);
      dispatch(commands, store_pushed_comp, pipelineLayout(layout, 32));
      barrier(gpu, commands, result.buffer);
    });
    gpu.destroy(brief);
    // One of these takes over its memory, if that was freed.
    for (int count = 0; count < 1000; ++count) pipelineLayout(VK_NULL_HANDLE);
    await(gpu, submit(gpu, {.commands = {recorded}}));
    EXPECT_EQ(result.words[0], 7 + flags);
  }
}

TEST_F(Bindings, PushConstantsOutlastAPipelineThatHasFewer) {
  VkPipelineLayout layout = pipelineLayout(setLayout({}, kPushed), 32);
  for (const uint32_t fewer : {0U, 16U}) {
    run([&](VkCommandBuffer commands) {
      pushConstant(commands, layout, 7 + fewer);
      dispatch(commands, do_nothing_comp, pipelineLayout(VK_NULL_HANDLE, fewer));
      push(commands, layout, output);
      dispatch(commands, store_pushed_comp, layout);
    });
    EXPECT_EQ(result.words[0], 7 + fewer);
  }
}

TEST_F(Bindings, PushConstantsForGraphicsDoNotReachCompute) {
  VkPipelineLayout layout = pipelineLayout(setLayout({}, kPushed), 32);
  VkPipelineLayout graphics = pipelineLayout(VK_NULL_HANDLE, 32, VK_SHADER_STAGE_FRAGMENT_BIT);
  run([&](VkCommandBuffer commands) {
    push(commands, layout, output);
    pushConstant(commands, layout, 7);
    pushConstant(commands, graphics, 9, VK_SHADER_STAGE_FRAGMENT_BIT);
    dispatch(commands, store_pushed_comp, layout);
  });
  EXPECT_EQ(result.words[0], 7U);
}

TEST_F(Bindings, ANullStorageImageHasNoSizeWhateverItReplaces) {
  VkImageView view = makeView(gpu, image(imageInfo(kRgba, 3, 5, VK_IMAGE_USAGE_STORAGE_BIT)), kRgba, kAllColour);
  VkBuffer buffer = gpu.make(gpu.vkCreateBuffer, gpu.vkDestroyBuffer,
                             VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 28,
                                                VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT});
  back(gpu, buffer);
  VkBufferView texels = gpu.make(
      gpu.vkCreateBufferView, gpu.vkDestroyBufferView,
      VkBufferViewCreateInfo{VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, buffer, kRgba, 0, VK_WHOLE_SIZE});
  VkDescriptorSetLayout layout = setLayout({VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER});
  VkDescriptorSet set = makeSet(layout);
  const auto sizes = [&](VkImageView first, VkBufferView second, By by) {
    update(set, layout, {1, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {VK_NULL_HANDLE, first, VK_IMAGE_LAYOUT_GENERAL}}, by);
    update(set, layout, {2, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {}, second}, by);
    runWith(sizes_of_storage_comp, layout, set);
    return std::vector{result.words[0], result.words[1], result.words[2]};
  };
  for (const By by : {By::Write, By::Template}) {
    EXPECT_EQ(sizes(view, texels, by), (std::vector{3U, 5U, 7U}));
    EXPECT_EQ(sizes(VK_NULL_HANDLE, VK_NULL_HANDLE, by), (std::vector{0U, 0U, 0U}));
  }
}

// The shader samples outside a black image, so only the immutable sampler, with its border, gives white.
class AnImmutableSampler : public Bindings {
protected:
  static constexpr uint32_t kWhite = 0xffffffff;

  VkSampler sampler(VkSamplerAddressMode mode) {
    return gpu.make(gpu.vkCreateSampler, gpu.vkDestroySampler,
                    VkSamplerCreateInfo{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                        .addressModeU = mode,
                                        .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
  }

  VkImageView blackView() {
    VkImage black = image(imageInfo(kRgba, 1, 1, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT));
    const VkClearColorValue zero{};
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdClearColorImage(commands, black, VK_IMAGE_LAYOUT_GENERAL, &zero, 1, &kAllColour);
    });
    return makeView(gpu, black, kRgba, kAllColour);
  }

  const Descriptor repeating{
      1, kCombined, {sampler(VK_SAMPLER_ADDRESS_MODE_REPEAT), blackView(), VK_IMAGE_LAYOUT_GENERAL}};
  VkSampler bordered = sampler(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
};

TEST_F(AnImmutableSampler, IsUsedWhenPushedAfterAnotherSet) {
  VkPipelineLayout before = pipelineLayout(setLayout({kCombined}, kPushed));
  VkPipelineLayout layout = pipelineLayout(setLayout({kCombined}, kPushed, &bordered));
  for (const By by : {By::Write, By::Template}) {
    result.words[0] = 1;
    run([&](VkCommandBuffer commands) {
      push(commands, before, repeating);
      push(commands, layout, output, by);
      push(commands, layout, repeating, by);
      dispatch(commands, sample_outside_comp, layout);
    });
    EXPECT_EQ(result.words[0], kWhite);
  }
}

TEST_F(AnImmutableSampler, OutlastsACopyOfADescriptor) {
  VkDescriptorSetLayout mutableLayout = setLayout({kCombined});
  VkDescriptorSet from = makeSet(mutableLayout);
  update(from, mutableLayout, repeating, By::Write);
  VkDescriptorSetLayout layout = setLayout({kCombined}, 0, &bordered);
  VkDescriptorSet to = makeSet(layout);
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, from, 1, 0, to, 1, 0, 1};
  gpu.vkUpdateDescriptorSets(gpu.device, 0, nullptr, 1, &copy);
  runWith(sample_outside_comp, layout, to);
  EXPECT_EQ(result.words[0], kWhite);
}

TEST_F(AnImmutableSampler, OutlastsANullImage) {
  VkDescriptorSetLayout layout = setLayout({kCombined}, 0, &bordered);
  for (const By by : {By::Write, By::Template}) {
    result.words[0] = 1;
    VkDescriptorSet set = makeSet(layout);
    update(set, layout, {1, kCombined}, by);
    update(set, layout, repeating, by);
    runWith(sample_outside_comp, layout, set);
    EXPECT_EQ(result.words[0], kWhite);
  }
}

} // namespace
} // namespace lavasync::tests::upstream
