// Compiling on other threads, before the code is needed, changes no result and outlives nothing.
#include "shelf.h"

namespace lavasync::tests {
namespace {

// A machine with one core has no such threads unless it is asked for them.
Environment withThreads() { return {{L"LP_NUM_THREADS", L"2"}}; }

TEST(CompilingAhead, AComputePipelineIsCompiledWithoutBeingDispatched) {
  const Shelf shelf;
  const auto gpu = shelf.device(withThreads());
  const size_t before = shelf.entries().size();
  const Pipeline pipeline = numberedPipeline(*gpu, 1001);
  eventually([&] { return shelf.entries().size() > before; }, "the shader is compiled");
  EXPECT_EQ(resultOf(*gpu, pipeline), 1001U);
}

TEST(CompilingAhead, PipelinesAreUsedAndDestroyedInAnyOrderWhileItGoesOn) {
  for (const wchar_t* threads : {L"0", L"2"}) {
    const auto gpu = gpuWith({{L"LAVASYNC_SHADER_CACHE", L"off"}, {L"LP_NUM_THREADS", threads}});
    for (uint32_t round = 0; round < 4; ++round) {
      std::vector<Pipeline> pipelines;
      for (uint32_t number = 1000; number < 1012; ++number) pipelines.push_back(numberedPipeline(*gpu, number));
      for (const uint32_t which : {11U, round, 6U}) EXPECT_EQ(resultOf(*gpu, pipelines.at(which)), 1000 + which);
      EXPECT_TRUE(gpu->destroyAll());
    }
  }
}

TEST(CompilingAhead, AProcessMayExitOrForgetItsPipelinesInTheMidstOfIt) {
  Environment environment = withThreads();
  environment.emplace(L"LAVASYNC_SHADER_CACHE", L"off");
  for (const bool destroysDevice : {false, true, false, true}) {
    Peer process({.environment = environment});
    process.start([=](Gpu& gpu) {
      for (uint32_t number = 1000; number < 1100; ++number) numberedPipeline(gpu, number);
      if (destroysDevice) {
        gpu.vkDestroyDevice(gpu.device, nullptr);
        Sleep(50);
      }
      ExitProcess(5);
    });
    ASSERT_EQ(WaitForSingleObject(process.process(), 30'000), WAIT_OBJECT_0);
    DWORD code = 0;
    GetExitCodeProcess(process.process(), &code);
    EXPECT_EQ(code, 5U);
  }
}

TEST(CompilingAhead, AFragmentShadersSecondCopyComesLateAndGivesTheSamePixels) {
  for (const VkFormat format :
       {VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_R32G32B32A32_SFLOAT}) {
    const Shelf shelf;
    const auto gpu = shelf.device(withThreads());
    const Waves waves(*gpu, format, 256);
    const std::vector<uint32_t> first = waves.draw();
    const size_t before = shelf.entries().size();
    bool same = true;
    eventually([&] { return (same = same && waves.draw() == first), shelf.entries().size() > before; },
               "it is compiled");
    for (int frame = 0; frame < 5; ++frame) same = same && waves.draw() == first;
    EXPECT_TRUE(same) << format;
  }
}

} // namespace
} // namespace lavasync::tests
