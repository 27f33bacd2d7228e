// Kinds that record commands, and run them on pipelines that last.
#include "kinds.h"

namespace lavasync::tests::leaks {
namespace {

constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageSubresourceLayers kLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkExtent3D kExtent{kArea.extent.width, kArea.extent.height, 1};

Round running(Gpu& gpu, const Commands& commands) {
  return [=, &gpu] { run(gpu, commands); };
}

// Each way in which a recording ends: by the next, by a reset of either sort, by freeing, and with the pool.
Round recording(Gpu& gpu, const Commands& commands) {
  return [=, &gpu] {
    VkCommandPool pool = gpu.make(gpu.vkCreateCommandPool, gpu.vkDestroyCommandPool,
                                  VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                                          VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT});
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 2};
    std::array<VkCommandBuffer, 2> buffers{};
    require(gpu.vkAllocateCommandBuffers(gpu.device, &info, buffers.data()), "vkAllocateCommandBuffers");
    const auto record = [&](VkCommandBuffer buffer) {
      const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
      require(gpu.vkBeginCommandBuffer(buffer, &begin), "vkBeginCommandBuffer");
      commands(buffer);
      require(gpu.vkEndCommandBuffer(buffer), "vkEndCommandBuffer");
    };
    record(buffers[0]);
    record(buffers[0]);
    LAVASYNC_VK(gpu, vkResetCommandBuffer)(buffers[0], 0);
    record(buffers[0]);
    LAVASYNC_VK(gpu, vkResetCommandPool)(gpu.device, pool, 0);
    for (VkCommandBuffer buffer : buffers) record(buffer);
    LAVASYNC_VK(gpu, vkFreeCommandBuffers)(gpu.device, pool, 1, buffers.data());
    gpu.destroy(pool);
  };
}

Round commandBuffers(Gpu& gpu) {
  return recording(gpu, [&gpu, buffer = Buffer::make(gpu).buffer](VkCommandBuffer commands) {
    named(gpu, VK_OBJECT_TYPE_COMMAND_BUFFER, commands);
    barrier(gpu, commands, buffer);
    gpu.vkCmdSetScissor(commands, 0, 1, &kArea);
  });
}

Round labels(Gpu& gpu) {
  return recording(gpu, [insert = LAVASYNC_VK(gpu, vkCmdInsertDebugUtilsLabelEXT),
                         begin = LAVASYNC_VK(gpu, vkCmdBeginDebugUtilsLabelEXT)](VkCommandBuffer commands) {
    const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "label"};
    begin(commands, &label);
    insert(commands, &label);
    insert(commands, &label);
  });
}

Round extensionStructures(Gpu& gpu) {
  return recording(gpu, [&gpu, image = Image::make(gpu)](VkCommandBuffer commands) {
    const VkMultisampledRenderToSingleSampledInfoEXT second{
        VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_FALSE, VK_SAMPLE_COUNT_1_BIT};
    const VkDeviceGroupRenderPassBeginInfo first{VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO, &second, 1, 1,
                                                 &kArea};
    image.render(gpu, commands, [](VkCommandBuffer) {}, &first);
  });
}

Round transfers(Gpu& gpu) {
  VkBuffer buffer = Buffer::make(gpu).buffer;
  VkImage one = Image::make(gpu).image;
  VkImage other = Image::make(gpu).image;
  VkImage multisampled = Image::make(gpu, VK_SAMPLE_COUNT_4_BIT).image;
  VkEvent event =
      gpu.make(gpu.vkCreateEvent, gpu.vkDestroyEvent, VkEventCreateInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  return running(gpu, [=, &gpu](VkCommandBuffer commands) {
    const VkClearColorValue colour{};
    const VkBufferCopy bytes{0, 512, 256};
    const VkBufferImageCopy texels{0, 0, 0, kLayer, {}, kExtent};
    const VkImageCopy copy{kLayer, {}, kLayer, {}, kExtent};
    const VkImageBlit blit{kLayer, {{}, {8, 8, 1}}, kLayer, {{}, {4, 4, 1}}};
    const VkImageResolve resolve{kLayer, {}, kLayer, {}, kExtent};
    gpu.vkCmdFillBuffer(commands, buffer, 0, 256, 1);
    LAVASYNC_VK(gpu, vkCmdUpdateBuffer)(commands, buffer, 256, sizeof colour, &colour);
    gpu.vkCmdCopyBuffer(commands, buffer, buffer, 1, &bytes);
    gpu.vkCmdClearColorImage(commands, multisampled, kGeneral, &colour, 1, &kColour);
    gpu.vkCmdCopyBufferToImage(commands, buffer, one, kGeneral, 1, &texels);
    barrier(gpu, commands, one, Handover::None);
    LAVASYNC_VK(gpu, vkCmdCopyImage)(commands, one, kGeneral, other, kGeneral, 1, &copy);
    LAVASYNC_VK(gpu, vkCmdBlitImage)(commands, one, kGeneral, other, kGeneral, 1, &blit, VK_FILTER_LINEAR);
    LAVASYNC_VK(gpu, vkCmdResolveImage)(commands, multisampled, kGeneral, one, kGeneral, 1, &resolve);
    gpu.vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_TRANSFER_BIT);
    gpu.vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, nullptr,
                        0, nullptr, 0, nullptr);
    gpu.vkCmdCopyImageToBuffer(commands, other, kGeneral, buffer, 1, &texels);
  });
}

