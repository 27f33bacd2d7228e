// short_test DRIVER compute|graphics: a process as a CI job runs thousands of.
//
// It makes a device and 16 pipelines, and then runs each on 64 x 64 pixels and reads them. Last it draws steady frames
// of 512 x 512. It prints the nanoseconds of the device, the pipelines and a median frame, and a hash of all pixels.
#include "plain_device.h"

// These need uint32_t.
#include "cover.vert.h"
#include "filter.comp.h"
#include "filter.frag.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <iostream>
#include <optional>
#include <string_view>
#include <vector>

namespace lavasync::tests {
namespace {

class Filter {
public:
  Filter(const PlainDevice& gpu, bool graphics) : gpu_(gpu), graphics_(graphics) {
    const std::array<VkDescriptorSetLayoutBinding, 2> bindings{
        {{0, kStorage, 1, VK_SHADER_STAGE_ALL}, {1, kStorage, 1, VK_SHADER_STAGE_ALL}}};
    setLayout_ = gpu.make(PLAIN_VK(gpu, vkCreateDescriptorSetLayout),
                          VkDescriptorSetLayoutCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                                                          0, bindings.size(), bindings.data()});
    layout_ =
        gpu.make(PLAIN_VK(gpu, vkCreatePipelineLayout),
                 VkPipelineLayoutCreateInfo{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &setLayout_});
    if (graphics) {
      stages_ = {stageOf(VK_SHADER_STAGE_VERTEX_BIT, cover_vert), stageOf(VK_SHADER_STAGE_FRAGMENT_BIT, filter_frag)};
    } else {
      stages_ = {stageOf(VK_SHADER_STAGE_COMPUTE_BIT, filter_comp)};
    }
  }

  // Makes a new source, of seeded noise, and a new target.
  void resize(uint32_t side) {
    side_ = side;
    pixels_ = gpu_.makeBuffer(size_t{side} * side);
    std::ranges::generate(pixels_.words, [state = 1U]() mutable { return state = state * 1664525 + 1013904223; });
    const PlainDevice::Image source = gpu_.makeImage(side);
    target_ = gpu_.makeImage(side);
    gpu_.run([&](VkCommandBuffer commands) {
      const VkBufferImageCopy all = region();
      PLAIN_VK(gpu_, vkCmdCopyBufferToImage)(commands, pixels_.buffer, source.image, kGeneral, 1, &all);
    });

    const VkDescriptorPoolSize size{kStorage, 2};
    VkDescriptorPool pool =
        gpu_.make(PLAIN_VK(gpu_, vkCreateDescriptorPool),
                  VkDescriptorPoolCreateInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size});
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                           &setLayout_};
    succeed(PLAIN_VK(gpu_, vkAllocateDescriptorSets)(gpu_.device, &info, &set_));
    for (const uint32_t slot : {0, 1}) {
      const VkDescriptorImageInfo image{VK_NULL_HANDLE, slot == 0 ? source.view : target_.view, kGeneral};
      const VkWriteDescriptorSet write{
          VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set_, slot, 0, 1, kStorage, &image};
      PLAIN_VK(gpu_, vkUpdateDescriptorSets)(gpu_.device, 1, &write, 0, nullptr);
    }
  }

  VkPipeline specialise(int32_t kind) {
    const VkSpecializationMapEntry entry{0, 0, sizeof kind};
    const VkSpecializationInfo constants{1, &entry, sizeof kind, &kind};
    std::vector<VkPipelineShaderStageCreateInfo> stages = stages_;
    stages.back().pSpecializationInfo = &constants;
    if (graphics_) return graphicsPipeline(stages);
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0, stages[0],
                                           layout_};
    VkPipeline made = VK_NULL_HANDLE;
    succeed(PLAIN_VK(gpu_, vkCreateComputePipelines)(gpu_.device, nullptr, 1, &info, nullptr, &made));
    return made;
  }

  void apply(VkPipeline pipeline) const {
    gpu_.run([&](VkCommandBuffer commands) {
      const VkPipelineBindPoint point = graphics_ ? VK_PIPELINE_BIND_POINT_GRAPHICS : VK_PIPELINE_BIND_POINT_COMPUTE;
      PLAIN_VK(gpu_, vkCmdBindPipeline)(commands, point, pipeline);
      PLAIN_VK(gpu_, vkCmdBindDescriptorSets)(commands, point, layout_, 0, 1, &set_, 0, nullptr);
      graphics_ ? draw(commands) : PLAIN_VK(gpu_, vkCmdDispatch)(commands, side_ / 8, side_ / 8, 1);
    });
  }

  void hashTarget(uint64_t& hash) const {
    gpu_.run([&](VkCommandBuffer commands) {
      const VkBufferImageCopy all = region();
      PLAIN_VK(gpu_, vkCmdCopyImageToBuffer)(commands, target_.image, kGeneral, pixels_.buffer, 1, &all);
    });
    for (const uint32_t pixel : pixels_.words) hash = (hash ^ pixel) * 0x100000001b3;
  }

