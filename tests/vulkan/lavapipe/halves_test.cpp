// Halves, which llvmpipe converts in another way on a CPU without F16C. GALLIUM_OVERRIDE_CPU_CAPS=sse4.1 makes one.
#include "full_device.h"

#include "convert_halves.comp.h"
#include "copy_attributes.vert.h"
#include "half_images.comp.h"
#include "mark_vertices.vert.h"
#include "two_colours.frag.h"

#include <bit>
#include <cmath>

namespace lavasync::tests {
namespace {

using Halves = FullDevice;
using Texel = std::array<uint16_t, 4>;

constexpr uint16_t kOne = 0x3c00;

float asFloat(uint16_t half) {
  const int exponent = (half >> 10) & 31;
  const auto mantissa = static_cast<float>(half & 1023);
  float size = exponent == 0 ? std::ldexp(mantissa, -24) : std::ldexp(1024 + mantissa, exponent - 25);
  if (exponent == 31) size = mantissa == 0 ? INFINITY : NAN;
  return (half & 0x8000) != 0 ? -size : size;
}

std::array<float, 4> asFloat(const Texel& texel) {
  return {asFloat(texel[0]), asFloat(texel[1]), asFloat(texel[2]), asFloat(texel[3])};
}

float nearestHalf(uint16_t integer) {
  const float step = std::ldexp(1.0F, std::max(0, static_cast<int>(std::bit_width(integer)) - 11));
  const float nearest = std::nearbyint(static_cast<float>(integer) / step) * step;
  return nearest > 65504 ? INFINITY : nearest;
}

// As in convert_halves.comp. The host fills in `narrow` and `wide`.
struct Row {
  uint16_t narrow, stored;
  float wide;
  float unpackedLow, unpackedHigh, loaded, loadedAsDouble, quantized;
  uint32_t packed;
  int32_t truncated;
  uint32_t belowNext;
  uint16_t fromInteger, selected;
};

// The name of the first result that is wrong, or nothing.
std::string faultIn(const Row& row) {
  const auto same = [](float got, float wanted) { return std::isnan(wanted) ? std::isnan(got) : got == wanted; };
  if (!same(row.unpackedLow, row.wide) || !same(row.unpackedHigh, row.wide)) return "unpackHalf2x16";
  if (!same(row.loaded, row.wide) || !same(row.loadedAsDouble, row.wide)) return "a load";
  if (!same(asFloat(row.stored), row.wide)) return "a store";
  if (!same(asFloat(static_cast<uint16_t>(row.packed)), row.wide) || row.packed >> 16 != kOne) return "packHalf2x16";
  if (std::isfinite(row.wide) && row.truncated != static_cast<int32_t>(row.wide)) return "a conversion to an integer";
  if ((row.belowNext != 0) != (row.wide < asFloat(static_cast<uint16_t>(row.narrow + 1)))) return "a comparison";
  if (asFloat(row.fromInteger) != nearestHalf(row.narrow)) return "a conversion from an integer";
  if (row.selected != (row.wide > 0 ? 0xbc00 : 0x8000)) return "a choice between two 16-bit integers";
  const bool denormal = (row.narrow & 0x7c00) == 0;
  return same(row.quantized, denormal ? 0 : row.wide) ? "" : "OpQuantizeToF16";
}

TEST_F(Halves, EveryHalfConvertsBothWaysInAShader) {
  constexpr uint32_t kCount = 65536;
  const MappedBuffer storage = buffer(Words(kCount * sizeof(Row) / sizeof(uint32_t)));
  const std::span rows(reinterpret_cast<Row*>(storage.words.data()), kCount);
  for (uint16_t half = 0; Row & row : rows) {
    row = {.narrow = half, .wide = asFloat(half)};
    ++half;
  }
  VkPipelineLayout layout = pushLayout({kStorage});
  run([&](VkCommandBuffer commands) {
    push(commands, layout, {.buffer = storage.buffer});
    gpu.vkCmdBindPipeline(commands, kCompute, compute(convert_halves_comp, layout));
    gpu.vkCmdDispatch(commands, kCount / 64, 1, 1);
  });
  for (const Row& row : rows) ASSERT_EQ(faultIn(row), "") << "for the half " << row.narrow;
}

TEST_F(Halves, AnImageIsFilteredFetchedLoadedAndStored) {
  struct Results {
    std::array<float, 4> filtered;
    std::array<float, 4> loaded;
    Texel fetched;
  };
  const MappedImage texels =
      image(VK_FORMAT_R16G16B16A16_SFLOAT, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
  texels.at<Texel>(0) = {kOne, 0xc000, 0x3400, 0x7000}; // 1, -2, 0.25, 8192
  texels.at<Texel>(1) = {0x4200, 0x4400, 0x3a00, 0};    // 3, 4, 0.75, 0
  const MappedBuffer storage = buffer(Words(sizeof(Results) / sizeof(uint32_t)));
  VkPipelineLayout layout = pushLayout({kStorage, kCombined, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE});
  VkSampler linear = sampler(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
  run([&](VkCommandBuffer commands) {
    push(commands, layout, {.buffer = storage.buffer});
    push(commands, layout, {.binding = 1, .type = kCombined, .view = texels.view, .sampler = linear});
    push(commands, layout, {.binding = 2, .type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .view = texels.view});
    gpu.vkCmdBindPipeline(commands, kCompute, compute(half_images_comp, layout));
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  });
  const Results results = storage.readAs<Results>()[0];
  EXPECT_EQ(results.filtered, (std::array<float, 4>{2, 1, 0.5, 4096}));
  EXPECT_EQ(results.loaded, asFloat(texels.at<Texel>(0)));
  EXPECT_EQ(results.fetched, texels.at<Texel>(1));
  EXPECT_EQ(asFloat(texels.at<Texel>(0, 1)), (std::array<float, 4>{-2, 4, -0.5, -16384}));
}

TEST_F(Halves, VerticesAreRead) {
  // 1, 2, 4 and 8, then the smallest half, -2, 0.25 and 8.
  const MappedBuffer vertices = buffer({0x4000'3c00, 0x4800'4400, 0xc000'0001, 0x4800'3400});
  const MappedBuffer copies = buffer(Words(4));
  VkPipelineLayout layout = pushLayout({kStorage});
  const VkDeviceSize start = 0;
  run([&](VkCommandBuffer commands) {
    push(commands, layout, {.buffer = copies.buffer});
    VK(vkCmdBindVertexBuffers)(commands, 0, 1, &vertices.buffer, &start);
    gpu.vkCmdBindPipeline(
        commands, kGraphics,
        graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, copy_attributes_vert}},
                  .layout = layout,
                  .bindings = {{0, 8}},
                  .attributes = {{0, 0, VK_FORMAT_R16_SFLOAT, 0}, {1, 0, VK_FORMAT_R16G16B16_SFLOAT, 2}}}));
    render(commands, {}, [&] { gpu.vkCmdDraw(commands, 2, 1, 0, 0); });
  });
  EXPECT_EQ(copies.readAs<float>(), (std::vector<float>{1, 14, asFloat(uint16_t{1}), 6.25}));
}