Round draws(Gpu& gpu) {
  VkPipeline pipeline = Graphics::plain(gpu).make(gpu);
  const Image image = Image::make(gpu);
  const Buffer arguments = Buffer::make(gpu);
  arguments.words[0] = 3;
  arguments.words[1] = 1;
  return running(gpu, [=, &gpu, buffer = arguments.buffer](VkCommandBuffer outer) {
    image.render(gpu, outer, [&](VkCommandBuffer commands) {
      const VkDeviceSize offset = 1024;
      const VkMultiDrawInfoEXT vertices{0, 3};
      const VkMultiDrawIndexedInfoEXT indices{0, 3, 0};
      const int32_t first = 0;
      const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT};
      const VkClearRect rectangle{kArea, 0, 1};
      const VkConditionalRenderingBeginInfoEXT condition{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
                                                         nullptr, buffer};
      gpu.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
      LAVASYNC_VK(gpu, vkCmdBindVertexBuffers)(commands, 0, 1, &buffer, &offset);
      LAVASYNC_VK(gpu, vkCmdBindIndexBuffer)(commands, buffer, offset, VK_INDEX_TYPE_UINT16);
      LAVASYNC_VK(gpu, vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer, &offset, nullptr);
      LAVASYNC_VK(gpu, vkCmdBeginConditionalRenderingEXT)(commands, &condition);
      gpu.vkCmdDraw(commands, 3, 2, 0, 0);
      LAVASYNC_VK(gpu, vkCmdEndConditionalRenderingEXT)(commands);
      LAVASYNC_VK(gpu, vkCmdDrawIndexed)(commands, 3, 1, 0, 0, 0);
      LAVASYNC_VK(gpu, vkCmdDrawMultiEXT)(commands, 1, &vertices, 1, 0, sizeof vertices);
      LAVASYNC_VK(gpu, vkCmdDrawMultiIndexedEXT)(commands, 1, &indices, 1, 0, sizeof indices, &first);
      LAVASYNC_VK(gpu, vkCmdDrawIndirect)(commands, buffer, 0, 1, 0);
      LAVASYNC_VK(gpu, vkCmdDrawIndexedIndirect)(commands, buffer, 0, 1, 0);
      LAVASYNC_VK(gpu, vkCmdDrawIndexedIndirectCount)(commands, buffer, 0, buffer, 4, 1, 20);
      LAVASYNC_VK(gpu, vkCmdClearAttachments)(commands, 1, &clear, 1, &rectangle);
    });
  });
}

Round sizedVertexBuffers(Gpu& gpu) {
  return running(gpu, [&gpu, buffer = Buffer::make(gpu).buffer](VkCommandBuffer commands) {
    const VkDeviceSize offset = 0;
    const VkDeviceSize size = 64;
    for (const uint32_t binding : {0, 0, 3}) {
      LAVASYNC_VK(gpu, vkCmdBindVertexBuffers2)(commands, binding, 1, &buffer, &offset, &size, nullptr);
    }
  });
}

