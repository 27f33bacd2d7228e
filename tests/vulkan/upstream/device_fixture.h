// A device with the extensions that these tests need, and the objects that src/client has no way to ask for.
#pragma once

#include "support/fixture.h"

namespace lavasync::tests::upstream {

constexpr VkDescriptorType kCombined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
constexpr VkFormat kRgba = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkImageSubresourceRange kAllColour{VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0, 1};

using Code = std::span<const uint32_t>;

class DeviceFixture : public testing::Test {
protected:
  DeviceFixture();

  // Returns once the commands have run, and the host can read what they wrote.
  void run(const std::function<void(VkCommandBuffer)>& commands);
  // Has memory, and is in the general layout.
  VkImage image(const VkImageCreateInfo& info, VkImageAspectFlags aspects = VK_IMAGE_ASPECT_COLOR_BIT);
  VkPipelineLayout pipelineLayout(VkDescriptorSetLayout set, uint32_t pushedBytes = 0,
                                  VkShaderStageFlags pushedTo = VK_SHADER_STAGE_COMPUTE_BIT);
  VkPipelineShaderStageCreateInfo stage(VkShaderStageFlagBits which, Code code);

  Gpu gpu;
};

} // namespace lavasync::tests::upstream
