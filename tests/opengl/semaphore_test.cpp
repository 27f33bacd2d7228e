// OpenGL's waits really wait, and its signals follow its work.
#include "cli/check/scenarios.h"
#include "shared.h"

#include <thread>

namespace lavasync::tests {
namespace {

using GlSemaphores = OpenGl;

TEST_F(GlSemaphores, PassTheChecksWithinAProcessAndAcrossTwo) {
  for (const cli::Scenario& scenario : cli::openGlScenarios()) {
    if (scenario.name.ends_with("by name") && scenario.handleType == kKmt) continue;
    SCOPED_TRACE(scenario.name + ", " + handleTypeName(scenario.handleType));
    EXPECT_NO_THROW(scenario.play(peerWithQueues(), peer()));
    EXPECT_NO_THROW(scenario.play(peerWithQueues(), peerWithQueues()));
  }
}

TEST_F(GlSemaphores, AFenceTakesTheValueThatItHadAtEachCall) {
  const Fence fence = shareFence();
  constexpr uint64_t kHigh = 1ULL << 40U;
  gl::wait(fence.name, 2);
  gl::wait(fence.name, kHigh);
  gl::signal(fence.name, kHigh + 5);
  const GLuint64 later = 1;
  LAVASYNC_GL(glSemaphoreParameterui64vEXT)(fence.name, GL_D3D12_FENCE_VALUE_EXT, &later);
  for (const uint64_t value : {uint64_t{1}, uint64_t{2}, kHigh - 1}) {
    signal(gpu, fence.vulkan, value);
    EXPECT_FALSE(gl::finishesWithin(kGlance)) << value;
  }
  signal(gpu, fence.vulkan, kHigh);
  await(gpu, Step{fence.vulkan, kHigh + 5});
  EXPECT_EQ(valueOf(gpu, fence.vulkan), kHigh + 5);
  // A Direct3D fence may go back.
  gl::signal(fence.name, 3);
  LAVASYNC_GL(glFinish)();
  EXPECT_EQ(valueOf(gpu, fence.vulkan), 3U);
}

TEST_F(GlSemaphores, AWaitHoldsUpNothingThatCameBeforeIt) {
  const Memory memory = shareMemory();
  const Fence fence = shareFence();
  fillTexture(textureIn(memory), 9);
  GLsync earlier = LAVASYNC_GL(glFenceSync)(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  gl::wait(fence.name, 1);
  gl::requireBlocked();
  EXPECT_NE(LAVASYNC_GL(glClientWaitSync)(earlier, GL_SYNC_FLUSH_COMMANDS_BIT, kPatience.count()),
            GLenum{GL_TIMEOUT_EXPIRED});
  EXPECT_EQ(memory.words[0], 9U);
  signal(gpu, fence.vulkan, 1);
}

TEST_F(GlSemaphores, NoReadOvertakesAWait) {
  const Memory memory = shareMemory();
  const Fence fence = shareFence();
  const GLuint buffer = bufferIn(memory);
  const GLuint optimal = textureIn(memory);
  const GLuint linear = textureIn(memory, 0, GL_LINEAR_TILING_EXT);
  GLuint framebuffer = 0;
  LAVASYNC_GL(glCreateFramebuffers)(1, &framebuffer);
  LAVASYNC_GL(glNamedFramebufferTexture)(framebuffer, GL_COLOR_ATTACHMENT0, optimal, 0);
  LAVASYNC_GL(glBindFramebuffer)(GL_READ_FRAMEBUFFER, framebuffer);
  // Mesa keeps a copy for a program that reads pixel by pixel, in a format that needs converting.
  const auto byPixels = [] {
    std::vector<uint32_t> pixels(kWords);
    for (GLint i = 0; uint32_t& pixel : pixels) {
      LAVASYNC_GL(glReadPixels)(i % kSide, i / kSide, 1, 1, GL_BGRA, GL_UNSIGNED_BYTE, &pixel);
      ++i;
    }
    return pixels;
  };
  const std::vector<std::function<std::vector<uint32_t>()>> reads{
      [&] { return wordsOf(buffer); },
      [&] { return gl::pixelsOf(optimal, kWords); },
      [&] { return gl::pixelsOf(linear, kWords); },
      byPixels,
      byPixels,
      [&] { return LAVASYNC_GL(glFinish)(), std::vector(memory.words.begin(), memory.words.end()); }};
  for (uint32_t value = 0; const auto& read : reads) {
    const uint32_t word = ++value << 8U;
    read();
    gl::wait(fence.name, value);
    const std::jthread writer([&] {
      std::this_thread::sleep_for(2 * kGlance);
      std::ranges::fill(memory.words, word);
      signal(gpu, fence.vulkan, value);
    });
    EXPECT_EQ(read(), all(word)) << "read " << value;
  }
}

TEST_F(GlSemaphores, NoWriteOvertakesAWait) {
  const Memory memory = shareMemory();
  const Fence fence = shareFence();
  const std::vector<std::function<void(uint32_t)>> writes{
      [&, buffer = bufferIn(memory)](uint32_t word) { fillBuffer(buffer, word); },
      [&, texture = textureIn(memory)](uint32_t word) { fillTexture(texture, word); },
      [&, texture = textureIn(memory, 0, GL_LINEAR_TILING_EXT)](uint32_t word) { fillTexture(texture, word); },
      [&, texture = textureIn(memory)](uint32_t word) {
        LAVASYNC_GL(glClearTexImage)(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, &word);
      }};
  for (uint32_t value = 0; const auto& write : writes) {
    gl::wait(fence.name, ++value);
    write(value);
    gl::requireBlocked();
    EXPECT_EQ(memory.words[0], value - 1) << "write " << value;
    signal(gpu, fence.vulkan, value);
    EXPECT_TRUE(holds(memory, value)) << "write " << value;
  }
}

TEST_F(GlSemaphores, OneMayBeDeletedWhileItsSignalIsPending) {
  const Fence first = shareFence();
  const Fence second = shareFence();
  gl::wait(first.name, 1);
  gl::signal(second.name, 1);
  for (const GLuint name : {first.name, second.name}) LAVASYNC_GL(glDeleteSemaphoresEXT)(1, &name);
  requireBlocked(gpu, Step{second.vulkan, 1});
  signal(gpu, first.vulkan, 1);
  await(gpu, Step{second.vulkan, 1});
}

// What a program does next must return too.
GLenum finishAndGoOn() {
  LAVASYNC_GL(glFinish)();
  const GLenum status = LAVASYNC_GL(glGetGraphicsResetStatus)();
  for (int frame = 0; frame < 100; ++frame) {
    uint32_t pixel = 0;
    LAVASYNC_GL(glRecti)(-1, -1, 1, 1);
    LAVASYNC_GL(glReadPixels)(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
    SwapBuffers(gl::deviceContext());
    LAVASYNC_GL(glFinish)();
  }
  return status;
}

void becomeRobust() {
  using Create = HGLRC(WINAPI*)(HDC, HGLRC, const int*);
  constexpr std::array kLoseOnReset{GL_RESET_NOTIFICATION_STRATEGY, GL_LOSE_CONTEXT_ON_RESET, 0};
  HGLRC context = reinterpret_cast<Create>(gl::function("wglCreateContextAttribsARB"))(gl::deviceContext(), nullptr,
                                                                                       kLoseOnReset.data());
  require(context != nullptr, "there is no robust context");
  reinterpret_cast<decltype(&wglMakeCurrent)>(gl::function("wglMakeCurrent"))(gl::deviceContext(), context);
}

TEST_F(GlSemaphores, ADeadPeerEndsAWaitAndIsNamed) {
  for (const bool robust : {false, true}) {
    const ErrorPipe pipe;
    Peer producer;
    Peer consumer({.environment = {{L"LAVASYNC_LOG", L"1"}}, .errorOutput = pipe.input()});
    VkSemaphore semaphore = producer.run([](Gpu& theirs) { return makeSemaphore(theirs, kBinary, {kOpaque}); });
    const Import handle =
        consumer.receive(producer.run([=](Gpu& theirs) { return exportOf(theirs, semaphore, kOpaque); }), producer);
    promise(producer, {semaphore});
    consumer.run([=] {
      if (robust) becomeRobust();
      gl::wait(gl::importSemaphore(handle));
      gl::requireBlocked();
    });
    producer.kill();
    EXPECT_EQ(consumer.run([] { return finishAndGoOn(); }) != GL_NO_ERROR, robust);
    consumer.exit();
    EXPECT_TRUE(logged({pipe.text()}, {"process " + std::to_string(producer.pid()), "DEVICE LOST"}));
  }
}

TEST_F(GlSemaphores, AStuckWaitIsReportedAndBounded) {
  const ErrorPipe pipe;
  Peer consumer({.environment = {{L"LAVASYNC_HANG_TIMEOUT", L"0.5"}}, .errorOutput = pipe.input()});
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kD3d12});
  giveName(gpu, semaphore, "frames");
  consumer.run([handle = consumer.receive(exportOf(gpu, semaphore, kD3d12))] {
    gl::wait(gl::importSemaphore(handle), 4);
    finishAndGoOn();
  });
  EXPECT_TRUE(logged({pipe.text()}, {R"("frames" to reach 4)", "DEVICE LOST"}));
}

} // namespace
} // namespace lavasync::tests