Round boundDescriptors(Gpu& gpu) {
  constexpr VkPipelineBindPoint kPoint = VK_PIPELINE_BIND_POINT_COMPUTE;
  constexpr VkDescriptorType kType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  const Buffer buffer = Buffer::make(gpu);
  VkPipelineLayout pushed =
      makeLayout(gpu, makeSetLayout(gpu, {kType}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR));
  const VkDescriptorUpdateTemplateEntry entry{0, 0, 1, kType};
  VkDescriptorUpdateTemplate update =
      LAVASYNC_MAKE(gpu, DescriptorUpdateTemplate,
                    VkDescriptorUpdateTemplateCreateInfo{
                        VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 1, &entry,
                        VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR, VK_NULL_HANDLE, kPoint, pushed});
  const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 1};
  VkDescriptorSetLayout dynamic = makeSetLayout(gpu, {size.type});
  const VkDescriptorSetAllocateInfo allocation{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
      gpu.make(gpu.vkCreateDescriptorPool, gpu.vkDestroyDescriptorPool,
               VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size}),
      1, &dynamic};
  VkDescriptorSet set = VK_NULL_HANDLE;
  require(gpu.vkAllocateDescriptorSets(gpu.device, &allocation, &set), "vkAllocateDescriptorSets");
  return running(gpu, [=, &gpu, layout = makeLayout(gpu, dynamic)](VkCommandBuffer commands) {
    const VkDescriptorBufferInfo whole{buffer.buffer, 0, VK_WHOLE_SIZE};
    const VkWriteDescriptorSet write{
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, VK_NULL_HANDLE, 0, 0, 1, kType, nullptr, &whole};
    const VkDescriptorBufferBindingInfoEXT binding{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                                   buffer.address, VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT};
    const uint32_t zero = 0;
    LAVASYNC_VK(gpu, vkCmdPushDescriptorSetKHR)(commands, kPoint, pushed, 0, 1, &write);
    LAVASYNC_VK(gpu, vkCmdPushDescriptorSetWithTemplateKHR)(commands, update, pushed, 0, &whole);
    gpu.vkCmdBindDescriptorSets(commands, kPoint, layout, 0, 1, &set, 1, &zero);
    gpu.vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_ALL, 0, sizeof zero, &zero);
    LAVASYNC_VK(gpu, vkCmdBindDescriptorBuffersEXT)(commands, 1, &binding);
  });
}

Round suspendedMultisampling(Gpu& gpu) {
  Graphics graphics = Graphics::plain(gpu);
  graphics.samples = VK_SAMPLE_COUNT_4_BIT;
  return [&gpu, pipeline = graphics.make(gpu), image = Image::make(gpu), result = Buffer::make(gpu)] {
    run(gpu, [&](VkCommandBuffer commands) {
      const VkMultisampledRenderToSingleSampledInfoEXT hidden{
          VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};
      const VkBufferImageCopy texels{0, 0, 0, kLayer, {}, kExtent};
      gpu.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
      image.render(
          gpu, commands, [&](VkCommandBuffer) { gpu.vkCmdDraw(commands, 3, 1, 0, 0); }, &hidden,
          VK_RENDERING_SUSPENDING_BIT);
      image.render(gpu, commands, [](VkCommandBuffer) {}, &hidden, VK_RENDERING_RESUMING_BIT);
      barrier(gpu, commands, image.image, Handover::None);
      gpu.vkCmdCopyImageToBuffer(commands, image.image, kGeneral, result.buffer, 1, &texels);
    });
    require(result.words[0] == UINT32_MAX, "what was drawn before the pass was suspended is lost");
  };
}

void renderPasses(Gpu& gpu) {
  const Image image = Image::make(gpu);
  const VkAttachmentDescription attachment{.format = kFormat,
                                           .samples = VK_SAMPLE_COUNT_1_BIT,
                                           .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                           .finalLayout = kGeneral};
  const VkAttachmentReference reference{0, kGeneral};
  const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &reference};
  VkRenderPass pass = LAVASYNC_MAKE(
      gpu, RenderPass,
      VkRenderPassCreateInfo{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, 1, &subpass});
  VkFramebuffer framebuffer =
      LAVASYNC_MAKE(gpu, Framebuffer,
                    VkFramebufferCreateInfo{VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &image.view,
                                            kExtent.width, kExtent.height, 1});
  VkCommandPool pool = gpu.make(gpu.vkCreateCommandPool, gpu.vkDestroyCommandPool,
                                VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO});
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                         VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
  VkCommandBuffer secondary = VK_NULL_HANDLE;
  require(gpu.vkAllocateCommandBuffers(gpu.device, &info, &secondary), "vkAllocateCommandBuffers");
  const VkCommandBufferInheritanceInfo inherited{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, nullptr, pass};
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                       VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inherited};
  require(gpu.vkBeginCommandBuffer(secondary, &begin), "vkBeginCommandBuffer");
  gpu.vkCmdSetScissor(secondary, 0, 1, &kArea);
  require(gpu.vkEndCommandBuffer(secondary), "vkEndCommandBuffer");
  run(gpu, [&](VkCommandBuffer commands) {
    const VkClearValue clear{};
    const VkRenderPassBeginInfo start{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, kArea, 1, &clear};
    LAVASYNC_VK(gpu, vkCmdBeginRenderPass)(commands, &start, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    LAVASYNC_VK(gpu, vkCmdExecuteCommands)(commands, 1, &secondary);
    LAVASYNC_VK(gpu, vkCmdEndRenderPass)(commands);
  });
}

