// The layout of a linear image says where its texels are, for each plane, layer and level, from its creation on.
#include "full_device.h"

#include "combined_sampler.comp.h"

#include <algorithm>

namespace lavasync::tests {
namespace {

constexpr VkFormat kNv12 = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
constexpr VkDeviceSize kBindOffset = 4096;

VkImageAspectFlagBits planeAspect(uint32_t plane) {
  return static_cast<VkImageAspectFlagBits>(VK_IMAGE_ASPECT_PLANE_0_BIT << plane);
}

VkImageCreateInfo linear(VkFormat format, uint32_t width, uint32_t height, VkImageUsageFlags usage,
                         VkImageCreateFlags flags = 0) {
  VkImageCreateInfo info = imageInfo(format, width, height, usage);
  info.flags = flags;
  info.tiling = VK_IMAGE_TILING_LINEAR;
  return info;
}

std::array<VkDeviceSize, 4> numbers(const VkSubresourceLayout& layout) {
  return {layout.offset, layout.size, layout.rowPitch, layout.arrayPitch};
}

class Planes : public FullDevice {
protected:
  VkSubresourceLayout layoutOf(VkImage made, const VkImageSubresource& subresource) {
    VkSubresourceLayout layout{};
    gpu.vkGetImageSubresourceLayout(gpu.device, made, &subresource, &layout);
    return layout;
  }

  // Binds the image at an offset, zeroed and in the general layout. Gives the bytes that each plane's offsets count in.
  std::vector<std::span<uint8_t>> bind(VkImage made, uint32_t planes, bool disjoint) {
    std::vector<std::span<uint8_t>> spans;
    std::array<VkBindImagePlaneMemoryInfo, 3> bindPlanes{};
    std::vector<VkBindImageMemoryInfo> binds;
    for (uint32_t plane = 0; plane < (disjoint ? planes : 1); ++plane) {
      const VkImagePlaneMemoryRequirementsInfo which{VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, nullptr,
                                                     planeAspect(plane)};
      const VkImageMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                                disjoint ? &which : nullptr, made};
      VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
      VK(vkGetImageMemoryRequirements2)(gpu.device, &info, &needs);
      const VkDeviceSize size = needs.memoryRequirements.size;
      VkDeviceMemory memory = allocate(gpu, {.size = kBindOffset + size});
      spans.emplace_back(reinterpret_cast<uint8_t*>(map(gpu, memory, kBindOffset + size).data()) + kBindOffset, size);
      bindPlanes.at(plane) = {VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO, nullptr, planeAspect(plane)};
      binds.push_back({VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, disjoint ? &bindPlanes.at(plane) : nullptr, made,
                       memory, kBindOffset});
    }
    require(VK(vkBindImageMemory2)(gpu.device, static_cast<uint32_t>(binds.size()), binds.data()), "binding");
    run([&](VkCommandBuffer commands) { barrier(gpu, commands, made, Handover::Discard); });
    for (const std::span bytes : spans) std::ranges::fill(bytes, 0);
    spans.resize(planes, std::span(spans[0]));
    return spans;
  }
};

struct Planar {
  const char* name;
  VkFormat format;
  std::vector<uint32_t> texelSizes; // Of each plane. All but the first have half the width and height.
  bool disjoint;
};

void PrintTo(const Planar& planar, std::ostream* out) { *out << planar.name; }

class PlanarImage : public Planes, public testing::WithParamInterface<Planar> {
protected:
  static constexpr uint32_t kWidth = 72;
  static constexpr uint32_t kHeight = 12;

  PlanarImage() {
    info.arrayLayers = 2;
    made = makeImage(gpu, info);
  }

