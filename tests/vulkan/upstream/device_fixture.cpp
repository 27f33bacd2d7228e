#include "device_fixture.h"

namespace lavasync::tests::upstream {
namespace {

GpuOptions options() {
  static VkPhysicalDeviceRobustness2FeaturesEXT robustness{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT, .nullDescriptor = VK_TRUE};
  static VkPhysicalDeviceHostImageCopyFeaturesEXT hostCopy{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES_EXT, &robustness, VK_TRUE};
  static VkPhysicalDeviceMaintenance8FeaturesKHR maintenance{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR, &hostCopy, VK_TRUE};
  static VkPhysicalDeviceDynamicRenderingLocalReadFeaturesKHR localRead{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES_KHR, &maintenance, VK_TRUE};
  static VkPhysicalDeviceShaderObjectFeaturesEXT shaderObject{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, &localRead, VK_TRUE};
  return {.deviceExtensions = {"VK_KHR_dynamic_rendering_local_read", "VK_EXT_host_image_copy", "VK_EXT_robustness2",
                               "VK_KHR_maintenance8", "VK_KHR_push_descriptor", "VK_EXT_shader_object"},
          .features = &shaderObject};
}

} // namespace

DeviceFixture::DeviceFixture() : gpu(options()) {}

void DeviceFixture::run(const std::function<void(VkCommandBuffer)>& commands) {
  VkCommandBuffer recorded = gpu.record([&](VkCommandBuffer buffer) {
    commands(buffer);
    const VkMemoryBarrier everything{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                     VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    gpu.vkCmdPipelineBarrier(buffer, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                             VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &everything, 0,
                             nullptr, 0, nullptr);
  });
  await(gpu, submit(gpu, {.commands = {recorded}}));
}

VkImage DeviceFixture::image(const VkImageCreateInfo& info, VkImageAspectFlags aspects) {
  VkImage made = makeImage(gpu, info);
  back(gpu, made);
  run([&](VkCommandBuffer commands) { barrier(gpu, commands, made, Handover::Discard, aspects); });
  return made;
}

VkPipelineLayout DeviceFixture::pipelineLayout(VkDescriptorSetLayout set, uint32_t pushedBytes,
                                               VkShaderStageFlags pushedTo) {
  const VkPushConstantRange range{pushedTo, 0, pushedBytes};
  return gpu.make(gpu.vkCreatePipelineLayout, gpu.vkDestroyPipelineLayout,
                  VkPipelineLayoutCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0,
                                             set != VK_NULL_HANDLE ? 1U : 0U, &set, pushedBytes != 0 ? 1U : 0U,
                                             &range});
}

VkPipelineShaderStageCreateInfo DeviceFixture::stage(VkShaderStageFlagBits which, Code code) {
  const VkShaderModuleCreateInfo info{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size_bytes(),
                                      code.data()};
  return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          nullptr,
          0,
          which,
          gpu.make(gpu.vkCreateShaderModule, gpu.vkDestroyShaderModule, info),
          "main"};
}

} // namespace lavasync::tests::upstream
