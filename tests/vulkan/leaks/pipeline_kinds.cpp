// Kinds that compile shaders and run them. No two rounds have the same constants in theirs.
#include "kinds.h"

#include "leaks.comp.h"
#include "leaks.geom.h"
#include "leaks.mesh.h"
#include "leaks.rgen.h"
#include "leaks.task.h"
#include "leaks.tesc.h"
#include "leaks.tese.h"

#include <cstdlib>

namespace lavasync::tests::leaks {
namespace {

constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;
constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

// What the shaders that are not graphics work on. It is bound by pushing.
struct Bindings {
  Buffer results;
  VkDescriptorImageInfo image{};
  VkDescriptorSetLayout set = VK_NULL_HANDLE;
  VkPipelineLayout layout = VK_NULL_HANDLE;

  static constexpr std::array kTypes{kStorage, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                     VK_DESCRIPTOR_TYPE_STORAGE_IMAGE};

  static Bindings make(Gpu& gpu) {
    VkSampler sampler =
        gpu.make(gpu.vkCreateSampler, gpu.vkDestroySampler, VkSamplerCreateInfo{VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO});
    VkDescriptorSetLayout set =
        makeSetLayout(gpu, {kTypes.begin(), kTypes.end()}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
    return {Buffer::make(gpu), {sampler, Image::make(gpu).view, VK_IMAGE_LAYOUT_GENERAL}, set, makeLayout(gpu, set)};
  }

  void bind(Gpu& gpu, VkCommandBuffer commands, VkPipelineBindPoint point) const {
    const VkDescriptorBufferInfo whole{results.buffer, 0, VK_WHOLE_SIZE};
    for (uint32_t i = 0; i < kTypes.size(); ++i) {
      const VkWriteDescriptorSet write{
          VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, VK_NULL_HANDLE, i, 0, 1, kTypes[i], &image, &whole};
      LAVASYNC_VK(gpu, vkCmdPushDescriptorSetKHR)(commands, point, layout, 0, 1, &write);
    }
  }
};

VkPipeline makeCompute(Gpu& gpu, const VkPipelineShaderStageCreateInfo& stage, VkPipelineLayout layout,
                       VkResult expected = VK_SUCCESS) {
  const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0, stage, layout};
  VkPipeline pipeline = VK_NULL_HANDLE;
  require(gpu.vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
          "vkCreateComputePipelines", expected);
  return gpu.own(pipeline, gpu.vkDestroyPipeline);
}

void computePipelines(Gpu& gpu) {
  const Constant constant;
  const Bindings bindings = Bindings::make(gpu);
  VkPipeline pipeline =
      makeCompute(gpu, makeStage(gpu, VK_SHADER_STAGE_COMPUTE_BIT, leaks_comp, &constant), bindings.layout);
  run(gpu, [&](VkCommandBuffer commands) {
    gpu.vkCmdBindPipeline(commands, kCompute, pipeline);
    bindings.bind(gpu, commands, kCompute);
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  });
  require(bindings.results.words[0] == constant.value, "the shader has not run");
}

void shaderObjects(Gpu& gpu) {
  const Constant constant;
  const Bindings bindings = Bindings::make(gpu);
  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, sizeof(uint32_t)};
  const auto make = [&](VkShaderStageFlagBits stage, VkShaderCodeTypeEXT type, const void* code, size_t size) {
    const VkShaderCreateInfoEXT info{VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                     nullptr,
                                     0,
                                     stage,
                                     0,
                                     type,
                                     size,
                                     code,
                                     "main",
                                     1,
                                     &bindings.set,
                                     1,
                                     &range,
                                     &constant.info};
    VkShaderEXT shader = VK_NULL_HANDLE;
    require(LAVASYNC_VK(gpu, vkCreateShadersEXT)(gpu.device, 1, &info, nullptr, &shader), "vkCreateShadersEXT");
    return gpu.own(shader, LAVASYNC_VK(gpu, vkDestroyShaderEXT));
  };
  VkShaderEXT evaluation = make(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                std::data(leaks_tese), sizeof leaks_tese);
  std::vector<std::byte> binary(65536);
  size_t size = binary.size();
  require(LAVASYNC_VK(gpu, vkGetShaderBinaryDataEXT)(gpu.device, evaluation, &size, binary.data()), "getting a binary");
  make(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, VK_SHADER_CODE_TYPE_BINARY_EXT, binary.data(), size);