  uint32_t planes = static_cast<uint32_t>(GetParam().texelSizes.size());
  VkImageCreateInfo info = linear(GetParam().format, kWidth, kHeight, VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                                  GetParam().disjoint ? VK_IMAGE_CREATE_DISJOINT_BIT : 0);
  VkImage made = VK_NULL_HANDLE;
};

TEST_P(PlanarImage, EveryQueryGivesOneLayoutWhereTheHostsTexelsAreFound) {
  struct Part {
    uint32_t plane;
    VkImageSubresource2 subresource;
    VkSubresourceLayout layout;
  };
  std::vector<Part> parts;
  for (uint32_t plane = 0; plane < planes; ++plane) {
    for (uint32_t layer = 0; layer < info.arrayLayers; ++layer) {
      const VkImageSubresource subresource{planeAspect(plane), 0, layer};
      parts.push_back(
          {plane, {VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, nullptr, subresource}, layoutOf(made, subresource)});
    }
  }
  const std::vector memory = bind(made, planes, GetParam().disjoint);

  std::vector<uint8_t> written;
  std::vector<VkBufferImageCopy> copies;
  for (const auto& [plane, subresource, layout] : parts) {
    VkSubresourceLayout2 bound{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2};
    VkSubresourceLayout2 unmade = bound;
    const VkDeviceImageSubresourceInfo query{VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, nullptr, &info,
                                             &subresource};
    VK(vkGetImageSubresourceLayout2KHR)(gpu.device, made, &subresource, &bound);
    VK(vkGetDeviceImageSubresourceLayoutKHR)(gpu.device, &query, &unmade);
    EXPECT_EQ(numbers(bound.subresourceLayout), numbers(layout)) << "plane " << plane;
    EXPECT_EQ(numbers(unmade.subresourceLayout), numbers(layout)) << "plane " << plane;
    EXPECT_LE(layout.size, layout.arrayPitch) << "plane " << plane;
    ASSERT_LE(layout.offset + layout.size, memory[plane].size()) << "plane " << plane;

    const VkExtent3D extent{plane == 0 ? kWidth : kWidth / 2, plane == 0 ? kHeight : kHeight / 2, 1};
    copies.push_back({.bufferOffset = written.size(),
                      .imageSubresource = {planeAspect(plane), 0, subresource.imageSubresource.arrayLayer, 1},
                      .imageExtent = extent});
    const std::span bytes = memory[plane].subspan(layout.offset, layout.size);
    for (uint32_t row = 0; row < extent.height; ++row) {
      for (uint32_t column = 0; column < extent.width * GetParam().texelSizes[plane]; ++column) {
        written.push_back(static_cast<uint8_t>(written.size() % 251));
        bytes[row * layout.rowPitch + column] = written.back();
      }
    }
  }
  const MappedBuffer copy = buffer(Words(written.size() / 4));
  run([&](VkCommandBuffer commands) {
    gpu.vkCmdCopyImageToBuffer(commands, made, VK_IMAGE_LAYOUT_GENERAL, copy.buffer,
                               static_cast<uint32_t>(copies.size()), copies.data());
  });
  EXPECT_EQ(copy.readAs<uint8_t>(), written);
}

INSTANTIATE_TEST_SUITE_P(Planes, PlanarImage,
                         testing::Values(Planar{"Nv12", kNv12, {1, 2}, false},
                                         Planar{"Nv12Disjoint", kNv12, {1, 2}, true},
                                         Planar{"P016", VK_FORMAT_G16_B16R16_2PLANE_420_UNORM, {2, 4}, false},
                                         Planar{"I420", VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, {1, 1, 1}, false},
                                         Planar{"I420Disjoint", VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, {1, 1, 1}, true}),
                         testing::PrintToStringParamName());

TEST_F(Planes, TheLevelsOfAVolumeFollowEachOtherWithTheirOwnSizes) {
  VkImageCreateInfo info = linear(VK_FORMAT_R32_UINT, 16, 8, VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
  info.imageType = VK_IMAGE_TYPE_3D;
  info.extent.depth = 4;
  info.mipLevels = 3;
  VkImage made = makeImage(gpu, info);
  VkDeviceSize end = 0;
  for (uint32_t level = 0; level < info.mipLevels; ++level) {
    const VkSubresourceLayout layout = layoutOf(made, {VK_IMAGE_ASPECT_COLOR_BIT, level, 0});
    EXPECT_GE(layout.offset, end);
    EXPECT_EQ(layout.size, layout.depthPitch * (info.extent.depth >> level));
    end = layout.offset + layout.size;
  }
}

TEST_F(Planes, AConversionSamplesWhatTheHostWroteAtTheOffsetsOfAnUnboundImage) {
  VkImage made = makeImage(gpu, linear(kNv12, 2, 2, VK_IMAGE_USAGE_SAMPLED_BIT));
  const VkDeviceSize luma = layoutOf(made, {planeAspect(0)}).offset;
  const VkDeviceSize chroma = layoutOf(made, {planeAspect(1)}).offset;
  const std::span bytes = bind(made, 2, false)[0];
  bytes[luma + 1] = 51;
  bytes[chroma] = 102;
  bytes[chroma + 1] = 255;

  const VkSamplerYcbcrConversionInfo conversion{
      VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, nullptr,
      gpu.make(VK(vkCreateSamplerYcbcrConversion), VK(vkDestroySamplerYcbcrConversion),
               VkSamplerYcbcrConversionCreateInfo{VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO, nullptr,
                                                  kNv12, VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY})};
  VkSampler immutable = sampler(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, &conversion);
  VkImageView view = gpu.make(gpu.vkCreateImageView, gpu.vkDestroyImageView,
                              VkImageViewCreateInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                                    .pNext = &conversion,
                                                    .image = made,
                                                    .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                                    .format = kNv12,
                                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}});
  VkPipelineLayout layout = pipelineLayout(
      {setLayout({{0, kStorage, 1, VK_SHADER_STAGE_ALL}, {1, kCombined, 1, VK_SHADER_STAGE_ALL, &immutable}},
                 VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT)});
  const MappedBuffer result = buffer(Words(4));
  run([&](VkCommandBuffer commands) {
    push(commands, layout, {.buffer = result.buffer});
    push(commands, layout, {.binding = 1, .type = kCombined, .view = view});
    gpu.vkCmdBindPipeline(commands, kCompute, compute(combined_sampler_comp, layout));
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  });
  const std::vector colour = result.readAs<float>();
  EXPECT_NEAR(colour[0], 1, 0.001);
  EXPECT_NEAR(colour[1], 0.2, 0.001);
  EXPECT_NEAR(colour[2], 0.4, 0.001);
}