void queryPools(Gpu& gpu) {
  VkBuffer results = Buffer::make(gpu).buffer;
  for (const VkQueryType type : {VK_QUERY_TYPE_TIMESTAMP, VK_QUERY_TYPE_OCCLUSION, VK_QUERY_TYPE_PIPELINE_STATISTICS}) {
    VkQueryPool pool = gpu.make(gpu.vkCreateQueryPool, gpu.vkDestroyQueryPool,
                                VkQueryPoolCreateInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 3,
                                                      VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT});
    run(gpu, [&](VkCommandBuffer commands) {
      for (const uint32_t query : {0, 0, 1}) {
        gpu.vkCmdResetQueryPool(commands, pool, query, 1);
        if (type == VK_QUERY_TYPE_TIMESTAMP) {
          gpu.vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, query);
        } else {
          LAVASYNC_VK(gpu, vkCmdBeginQuery)(commands, pool, query, 0);
          LAVASYNC_VK(gpu, vkCmdEndQuery)(commands, pool, query);
        }
        LAVASYNC_VK(gpu, vkCmdCopyQueryPoolResults)(commands, pool, query, 1, results, 0, 4, VK_QUERY_RESULT_WAIT_BIT);
      }
    });
    uint32_t value = 0;
    require(gpu.vkGetQueryPoolResults(gpu.device, pool, 0, 1, 4, &value, 4, VK_QUERY_RESULT_WAIT_BIT),
            "reading a query");
    LAVASYNC_VK(gpu, vkResetQueryPool)(gpu.device, pool, 0, 1);
  }
}

void accelerationStructures(Gpu& gpu) {
  constexpr VkAccelerationStructureTypeKHR kType = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR;
  const Buffer input = Buffer::make(gpu);
  VkAccelerationStructureGeometryKHR boxes{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, nullptr,
                                           VK_GEOMETRY_TYPE_AABBS_KHR};
  boxes.geometry.aabbs = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
                          nullptr,
                          {input.address},
                          sizeof(VkAabbPositionsKHR)};
  const VkAccelerationStructureBuildGeometryInfoKHR build{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = kType,
      .dstAccelerationStructure = LAVASYNC_MAKE(
          gpu, AccelerationStructureKHR,
          VkAccelerationStructureCreateInfoKHR{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, nullptr, 0,
                                               Buffer::make(gpu).buffer, 0, Buffer::kSize, kType}),
      .geometryCount = 1,
      .pGeometries = &boxes,
      .scratchData = {input.address + 1024}};
  const VkAccelerationStructureBuildRangeInfoKHR range{3};
  const auto* ranges = &range;
  run(gpu, [&](VkCommandBuffer commands) {
    LAVASYNC_VK(gpu, vkCmdBuildAccelerationStructuresKHR)(commands, 1, &build, &ranges);
  });
}

} // namespace

std::vector<Kind> commandKinds() {
  return {{"CommandBuffersAndPools", kCheap, commandBuffers},
          {"CommandLabels", kCheap, labels},
          {"ExtensionStructuresOfCommands", kCheap, extensionStructures},
          {"Transfers", kSlow, transfers},
          {"Draws", kSlow, draws},
          {"SizedVertexBuffers", kSlow, sizedVertexBuffers},
          {"BoundDescriptors", kSlow, boundDescriptors},
          {"SuspendedMultisampling", kSlow, suspendedMultisampling},
          afresh("RenderPassesAndFramebuffers", kSlow, renderPasses),
          afresh("QueryPools", kSlow, queryPools),
          afresh("AccelerationStructures", kSlow, accelerationStructures)};
}

} // namespace lavasync::tests::leaks
