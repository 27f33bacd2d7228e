#include "full_device.h"

#include <algorithm>

namespace lavasync::tests {
namespace {

constexpr VkRect2D kArea{{0, 0}, {2, 2}};

// Room for any extension's features.
struct FeatureBlock {
  VkStructureType sType{};
  void* pNext = nullptr;
  std::array<VkBool32, 60> flags{};
};

FeatureBlock* link(std::vector<FeatureBlock>& blocks) {
  FeatureBlock* head = nullptr;
  for (FeatureBlock& block : blocks) block.pNext = std::exchange(head, &block);
  return head;
}

// A driver skips structures that it does not know. So this asks for every type that an extension could have, and keeps
// those that were filled in: no list has to follow Mesa's.
std::vector<FeatureBlock> offeredFeatures(Gpu& gpu) {
  std::vector<FeatureBlock> blocks;
  for (int extension = 0; extension < 700; ++extension) {
    for (int offset = 0; offset < 16; ++offset) {
      blocks.push_back({static_cast<VkStructureType>(1'000'000'000 + 1000 * extension + offset)});
    }
  }
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, link(blocks)};
  gpu.vkGetPhysicalDeviceFeatures2(gpu.physical, &features);
  std::erase_if(blocks, [](const FeatureBlock& block) { return block.flags == FeatureBlock().flags; });
  return blocks;
}

struct Everything {
  std::vector<VkExtensionProperties> extensions;
  std::vector<FeatureBlock> features;
  GpuOptions options{.instanceExtensions = {"VK_KHR_get_surface_capabilities2", "VK_EXT_surface_maintenance1"}};

  Everything() {
    Gpu plain;
    extensions = enumerate<VkExtensionProperties>(plain.vkEnumerateDeviceExtensionProperties, plain.physical, nullptr);
    for (const VkExtensionProperties& extension : extensions) {
      const char* name = std::data(extension.extensionName);
      if (!plain.has(name)) options.deviceExtensions.push_back(name);
    }
    features = offeredFeatures(plain);
    options.features = link(features);
  }
};

const GpuOptions& everything() {
  static const Everything kEverything;
  return kEverything.options;
}

template <typename Items> uint32_t countOf(const Items& items) { return static_cast<uint32_t>(items.size()); }

void withWrite(VkDescriptorSet set, const Descriptor& descriptor,
               const std::function<void(const VkWriteDescriptorSet&)>& use) {
  const VkDescriptorImageInfo image{descriptor.sampler, descriptor.view, VK_IMAGE_LAYOUT_GENERAL};
  const VkDescriptorBufferInfo buffer{descriptor.buffer, 0, descriptor.range};
  use({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, descriptor.binding, 0, 1, descriptor.type, &image,
       &buffer});
}

} // namespace

FullDevice::FullDevice() : gpu(everything()) {}

void FullDevice::TearDown() { EXPECT_EQ(gpu.takeMessages(), std::vector<std::string>()); }

void FullDevice::run(const Commands& body) {
  VkCommandBuffer recorded = gpu.record([&](VkCommandBuffer commands) {
    body(commands);
    const VkMemoryBarrier toHost{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                 VK_ACCESS_HOST_READ_BIT};
    gpu.vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &toHost, 0,
                             nullptr, 0, nullptr);
  });
  // Shaders are compiled on the queue, which can take long on a busy machine.
  require(tryWait(gpu, submit(gpu, {.commands = {recorded}}), 10 * kPatience), "waiting for the commands");
}

void FullDevice::render(VkCommandBuffer commands, const std::vector<VkImageView>& views,
                        const std::function<void()>& draws, uint32_t viewMask) {
  std::vector<VkRenderingAttachmentInfo> attachments;
  attachments.reserve(views.size());
  for (VkImageView view : views) {
    attachments.push_back({VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, nullptr, view, VK_IMAGE_LAYOUT_GENERAL});
  }
  const VkRenderingInfo info{
      VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, kArea, 1, viewMask, countOf(attachments), attachments.data()};
  gpu.vkCmdBeginRendering(commands, &info);
  draws();
  gpu.vkCmdEndRendering(commands);
}

MappedBuffer FullDevice::buffer(const Words& contents) {
  constexpr VkBufferUsageFlags kUsage =
      kBufferUsage | VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
      VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
      VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT |
      VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
  const VkDeviceSize size = contents.size() * sizeof(uint32_t);
  VkBuffer made = gpu.make(gpu.vkCreateBuffer, gpu.vkDestroyBuffer,
                           VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size, kUsage});
  VkMemoryRequirements needs{};
  gpu.vkGetBufferMemoryRequirements(gpu.device, made, &needs);
  const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  VkDeviceMemory memory = gpu.make(gpu.vkAllocateMemory, gpu.vkFreeMemory,
                                   VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size});
  require(gpu.vkBindBufferMemory(gpu.device, made, memory, 0), "vkBindBufferMemory");
  const std::span words = map(gpu, memory, size);
  std::ranges::copy(contents, words.begin());
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, made};
  return {made, VK(vkGetBufferDeviceAddress)(gpu.device, &info), words};
}

