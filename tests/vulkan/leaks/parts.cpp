#include "parts.h"

#include "leaks.frag.h"
#include "leaks.vert.h"

#include <algorithm>

namespace lavasync::tests::leaks {
namespace {

// Turns on the first feature of the structure, which is the extension's main one.
template <typename Features> Features& enable(GpuOptions& options, const char* extension, VkStructureType type) {
  static Features features;
  features = {type, options.features, VK_TRUE};
  options.features = &features;
  options.deviceExtensions.push_back(extension);
  return features;
}

} // namespace

GpuOptions withEverything() {
  GpuOptions options;
  options.deviceExtensions = {"VK_KHR_deferred_host_operations", "VK_KHR_pipeline_library", "VK_KHR_push_descriptor",
                              "VK_EXT_external_memory_host"};
  enable<VkPhysicalDeviceAccelerationStructureFeaturesKHR>(
      options, "VK_KHR_acceleration_structure", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR);
  enable<VkPhysicalDeviceMaintenance5FeaturesKHR>(options, "VK_KHR_maintenance5",
                                                  VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR);
  enable<VkPhysicalDeviceRayTracingPipelineFeaturesKHR>(
      options, "VK_KHR_ray_tracing_pipeline", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR);
  enable<VkPhysicalDeviceConditionalRenderingFeaturesEXT>(
      options, "VK_EXT_conditional_rendering", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT);
  enable<VkPhysicalDeviceDescriptorBufferFeaturesEXT>(options, "VK_EXT_descriptor_buffer",
                                                      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT);
  enable<VkPhysicalDeviceDeviceGeneratedCommandsFeaturesEXT>(
      options, "VK_EXT_device_generated_commands",
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_FEATURES_EXT);
  enable<VkPhysicalDeviceExtendedDynamicState3FeaturesEXT>(
      options, "VK_EXT_extended_dynamic_state3",
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT);
  enable<VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT>(
      options, "VK_EXT_graphics_pipeline_library",
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT);
  enable<VkPhysicalDeviceMeshShaderFeaturesEXT>(options, "VK_EXT_mesh_shader",
                                                VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT)
      .meshShader = VK_TRUE;
  enable<VkPhysicalDeviceMultiDrawFeaturesEXT>(options, "VK_EXT_multi_draw",
                                               VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT);
  enable<VkPhysicalDeviceMultisampledRenderToSingleSampledFeaturesEXT>(
      options, "VK_EXT_multisampled_render_to_single_sampled",
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT);
  enable<VkPhysicalDeviceShaderObjectFeaturesEXT>(options, "VK_EXT_shader_object",
                                                  VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT);
  enable<VkPhysicalDeviceTransformFeedbackFeaturesEXT>(
      options, "VK_EXT_transform_feedback", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT);
  return options;
}

uint32_t novelty() {
  static uint32_t last = 0;
  return ++last;
}

Buffer Buffer::make(Gpu& gpu) {
  constexpr VkBufferUsageFlags kUsage =
      kBufferUsage | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
      VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
      VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT |
      VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT | VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR | VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR |
      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR;
  VkBuffer buffer =
      LAVASYNC_MAKE(gpu, Buffer, VkBufferCreateInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, kSize, kUsage});
  const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  VkDeviceMemory memory = gpu.make(gpu.vkAllocateMemory, gpu.vkFreeMemory,
                                   VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, kSize});
  require(gpu.vkBindBufferMemory(gpu.device, buffer, memory, 0), "vkBindBufferMemory");
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
  const Buffer made{buffer, LAVASYNC_VK(gpu, vkGetBufferDeviceAddress)(gpu.device, &info), map(gpu, memory, kSize)};
  std::ranges::fill(made.words, 0);
  return made;
}

Image Image::make(Gpu& gpu, VkSampleCountFlagBits samples) {
  VkImageCreateInfo info =
      imageInfo(kFormat, kArea.extent.width, kArea.extent.height,
                VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                    VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
  info.samples = samples;
  if (samples == VK_SAMPLE_COUNT_1_BIT) info.flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT;
  VkImage image = makeImage(gpu, info);
  back(gpu, image);
  run(gpu, [&](VkCommandBuffer commands) { barrier(gpu, commands, image, Handover::Discard); });
  return {image, makeView(gpu, image, kFormat, kColour)};
}

void Image::render(Gpu& gpu, VkCommandBuffer buffer, const Commands& commands, const void* next,
                   VkRenderingFlags flags) const {
  const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                             .imageView = view,
                                             .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
  const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, next, flags, kArea, 1, 0, 1, &attachment};
  gpu.vkCmdBeginRendering(buffer, &info);
  commands(buffer);
  gpu.vkCmdEndRendering(buffer);
}