private:
  static constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
  static constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;

  [[nodiscard]] VkBufferImageCopy region() const {
    return {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {side_, side_, 1}};
  }

  [[nodiscard]] VkPipelineShaderStageCreateInfo stageOf(VkShaderStageFlagBits stage,
                                                        std::span<const uint32_t> code) const {
    VkShaderModule module = gpu_.make(PLAIN_VK(gpu_, vkCreateShaderModule),
                                      VkShaderModuleCreateInfo{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                                               code.size_bytes(), code.data()});
    return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"};
  }

  [[nodiscard]] VkPipeline graphicsPipeline(std::span<const VkPipelineShaderStageCreateInfo> stages) const {
    const VkPipelineRenderingCreateInfo target{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1,
                                               &PlainDevice::kFormat};
    const VkPipelineVertexInputStateCreateInfo noInput{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    const VkPipelineInputAssemblyStateCreateInfo triangles{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    // The largest side. The render area cuts it down.
    const VkViewport viewport{0, 0, 512, 512, 0, 1};
    const VkPipelineViewportStateCreateInfo view{
        VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1};
    const VkPipelineRasterizationStateCreateInfo fill{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    const VkPipelineMultisampleStateCreateInfo once{.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                    .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    const VkPipelineColorBlendAttachmentState opaque{.colorWriteMask = 0xf};
    const VkPipelineColorBlendStateCreateInfo blend{
        VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, nullptr, 0, VK_FALSE, VK_LOGIC_OP_COPY, 1, &opaque};
    const VkDynamicState scissor = VK_DYNAMIC_STATE_SCISSOR;
    const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0, 1,
                                                   &scissor};
    const VkGraphicsPipelineCreateInfo info{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                            &target,
                                            0,
                                            2,
                                            stages.data(),
                                            &noInput,
                                            &triangles,
                                            nullptr,
                                            &view,
                                            &fill,
                                            &once,
                                            nullptr,
                                            &blend,
                                            &dynamic,
                                            layout_};
    VkPipeline made = VK_NULL_HANDLE;
    succeed(PLAIN_VK(gpu_, vkCreateGraphicsPipelines)(gpu_.device, nullptr, 1, &info, nullptr, &made));
    return made;
  }

  void draw(VkCommandBuffer commands) const {
    VkRenderingAttachmentInfo colour{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, nullptr, target_.view, kGeneral};
    colour.loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    const VkRenderingInfo pass{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, {side_, side_}}, 1, 0, 1, &colour};
    PLAIN_VK(gpu_, vkCmdBeginRendering)(commands, &pass);
    PLAIN_VK(gpu_, vkCmdSetScissor)(commands, 0, 1, &pass.renderArea);
    PLAIN_VK(gpu_, vkCmdDraw)(commands, 3, 1, 0, 0);
    PLAIN_VK(gpu_, vkCmdEndRendering)(commands);
  }

  const PlainDevice& gpu_;
  bool graphics_;
  VkDescriptorSetLayout setLayout_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  std::vector<VkPipelineShaderStageCreateInfo> stages_;
  uint32_t side_ = 0;
  PlainDevice::Buffer pixels_;
  PlainDevice::Image target_;
  VkDescriptorSet set_ = VK_NULL_HANDLE;
};

template <typename Body> int64_t nanosecondsOf(const Body& body) {
  const auto start = std::chrono::steady_clock::now();
  body();
  return std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count();
}

void runShortTest(const char* driver, bool graphics) {
  std::optional<PlainDevice> gpu;
  const int64_t device = nanosecondsOf([&] { gpu.emplace(driver); });

  uint64_t hash = 0;
  std::optional<Filter> filter;
  std::array<VkPipeline, 16> pipelines{};
  const int64_t first = nanosecondsOf([&] {
    filter.emplace(*gpu, graphics).resize(64);
    for (int32_t kind = 0; VkPipeline & pipeline : pipelines) pipeline = filter->specialise(kind++);
    for (VkPipeline pipeline : pipelines) {
      filter->apply(pipeline);
      filter->hashTarget(hash);
    }
  });

  filter->resize(512);
  std::array<int64_t, 41> frames{};
  for (int64_t& frame : frames) frame = nanosecondsOf([&] { filter->apply(pipelines[0]); });
  filter->hashTarget(hash);
  std::ranges::sort(frames);
  std::cout << device << ' ' << first << ' ' << frames[frames.size() / 2] << ' ' << hash << '\n';
}

} // namespace
} // namespace lavasync::tests

int main(int count, char** arguments) {
  try {
    const std::span words(arguments, count);
    if (count != 3) throw std::runtime_error("usage: short_test DRIVER compute|graphics");
    lavasync::tests::runShortTest(words[1], std::string_view(words[2]) == "graphics");
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "short_test: " << error.what() << '\n';
    return 1;
  }
}