MappedImage FullDevice::image(VkFormat format, VkImageUsageFlags usage) {
  VkImageCreateInfo info = imageInfo(format, kArea.extent.width, kArea.extent.height, usage);
  info.tiling = VK_IMAGE_TILING_LINEAR;
  VkImage made = makeImage(gpu, info);
  const VkImageSubresource subresource{VK_IMAGE_ASPECT_COLOR_BIT};
  VkSubresourceLayout layout{};
  gpu.vkGetImageSubresourceLayout(gpu.device, made, &subresource, &layout);
  const std::span bytes = std::as_writable_bytes(map(gpu, back(gpu, made), layout.offset + layout.size));
  run([&](VkCommandBuffer commands) { barrier(gpu, commands, made, Handover::Discard); });
  std::ranges::fill(bytes, std::byte{});
  return {makeView(gpu, made, format, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}), &bytes[layout.offset], layout.rowPitch};
}

VkSampler FullDevice::sampler(VkFilter filter, VkSamplerAddressMode mode, const void* next) {
  return gpu.make(gpu.vkCreateSampler, gpu.vkDestroySampler,
                  VkSamplerCreateInfo{VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, next, 0, filter, filter,
                                      VK_SAMPLER_MIPMAP_MODE_NEAREST, mode, mode, mode});
}

VkDescriptorSetLayout FullDevice::setLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                            VkDescriptorSetLayoutCreateFlags flags) {
  return gpu.make(gpu.vkCreateDescriptorSetLayout, gpu.vkDestroyDescriptorSetLayout,
                  VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, flags,
                                                  countOf(bindings), bindings.data()});
}

VkPipelineLayout FullDevice::pipelineLayout(const std::vector<VkDescriptorSetLayout>& sets, bool constants) {
  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, sizeof(uint32_t)};
  return gpu.make(gpu.vkCreatePipelineLayout, gpu.vkDestroyPipelineLayout,
                  VkPipelineLayoutCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, countOf(sets),
                                             sets.data(), constants ? 1U : 0U, &range});
}

VkPipelineLayout FullDevice::pushLayout(const std::vector<VkDescriptorType>& types, bool constants) {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  bindings.reserve(types.size());
  for (const VkDescriptorType type : types) bindings.push_back({countOf(bindings), type, 1, VK_SHADER_STAGE_ALL});
  return pipelineLayout({setLayout(bindings, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT)}, constants);
}

VkPipelineShaderStageCreateInfo FullDevice::stage(VkShaderStageFlagBits which, Code code) {
  VkShaderModule shader = gpu.make(gpu.vkCreateShaderModule, gpu.vkDestroyShaderModule,
                                   VkShaderModuleCreateInfo{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                                            code.size_bytes(), code.data()});
  return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, which, shader, "main"};
}

