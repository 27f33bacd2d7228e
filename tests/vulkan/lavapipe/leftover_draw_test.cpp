// A draw or dispatch takes no parameter from the one before it.
#include "full_device.h"

#include "mark_invocations.comp.h"
#include "mark_tasks.task.h"
#include "mark_vertices.vert.h"
#include "one_point.mesh.h"

namespace lavasync::tests {
namespace {

class LeftoverDraw : public FullDevice {
protected:
  VkPipelineLayout layout = pushLayout({kStorage});
  MappedBuffer marks = buffer(Words(8));
  MappedBuffer zero = buffer({0});
  MappedBuffer one = buffer({1});

  VkPipeline vertices() {
    return graphics({.shaders = {{VK_SHADER_STAGE_VERTEX_BIT, mark_vertices_vert}},
                     .layout = layout,
                     .dynamic = {VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE}});
  }
  VkPipeline tasks() {
    return graphics(
        {.shaders = {{VK_SHADER_STAGE_TASK_BIT_EXT, mark_tasks_task}, {VK_SHADER_STAGE_MESH_BIT_EXT, one_point_mesh}},
         .layout = layout});
  }

  // Each vertex, task or invocation marks its word with 1, plus the number of its draw in a multi-draw.
  Words marked(const Commands& body) {
    run([&](VkCommandBuffer commands) {
      push(commands, layout, {.buffer = marks.buffer});
      pushConstant(commands, layout, 1);
      body(commands);
    });
    return marks.read();
  }
  void drawWith(VkCommandBuffer commands, VkPipeline pipeline, const std::function<void()>& draws) {
    gpu.vkCmdBindPipeline(commands, kGraphics, pipeline);
    render(commands, {}, draws);
  }
  Words markedVertices(VkBool32 restart, const Commands& draws) {
    return marked([&](VkCommandBuffer commands) {
      VK(vkCmdSetPrimitiveRestartEnable)(commands, restart);
      drawWith(commands, vertices(), [&] { draws(commands); });
    });
  }
  void bindCompute(VkCommandBuffer commands) {
    gpu.vkCmdBindPipeline(commands, kCompute, compute(mark_invocations_comp, layout, VK_PIPELINE_CREATE_DISPATCH_BASE));
  }
};

TEST_F(LeftoverDraw, AnIndirectDrawIgnoresAnEarlierCountBuffer) {
  const MappedBuffer draw = buffer({3, 1, 0, 0});
  const Words got = markedVertices(VK_FALSE, [&](VkCommandBuffer commands) {
    VK(vkCmdDrawIndirectCount)(commands, draw.buffer, 0, zero.buffer, 0, 1, 16);
    VK(vkCmdDrawIndirect)(commands, draw.buffer, 0, 1, 16);
  });
  EXPECT_EQ(got, (Words{1, 1, 1, 0, 0, 0, 0, 0}));
}

TEST_F(LeftoverDraw, AnIndirectMeshDrawIgnoresAnEarlierCountBuffer) {
  const MappedBuffer groups = buffer({3, 1, 1});
  const Words got = marked([&](VkCommandBuffer commands) {
    drawWith(commands, tasks(), [&] {
      VK(vkCmdDrawMeshTasksIndirectCountEXT)(commands, groups.buffer, 0, zero.buffer, 0, 1, 12);
      VK(vkCmdDrawMeshTasksIndirectEXT)(commands, groups.buffer, 0, 1, 12);
    });
  });
  EXPECT_EQ(got, (Words{1, 1, 1, 0, 0, 0, 0, 0}));
}

TEST_F(LeftoverDraw, ADrawWithACountBufferRestartsAtItsOwnIndex) {
  // With the vertex offset, the restart index would be vertex 1 if it were drawn.
  const MappedBuffer indices = buffer({0, UINT32_MAX, 3});
  const MappedBuffer draw = buffer({3, 1, 0, 2, 0});
  const Words got = markedVertices(VK_TRUE, [&](VkCommandBuffer commands) {
    VK(vkCmdBindIndexBuffer)(commands, indices.buffer, 0, VK_INDEX_TYPE_UINT32);
    VK(vkCmdDrawIndexedIndirectCount)(commands, draw.buffer, 0, one.buffer, 0, 1, 20);
  });
  EXPECT_EQ(got, (Words{0, 0, 1, 0, 0, 1, 0, 0}));
}

TEST_F(LeftoverDraw, AnIndirectDispatchIgnoresAnEarlierBase) {
  const MappedBuffer groups = buffer({1, 1, 1});
  const Words got = marked([&](VkCommandBuffer commands) {
    bindCompute(commands);
    VK(vkCmdDispatchBase)(commands, 2, 0, 0, 1, 1, 1);
    VK(vkCmdDispatchIndirect)(commands, groups.buffer, 0);
  });
  EXPECT_EQ(got, (Words{1, 1, 0, 0, 1, 1, 0, 0}));
}

TEST_F(LeftoverDraw, AnIndirectMeshDrawIgnoresAnEarlierBase) {
  const MappedBuffer groups = buffer({1, 1, 1});
  const Words got = marked([&](VkCommandBuffer commands) {
    bindCompute(commands);
    VK(vkCmdDispatchBase)(commands, 2, 0, 0, 1, 1, 1);
    drawWith(commands, tasks(), [&] { VK(vkCmdDrawMeshTasksIndirectEXT)(commands, groups.buffer, 0, 1, 12); });
  });
  EXPECT_EQ(got, (Words{1, 0, 0, 0, 1, 1, 0, 0}));
}

TEST_F(LeftoverDraw, ADispatchKeepsItsWorkgroupSizeOverAMeshDraw) {
  const Words got = marked([&](VkCommandBuffer commands) {
    bindCompute(commands);
    drawWith(commands, tasks(), [&] { VK(vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1); });
    VK(vkCmdDispatchBase)(commands, 2, 0, 0, 2, 1, 1);
  });
  EXPECT_EQ(got, (Words{1, 0, 0, 0, 1, 1, 1, 1}));
}

TEST_F(LeftoverDraw, AMultiDrawGoesOnAfterAnEmptyFirstDraw) {
  const std::array<VkMultiDrawInfoEXT, 2> draws{{{0, 0}, {1, 2}}};
  const Words got = markedVertices(VK_FALSE, [&](VkCommandBuffer commands) {
    VK(vkCmdDrawMultiEXT)(commands, 2, draws.data(), 1, 0, sizeof draws[0]);
  });
  EXPECT_EQ(got, (Words{0, 2, 2, 0, 0, 0, 0, 0}));
}

TEST_F(LeftoverDraw, AMultiDrawWithRestartGivesEachDrawItsNumberAndTheSharedOffset) {
  const MappedBuffer indices = buffer({0, 1, UINT32_MAX, 2});
  const std::array<VkMultiDrawIndexedInfoEXT, 2> draws{{{0, 1, 0}, {1, 3, 0}}};
  const int32_t offset = 4;
  const Words got = markedVertices(VK_TRUE, [&](VkCommandBuffer commands) {
    VK(vkCmdBindIndexBuffer)(commands, indices.buffer, 0, VK_INDEX_TYPE_UINT32);
    VK(vkCmdDrawMultiIndexedEXT)(commands, 2, draws.data(), 1, 0, sizeof draws[0], &offset);
  });
  EXPECT_EQ(got, (Words{0, 0, 0, 0, 1, 2, 2, 0}));
}

TEST_F(LeftoverDraw, FeedbackBuffersAndCountersCanBeGivenOneByOne) {
  const std::array captured{buffer(Words(4)), buffer(Words(4))};
  const MappedBuffer counter = buffer({4});
  const VkDeviceSize start = 0;
  markedVertices(VK_FALSE, [&](VkCommandBuffer commands) {
    for (const uint32_t binding : {1, 0}) {
      VK(vkCmdBindTransformFeedbackBuffersEXT)(commands, binding, 1, &captured.at(binding).buffer, &start, nullptr);
    }
    VK(vkCmdBeginTransformFeedbackEXT)(commands, 1, 1, &counter.buffer, &start);
    gpu.vkCmdDraw(commands, 2, 1, 0, 0);
    VK(vkCmdEndTransformFeedbackEXT)(commands, 1, 1, &counter.buffer, &start);
  });
  EXPECT_EQ(captured[0].read(), (Words{10, 11, 0, 0}));
  EXPECT_EQ(captured[1].read(), (Words{0, 20, 21, 0}));
  EXPECT_EQ(counter.read(), Words{12});
}

TEST_F(LeftoverDraw, AByteCountBelowTheCounterOffsetDrawsNothing) {
  const Words got = markedVertices(VK_FALSE, [&](VkCommandBuffer commands) {
    VK(vkCmdDrawIndirectByteCountEXT)(commands, 1, 0, zero.buffer, 0, 4, 512);
  });
  EXPECT_EQ(got, Words(8));
}

} // namespace
} // namespace lavasync::tests