enum class Rendered : uint8_t { Directly, ByAResolve, WithImplicitSamples };

void PrintTo(Rendered how, std::ostream* out) {
  *out << std::array{"Directly", "ByAResolve", "WithImplicitSamples"}.at(static_cast<size_t>(how));
}

class PlaneAttachment : public Planes, public testing::WithParamInterface<Rendered> {};

TEST_P(PlaneAttachment, RenderingChangesThePlaneThatIsViewed) {
  constexpr VkFormat kChroma = VK_FORMAT_R8G8_UNORM;
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  VkImage made = makeImage(gpu, linear(kNv12, 4, 4, kUsage,
                                       VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                           VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT));
  const std::span bytes = bind(made, 2, false)[0];
  const std::span chroma = bytes.subspan(layoutOf(made, {planeAspect(1)}).offset, 4);
  chroma[2] = 255;

  VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                       .imageView = makeView(gpu, made, kChroma, {planeAspect(1), 0, 1, 0, 1}),
                                       .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                       .clearValue = {.color = {.float32 = {1, 1, 0, 0}}}};
  VkImageCreateInfo sampled = imageInfo(kChroma, 2, 2, kUsage);
  sampled.samples = VK_SAMPLE_COUNT_4_BIT;
  VkImage samples = makeImage(gpu, sampled);
  back(gpu, samples);
  if (GetParam() == Rendered::ByAResolve) {
    attachment.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    attachment.resolveImageView =
        std::exchange(attachment.imageView, makeView(gpu, samples, kChroma, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}));
  }
  const VkMultisampledRenderToSingleSampledInfoEXT implicit{
      VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr,
      GetParam() == Rendered::WithImplicitSamples ? VK_TRUE : VK_FALSE, VK_SAMPLE_COUNT_4_BIT};
  const VkRenderingInfo firstTexel{
      VK_STRUCTURE_TYPE_RENDERING_INFO, &implicit, 0, {{0, 0}, {1, 1}}, 1, 0, 1, &attachment};
  run([&](VkCommandBuffer commands) {
    barrier(gpu, commands, samples, Handover::Discard);
    gpu.vkCmdBeginRendering(commands, &firstTexel);
    gpu.vkCmdEndRendering(commands);
  });
  EXPECT_EQ(std::vector(chroma.begin(), chroma.end()), (std::vector<uint8_t>{255, 255, 255, 0}));
  EXPECT_EQ(bytes[layoutOf(made, {planeAspect(0)}).offset], 0);
}

INSTANTIATE_TEST_SUITE_P(Planes, PlaneAttachment,
                         testing::Values(Rendered::Directly, Rendered::ByAResolve, Rendered::WithImplicitSamples),
                         testing::PrintToStringParamName());

} // namespace
} // namespace lavasync::tests
