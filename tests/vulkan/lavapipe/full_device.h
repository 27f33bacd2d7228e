// A device with every extension and feature that the driver offers, and short ways to make what a test runs on it.
#pragma once

#include "support/fixture.h"

// A Vulkan function of the fixture's device.
#define VK(name) LAVASYNC_VK(gpu, name)

namespace lavasync::tests {

using Words = std::vector<uint32_t>;
using Code = std::span<const uint32_t>;

constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;
constexpr VkPipelineBindPoint kGraphics = VK_PIPELINE_BIND_POINT_GRAPHICS;
constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
constexpr VkDescriptorType kCombined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;

// Mapped, and good for every use.
struct MappedBuffer {
  VkBuffer buffer = VK_NULL_HANDLE;
  VkDeviceAddress address = 0;
  std::span<uint32_t> words;

  [[nodiscard]] Words read() const { return {words.begin(), words.end()}; }
  template <typename Item> [[nodiscard]] std::vector<Item> readAs() const {
    const auto* items = reinterpret_cast<const Item*>(words.data());
    return {items, items + words.size_bytes() / sizeof(Item)};
  }
};

// Two texels by two, linear, mapped, zeroed and in the general layout.
struct MappedImage {
  VkImageView view = VK_NULL_HANDLE;
  std::byte* texels = nullptr;
  VkDeviceSize rowPitch = 0;

  template <typename Texel> [[nodiscard]] Texel& at(size_t column, size_t row = 0) const {
    return reinterpret_cast<Texel*>(texels + row * rowPitch)[column];
  }
};

struct Descriptor {
  uint32_t binding = 0;
  VkDescriptorType type = kStorage;
  VkBuffer buffer = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;
  VkSampler sampler = VK_NULL_HANDLE;
  VkDeviceSize range = VK_WHOLE_SIZE;
};

struct GraphicsOptions {
  std::map<VkShaderStageFlagBits, Code> shaders;
  VkPipelineLayout layout = VK_NULL_HANDLE;
  VkPipelineCreateFlags flags = 0;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  std::vector<VkVertexInputBindingDescription> bindings;
  std::vector<VkVertexInputAttributeDescription> attributes;
  // One of each for every colour attachment.
  std::vector<VkFormat> formats;
  std::vector<VkPipelineColorBlendAttachmentState> blending;
  std::vector<VkDynamicState> dynamic;
};

class FullDevice : public testing::Test {
protected:
  using Commands = std::function<void(VkCommandBuffer)>;

  FullDevice();
  void TearDown() override;

  // Returns when the host can read the results.
  void run(const Commands& body);
  // Loads and stores the attachments, which have the size of a MappedImage.
  void render(VkCommandBuffer commands, const std::vector<VkImageView>& views, const std::function<void()>& draws,
              uint32_t viewMask = 0);

  MappedBuffer buffer(const Words& contents);
  MappedImage image(VkFormat format, VkImageUsageFlags usage);
  VkSampler sampler(VkFilter filter, VkSamplerAddressMode mode, const void* next = nullptr);

  VkDescriptorSetLayout setLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                  VkDescriptorSetLayoutCreateFlags flags);
  // With one word of push constants for all stages, or with none.
  VkPipelineLayout pipelineLayout(const std::vector<VkDescriptorSetLayout>& sets, bool constants = true);
  // One set of push descriptors for all stages, bound in the order given.
  VkPipelineLayout pushLayout(const std::vector<VkDescriptorType>& types, bool constants = true);
  VkPipeline compute(Code code, VkPipelineLayout layout, VkPipelineCreateFlags flags = 0);
  VkPipeline graphics(const GraphicsOptions& options);

  void write(VkDescriptorSet set, const Descriptor& descriptor);
  void push(VkCommandBuffer commands, VkPipelineLayout layout, const Descriptor& descriptor,
            VkShaderStageFlags stages = VK_SHADER_STAGE_ALL);
  void pushConstant(VkCommandBuffer commands, VkPipelineLayout layout, uint32_t value);

  Gpu gpu;

private:
  VkPipelineShaderStageCreateInfo stage(VkShaderStageFlagBits which, Code code);
};

} // namespace lavasync::tests