TEST_F(Halves, AttachmentsAreBlended) {
  const VkPipelineColorBlendAttachmentState sum{VK_TRUE,
                                                VK_BLEND_FACTOR_ONE,
                                                VK_BLEND_FACTOR_ONE,
                                                VK_BLEND_OP_ADD,
                                                VK_BLEND_FACTOR_ONE,
                                                VK_BLEND_FACTOR_ONE,
                                                VK_BLEND_OP_ADD,
                                                0xf};
  VkPipelineLayout layout = pushLayout({kStorage});
  const MappedBuffer marks = buffer(Words(3));
  for (const auto& [which, channels] : std::map<VkFormat, size_t>{
           {VK_FORMAT_R16_SFLOAT, 1}, {VK_FORMAT_R16G16_SFLOAT, 2}, {VK_FORMAT_R16G16B16A16_SFLOAT, 4}}) {
    const VkFormat format = which;
    const MappedImage target = image(format, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    for (size_t channel = 0; channel < channels; ++channel) target.at<uint16_t>(channel) = 0xc400; // -4
    run([&](VkCommandBuffer commands) {
      push(commands, layout, {.buffer = marks.buffer});
      pushConstant(commands, layout, 1);
      gpu.vkCmdBindPipeline(commands, kGraphics,
                            graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, mark_vertices_vert},
                                                  {VK_SHADER_STAGE_FRAGMENT_BIT, two_colours_frag}},
                                      .layout = layout,
                                      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
                                      .formats = {format},
                                      .blending = {sum}}));
      render(commands, {target.view}, [&] { gpu.vkCmdDraw(commands, 3, 1, 0, 0); });
    });
    const std::array<float, 4> wanted{-3, -3.75, -3.5, -3.25};
    for (size_t channel = 0; channel < channels; ++channel) {
      EXPECT_EQ(asFloat(target.at<uint16_t>(channel)), wanted.at(channel)) << "format " << format;
    }
  }
}

TEST(CautiousCpu, TheOverrideHidesHalfArithmeticAndWideVectors) {
  const auto offered = Peer({.environment = {{L"GALLIUM_OVERRIDE_CPU_CAPS", L"sse4.1"}}}).run([](Gpu& gpu) {
    VkPhysicalDeviceVulkan12Features features12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &features12};
    gpu.vkGetPhysicalDeviceFeatures2(gpu.physical, &features);
    VkPhysicalDeviceSubgroupProperties subgroup{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroup};
    gpu.vkGetPhysicalDeviceProperties2(gpu.physical, &properties);
    return std::array{features12.shaderFloat16, subgroup.subgroupSize};
  });
  EXPECT_EQ(offered, (std::array<uint32_t, 2>{VK_FALSE, 4}));
}

} // namespace
} // namespace lavasync::tests