  const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  VkShaderEXT shader = make(stage, VK_SHADER_CODE_TYPE_SPIRV_EXT, std::data(leaks_comp), sizeof leaks_comp);
  run(gpu, [&](VkCommandBuffer commands) {
    LAVASYNC_VK(gpu, vkCmdBindShadersEXT)(commands, 1, &stage, &shader);
    bindings.bind(gpu, commands, kCompute);
    gpu.vkCmdDispatch(commands, 1, 1, 1);
  });
  require(bindings.results.words[0] == constant.value, "the shader has not run");
}

void drawWith(Gpu& gpu, VkPipeline pipeline, const Commands& draw) {
  const Image image = Image::make(gpu);
  run(gpu, [&](VkCommandBuffer commands) {
    gpu.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    image.render(gpu, commands, draw);
  });
}

void graphicsPipelines(Gpu& gpu) {
  const Constant constant;
  Graphics graphics = Graphics::plain(gpu, &constant);
  graphics.stages.push_back(makeStage(gpu, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, leaks_tesc));
  graphics.stages.push_back(makeStage(gpu, VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, leaks_tese));
  graphics.stages.push_back(makeStage(gpu, VK_SHADER_STAGE_GEOMETRY_BIT, leaks_geom));
  graphics.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  graphics.dynamic = {VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT};
  drawWith(gpu, graphics.make(gpu), [&](VkCommandBuffer commands) {
    LAVASYNC_VK(gpu, vkCmdSetTessellationDomainOriginEXT)(commands, VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
    gpu.vkCmdDraw(commands, 3, 1, 0, 0);
  });
}

void meshPipelines(Gpu& gpu) {
  const Constant constant;
  Graphics graphics = Graphics::plain(gpu, &constant);
  graphics.stages[0] = makeStage(gpu, VK_SHADER_STAGE_TASK_BIT_EXT, leaks_task);
  graphics.stages.push_back(makeStage(gpu, VK_SHADER_STAGE_MESH_BIT_EXT, leaks_mesh));
  drawWith(gpu, graphics.make(gpu),
           [&](VkCommandBuffer commands) { LAVASYNC_VK(gpu, vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
}

// Each library has a layout of its own, and linking merges those.
VkPipeline link(Gpu& gpu, const Graphics& whole) {
  const auto library = [&](const VkPipelineShaderStageCreateInfo& stage, VkFlags parts) {
    VkPipelineLayout layout =
        makeLayout(gpu, makeSetLayout(gpu, {kStorage}), VK_PIPELINE_LAYOUT_CREATE_INDEPENDENT_SETS_BIT_EXT);
    return Graphics{.stages = {stage}, .layout = named(gpu, VK_OBJECT_TYPE_PIPELINE_LAYOUT, layout), .parts = parts}
        .make(gpu);
  };
  return Graphics{
      .libraries = {library(whole.stages[0], VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT |
                                                 VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT),
                    library(whole.stages[1], VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT |
                                                 VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT)}}
      .make(gpu);
}

void pipelineLibraries(Gpu& gpu) {
  const Constant constant;
  drawWith(gpu, link(gpu, Graphics::plain(gpu, &constant)),
           [&](VkCommandBuffer commands) { gpu.vkCmdDraw(commands, 3, 1, 0, 0); });
}

void rayTracingPipelines(Gpu& gpu) {
  constexpr VkPipelineBindPoint kPoint = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR;
  static int blocks = 0;
  static const VkAllocationCallbacks kCounting{
      .pfnAllocation =
          [](void*, size_t size, size_t, VkSystemAllocationScope) {
            ++blocks;
            return std::malloc(size);
          },
      .pfnReallocation = [](void*, void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; },
      .pfnFree =
          [](void*, void* block) {
            blocks -= block != nullptr ? 1 : 0;
            std::free(block);
          }};
  const Constant constant;
  const Bindings bindings = Bindings::make(gpu);
  const VkPipelineShaderStageCreateInfo stage = makeStage(gpu, VK_SHADER_STAGE_RAYGEN_BIT_KHR, leaks_rgen, &constant);
  const VkRayTracingShaderGroupCreateInfoKHR group{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
                                                   .closestHitShader = VK_SHADER_UNUSED_KHR,
                                                   .anyHitShader = VK_SHADER_UNUSED_KHR,
                                                   .intersectionShader = VK_SHADER_UNUSED_KHR};
  const VkRayTracingPipelineCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                               .stageCount = 1,
                                               .pStages = &stage,
                                               .groupCount = 1,
                                               .pGroups = &group,
                                               .layout = bindings.layout};
  VkPipeline pipeline = VK_NULL_HANDLE;
  require(LAVASYNC_VK(gpu, vkCreateRayTracingPipelinesKHR)(gpu.device, VK_NULL_HANDLE, VK_NULL_HANDLE, 1, &info,
                                                           &kCounting, &pipeline),
          "vkCreateRayTracingPipelinesKHR");
  const Buffer table = Buffer::make(gpu);
  require(LAVASYNC_VK(gpu, vkGetRayTracingShaderGroupHandlesKHR)(gpu.device, pipeline, 0, 1, 32, table.words.data()),
          "vkGetRayTracingShaderGroupHandlesKHR");
  run(gpu, [&](VkCommandBuffer commands) {
    const VkStridedDeviceAddressRegionKHR generation{table.address, 32, 32};
    const VkStridedDeviceAddressRegionKHR none{};
    gpu.vkCmdBindPipeline(commands, kPoint, pipeline);
    bindings.bind(gpu, commands, kPoint);
    LAVASYNC_VK(gpu, vkCmdTraceRaysKHR)(commands, &generation, &none, &none, &none, 1, 1, 1);
  });
  require(bindings.results.words[0] == constant.value, "the shader has not run");
  gpu.vkDestroyPipeline(gpu.device, pipeline, &kCounting);
  require(blocks == 0, "the pipeline's allocator has not got its memory back");
}

void failedPipelines(Gpu& gpu) {
  Graphics graphics = Graphics::plain(gpu);
  VkPipelineShaderStageCreateInfo& last = graphics.stages.back();
  last.module = VK_NULL_HANDLE;
  graphics.make(gpu, VK_ERROR_UNKNOWN);
  last.stage = VK_SHADER_STAGE_COMPUTE_BIT;
  makeCompute(gpu, last, graphics.layout, VK_ERROR_UNKNOWN);
}

} // namespace

std::vector<Kind> pipelineKinds() {
  return {afresh("ShaderModules", kCheap, [](Gpu& gpu) { makeStage(gpu, VK_SHADER_STAGE_COMPUTE_BIT, leaks_comp); }),
          afresh("ComputePipelines", kCostly, computePipelines),
          afresh("ShaderObjects", kCostly, shaderObjects),
          afresh("GraphicsPipelines", kCostly, graphicsPipelines),
          afresh("MeshPipelines", kCostly, meshPipelines),
          afresh("PipelineLibraries", kCostly, pipelineLibraries),
          afresh("RayTracingPipelines", kCostly, rayTracingPipelines),
          afresh("FailedPipelines", kSlow, failedPipelines)};
}

} // namespace lavasync::tests::leaks