void run(Gpu& gpu, const Commands& commands) {
  VkCommandPool pool = gpu.make(gpu.vkCreateCommandPool, gpu.vkDestroyCommandPool,
                                VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                         VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer buffer = VK_NULL_HANDLE;
  require(gpu.vkAllocateCommandBuffers(gpu.device, &info, &buffer), "vkAllocateCommandBuffers");
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  require(gpu.vkBeginCommandBuffer(buffer, &begin), "vkBeginCommandBuffer");
  commands(buffer);
  require(gpu.vkEndCommandBuffer(buffer), "vkEndCommandBuffer");
  VkFence done = submit(gpu, {.commands = {buffer}});
  require(gpu.vkQueueWaitIdle(gpu.queue), "vkQueueWaitIdle");
  gpu.destroy(done);
  gpu.destroy(pool);
}

VkDescriptorSetLayout makeSetLayout(Gpu& gpu, const std::vector<VkDescriptorType>& types, VkFlags flags) {
  std::vector<VkDescriptorSetLayoutBinding> bindings(types.size());
  for (uint32_t i = 0; i < bindings.size(); ++i) bindings[i] = {i, types[i], 1, VK_SHADER_STAGE_ALL};
  return gpu.make(gpu.vkCreateDescriptorSetLayout, gpu.vkDestroyDescriptorSetLayout,
                  VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, flags,
                                                  static_cast<uint32_t>(bindings.size()), bindings.data()});
}

VkPipelineLayout makeLayout(Gpu& gpu, VkDescriptorSetLayout set, VkFlags flags) {
  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, sizeof(uint32_t)};
  return gpu.make(
      gpu.vkCreatePipelineLayout, gpu.vkDestroyPipelineLayout,
      VkPipelineLayoutCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, flags, 1, &set, 1, &range});
}

VkPipelineShaderStageCreateInfo makeStage(Gpu& gpu, VkShaderStageFlagBits stage, std::span<const uint32_t> code,
                                          const Constant* constant) {
  const VkShaderModuleCreateInfo info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size_bytes(),
                                      code.data()};
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          .stage = stage,
          .module = gpu.make(gpu.vkCreateShaderModule, gpu.vkDestroyShaderModule, info),
          .pName = "main",
          .pSpecializationInfo = constant != nullptr ? &constant->info : nullptr};
}

Graphics Graphics::plain(Gpu& gpu, const Constant* constant) {
  return {{makeStage(gpu, VK_SHADER_STAGE_VERTEX_BIT, leaks_vert, constant),
           makeStage(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, leaks_frag, constant)},
          makeLayout(gpu, makeSetLayout(gpu, {}))};
}

VkPipeline Graphics::make(Gpu& gpu, VkResult expected) const {
  const VkPipelineVertexInputStateCreateInfo input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
  const VkPipelineInputAssemblyStateCreateInfo assembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                        nullptr, 0, topology};
  const VkPipelineTessellationStateCreateInfo patches{VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                      nullptr, 0, 3};
  const VkViewport viewport{0, 0, kArea.extent.width, kArea.extent.height, 0, 1};
  const VkPipelineViewportStateCreateInfo view{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &kArea};
  const VkPipelineRasterizationStateCreateInfo raster{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo multisample{VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                         nullptr, 0, samples};
  const VkPipelineDepthStencilStateCreateInfo depth{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO};
  const VkPipelineColorBlendAttachmentState write{.colorWriteMask = 0xf};
  const VkPipelineColorBlendStateCreateInfo blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1, .pAttachments = &write};
  const VkPipelineDynamicStateCreateInfo states{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0,
                                                static_cast<uint32_t>(dynamic.size()), dynamic.data()};
  const VkGraphicsPipelineLibraryCreateInfoEXT library{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                       nullptr, parts};
  const VkPipelineLibraryCreateInfoKHR linked{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                              static_cast<uint32_t>(libraries.size()), libraries.data()};
  VkPipelineRenderingCreateInfo rendering{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1, &kFormat};
  if (parts != 0) rendering.pNext = &library;
  if (!libraries.empty()) rendering.pNext = &linked;
  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .pNext = &rendering,
                                          .flags = parts != 0 ? VK_PIPELINE_CREATE_LIBRARY_BIT_KHR : 0U,
                                          .stageCount = static_cast<uint32_t>(stages.size()),
                                          .pStages = stages.data(),
                                          .pVertexInputState = &input,
                                          .pInputAssemblyState = &assembly,
                                          .pTessellationState = &patches,
                                          .pViewportState = &view,
                                          .pRasterizationState = &raster,
                                          .pMultisampleState = &multisample,
                                          .pDepthStencilState = &depth,
                                          .pColorBlendState = &blend,
                                          .pDynamicState = &states,
                                          .layout = layout};
  VkPipeline pipeline = VK_NULL_HANDLE;
  require(gpu.vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
          "vkCreateGraphicsPipelines", expected);
  return gpu.own(pipeline, gpu.vkDestroyPipeline);
}

} // namespace lavasync::tests::leaks