VkPipeline FullDevice::compute(Code code, VkPipelineLayout layout, VkPipelineCreateFlags flags) {
  const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, flags,
                                         stage(VK_SHADER_STAGE_COMPUTE_BIT, code), layout};
  VkPipeline made = VK_NULL_HANDLE;
  require(gpu.vkCreateComputePipelines(gpu.device, nullptr, 1, &info, nullptr, &made), "a compute pipeline");
  return gpu.own(made, gpu.vkDestroyPipeline);
}

VkPipeline FullDevice::graphics(const GraphicsOptions& options) {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  stages.reserve(options.shaders.size());
  for (const auto& [which, code] : options.shaders) stages.push_back(stage(which, code));
  const VkPipelineVertexInputStateCreateInfo input{.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                   .vertexBindingDescriptionCount = countOf(options.bindings),
                                                   .pVertexBindingDescriptions = options.bindings.data(),
                                                   .vertexAttributeDescriptionCount = countOf(options.attributes),
                                                   .pVertexAttributeDescriptions = options.attributes.data()};
  const VkPipelineInputAssemblyStateCreateInfo assembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                        nullptr, 0, options.topology};
  const VkPipelineTessellationStateCreateInfo patches{VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                      nullptr, 0, 1};
  const VkViewport whole{0, 0, kArea.extent.width, kArea.extent.height, 0, 1};
  const VkPipelineViewportStateCreateInfo viewport{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &whole, 1, &kArea};
  const VkPipelineRasterizationStateCreateInfo raster{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .rasterizerDiscardEnable = options.formats.empty() ? VK_TRUE : VK_FALSE,
      .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo samples{VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, nullptr,
                                                     0, VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                  .attachmentCount = countOf(options.blending),
                                                  .pAttachments = options.blending.data()};
  const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0,
                                                 countOf(options.dynamic), options.dynamic.data()};
  const VkPipelineRenderingCreateInfo rendering{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0,
                                                countOf(options.formats), options.formats.data()};
  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .pNext = &rendering,
                                          .flags = options.flags,
                                          .stageCount = countOf(stages),
                                          .pStages = stages.data(),
                                          .pVertexInputState = &input,
                                          .pInputAssemblyState = &assembly,
                                          .pTessellationState = &patches,
                                          .pViewportState = &viewport,
                                          .pRasterizationState = &raster,
                                          .pMultisampleState = &samples,
                                          .pColorBlendState = &blend,
                                          .pDynamicState = &dynamic,
                                          .layout = options.layout};
  VkPipeline made = VK_NULL_HANDLE;
  require(gpu.vkCreateGraphicsPipelines(gpu.device, nullptr, 1, &info, nullptr, &made), "a graphics pipeline");
  return gpu.own(made, gpu.vkDestroyPipeline);
}

void FullDevice::write(VkDescriptorSet set, const Descriptor& descriptor) {
  withWrite(set, descriptor,
            [&](const VkWriteDescriptorSet& one) { gpu.vkUpdateDescriptorSets(gpu.device, 1, &one, 0, nullptr); });
}

void FullDevice::push(VkCommandBuffer commands, VkPipelineLayout layout, const Descriptor& descriptor,
                      VkShaderStageFlags stages) {
  withWrite(VK_NULL_HANDLE, descriptor, [&](const VkWriteDescriptorSet& one) {
    const VkPushDescriptorSetInfo info{VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO, nullptr, stages, layout, 0, 1, &one};
    VK(vkCmdPushDescriptorSet2KHR)(commands, &info);
  });
}

void FullDevice::pushConstant(VkCommandBuffer commands, VkPipelineLayout layout, uint32_t value) {
  VK(vkCmdPushConstants)(commands, layout, VK_SHADER_STAGE_ALL, 0, sizeof value, &value);
}

} // namespace lavasync::tests
