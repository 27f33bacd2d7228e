// Descriptor sets with gaps in their bindings, or with descriptors that are not valid.
#include "device_fixture.h"

#include "read_if_asked.comp.h"
#include "store_inline.comp.h"

namespace lavasync::tests::upstream {
namespace {

constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
constexpr VkDescriptorType kUniform = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
constexpr VkDescriptorType kInline = VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
constexpr VkShaderStageFlagBits kStage = VK_SHADER_STAGE_COMPUTE_BIT;

class SparseSet : public DeviceFixture {
protected:
  // Every binding may be partially bound. Binding 0 is added, and holds `result`.
  void makeSet(std::vector<VkDescriptorSetLayoutBinding> slots) {
    slots.push_back({0, kStorage, 1, kStage});
    const auto count = static_cast<uint32_t>(slots.size());
    const std::vector<VkFlags> flags(count, VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT);
    const VkDescriptorSetLayoutBindingFlagsCreateInfo partial{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, count, flags.data()};
    VkDescriptorSetLayout setLayout =
        gpu.make(gpu.vkCreateDescriptorSetLayout, gpu.vkDestroyDescriptorSetLayout,
                 VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &partial, 0,
                                                 count, slots.data()});
    const std::array<VkDescriptorPoolSize, 3> sizes{{{kStorage, 3}, {kUniform, 1}, {kInline, 16}}};
    const VkDescriptorPoolInlineUniformBlockCreateInfo blocks{
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 1};
    VkDescriptorPool pool = gpu.make(gpu.vkCreateDescriptorPool, gpu.vkDestroyDescriptorPool,
                                     VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks,
                                                                0, 1, sizes.size(), sizes.data()});
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                           &setLayout};
    require(gpu.vkAllocateDescriptorSets(gpu.device, &info, &set), "vkAllocateDescriptorSets");
    layout = pipelineLayout(setLayout);
    write(0, kStorage, result.buffer);
  }

  void write(uint32_t binding, VkDescriptorType type, VkBuffer buffer) {
    const VkDescriptorBufferInfo whole{buffer, 0, VK_WHOLE_SIZE};
    const VkWriteDescriptorSet info{
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, binding, 0, 1, type, nullptr, &whole};
    gpu.vkUpdateDescriptorSets(gpu.device, 1, &info, 0, nullptr);
  }

  void dispatch(Code code) {
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0,
                                           stage(kStage, code), layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    require(gpu.vkCreateComputePipelines(gpu.device, nullptr, 1, &info, nullptr, &pipeline), "a compute pipeline");
    run([&](VkCommandBuffer commands) {
      gpu.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, gpu.own(pipeline, gpu.vkDestroyPipeline));
      gpu.vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 1, &set, 0, nullptr);
      gpu.vkCmdDispatch(commands, 1, 1, 1);
    });
  }

  const HostBuffer result = HostBuffer::make(gpu, 24);
  VkDescriptorSet set = VK_NULL_HANDLE;
  VkPipelineLayout layout = VK_NULL_HANDLE;
};

TEST_F(SparseSet, AnInlineBlockAfterAGapLeavesTheDescriptorsAlone) {
  makeSet({{5, kInline, 16, kStage}});
  const std::array<uint32_t, 4> block{42};
  const VkWriteDescriptorSetInlineUniformBlock data{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                    nullptr, sizeof block, block.data()};
  const VkWriteDescriptorSet info{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &data, set, 5, 0, sizeof block, kInline};
  gpu.vkUpdateDescriptorSets(gpu.device, 1, &info, 0, nullptr);
  write(0, kStorage, result.buffer);
  dispatch(store_inline_comp);
  EXPECT_EQ(result.words[0], 42U);
}

class CodeThatIsNotReached : public SparseSet {
protected:
  CodeThatIsNotReached() { makeSet({{1, kUniform, 1, kStage}, {2, kStorage, 2, kStage}}); }

  uint32_t sum(uint32_t asked, uint32_t index) {
    result.words[0] = asked;
    result.words[1] = index;
    dispatch(read_if_asked_comp);
    return result.words[5];
  }
};

TEST_F(CodeThatIsNotReached, MayReadBuffersThatWereNeverWritten) { EXPECT_EQ(sum(0, 0), 7U); }

TEST_F(CodeThatIsNotReached, MayReadNullBuffersOrIndexPastThem) {
  write(1, kUniform, VK_NULL_HANDLE);
  write(2, kStorage, VK_NULL_HANDLE);
  EXPECT_EQ(sum(0, 0), 7U);
  EXPECT_EQ(sum(0, 0x7fffff), 7U);
}

TEST_F(CodeThatIsNotReached, ReadsItsBufferOnceItIsReached) {
  const HostBuffer value = HostBuffer::make(gpu, 4);
  value.words[0] = 21;
  write(1, kUniform, VK_NULL_HANDLE);
  write(2, kStorage, value.buffer);
  EXPECT_EQ(sum(2, 0), 42U);
}

} // namespace
} // namespace lavasync::tests::upstream
