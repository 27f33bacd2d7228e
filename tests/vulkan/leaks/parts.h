// What the rounds are built from. The Gpu owns every object that these return.
#pragma once

#include "client/resources.h"
#include "client/sync.h"

// As in LAVASYNC_MAKE(gpu, Sampler, info).
#define LAVASYNC_MAKE(gpu, Object, ...)                                                                                \
  (gpu).make(LAVASYNC_VK(gpu, vkCreate##Object), LAVASYNC_VK(gpu, vkDestroy##Object), __VA_ARGS__)

namespace lavasync::tests::leaks {

using namespace client;
using Commands = std::function<void(VkCommandBuffer)>;

constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkRect2D kArea{{}, {8, 8}};
constexpr VkImageSubresourceRange kColour{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

// The extensions and features that the rounds use.
GpuOptions withEverything();
// Another number at each call, so that no cache makes a round look like the last.
uint32_t novelty();

// Gives the object a debug name.
template <typename Object> Object named(Gpu& gpu, VkObjectType type, Object object) {
  const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                           reinterpret_cast<uint64_t>(object), "a name too long for a short string"};
  require(gpu.vkSetDebugUtilsObjectNameEXT(gpu.device, &info), "vkSetDebugUtilsObjectNameEXT");
  return object;
}

// Zeroed, and fit for every use.
struct Buffer {
  static constexpr VkDeviceSize kSize = 8192;
  VkBuffer buffer = VK_NULL_HANDLE;
  VkDeviceAddress address = 0;
  std::span<uint32_t> words;

  static Buffer make(Gpu& gpu);
};

// Of kFormat and kArea's size, in the general layout.
struct Image {
  VkImage image = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;

  static Image make(Gpu& gpu, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);
  // The commands run in a pass of dynamic rendering to this image.
  void render(Gpu& gpu, VkCommandBuffer buffer, const Commands& commands, const void* next = nullptr,
              VkRenderingFlags flags = 0) const;
};

// Records the commands and runs them to their end. Leaves no object.
void run(Gpu& gpu, const Commands& commands);

// One descriptor of each type, for all stages.
VkDescriptorSetLayout makeSetLayout(Gpu& gpu, const std::vector<VkDescriptorType>& types, VkFlags flags = 0);
VkPipelineLayout makeLayout(Gpu& gpu, VkDescriptorSetLayout set, VkFlags flags = 0);

// A novel value for specialization constant 0. It points into itself, so it is not to be copied.
struct Constant {
  uint32_t value = novelty();
  VkSpecializationMapEntry entry{0, 0, sizeof value};
  VkSpecializationInfo info{1, &entry, sizeof value, &value};
};
VkPipelineShaderStageCreateInfo makeStage(Gpu& gpu, VkShaderStageFlagBits stage, std::span<const uint32_t> code,
                                          const Constant* constant = nullptr);

// A graphics pipeline that draws to an Image, or parts of one.
struct Graphics {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  VkPipelineLayout layout = VK_NULL_HANDLE;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  std::vector<VkDynamicState> dynamic;
  VkGraphicsPipelineLibraryFlagsEXT parts = 0; // Makes it a library.
  std::vector<VkPipeline> libraries;

  // Null if the result, which must be the expected one, is a failure.
  VkPipeline make(Gpu& gpu, VkResult expected = VK_SUCCESS) const;
  // With a vertex and a fragment shader that cover the image with white.
  static Graphics plain(Gpu& gpu, const Constant* constant = nullptr);
};

} // namespace lavasync::tests::leaks
