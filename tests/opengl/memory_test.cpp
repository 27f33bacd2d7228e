// Memory objects: where their buffers and textures lie, and that they stay there.
#include "shared.h"

namespace lavasync::tests {
namespace {

using GlMemory = OpenGl;

TEST_F(GlMemory, StorageLiesAtItsOffset) {
  const Memory memory = shareMemory(VkDeviceSize{2} * 65536 + kBytes);
  fillBuffer(bufferIn(memory, 65536), 1);
  fillTexture(textureIn(memory, 2ULL * 65536), 2);
  EXPECT_TRUE(holds(memory, 1, 65536));
  EXPECT_TRUE(holds(memory, 2, 2ULL * 65536));
  EXPECT_TRUE(holds(memory, 0));
}

TEST_F(GlMemory, OfAnOddSizeIsImportedWhole) {
  const Memory memory = shareMemory(100);
  const GLuint buffer = gl::newBuffer();
  LAVASYNC_GL(glNamedBufferStorageMemEXT)(buffer, 100, memory.name, 0);
  const uint32_t word = 7;
  LAVASYNC_GL(glNamedBufferSubData)(buffer, 96, 4, &word);
  LAVASYNC_GL(glFinish)();
  EXPECT_EQ(memory.words.back(), 7U);
}

TEST_F(GlMemory, OutlivesItsExportAndItsObject) {
  for (const VkFlags type : {kOpaque, kKmt}) {
    VkDeviceMemory exported = allocate(gpu, {.size = kBytes, .as = {type}});
    std::ranges::fill(map(gpu, exported, kBytes), 5);
    const Memory memory{.name = gl::importMemory(exportOf(gpu, exported, type), kBytes)};
    gpu.destroy(exported);
    const GLuint buffer = bufferIn(memory);
    LAVASYNC_GL(glDeleteMemoryObjectsEXT)(1, &memory.name);
    EXPECT_EQ(wordsOf(buffer), all(5));
  }
}

TEST_F(GlMemory, ABufferThatIsBusyStaysSharedWhenItIsInvalidatedOrOverwritten) {
  const Memory memory = shareMemory();
  const Fence fence = shareFence();
  const GLuint buffer = bufferIn(memory);
  gl::wait(fence.name, 1);
  for (const uint32_t word : {1, 2, 3}) {
    LAVASYNC_GL(glClearNamedBufferData)(buffer, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, &word);
    if (word == 2) LAVASYNC_GL(glInvalidateBufferData)(buffer);
    fillBuffer(buffer, word + 10);
  }
  signal(gpu, fence.vulkan, 1);
  EXPECT_TRUE(holds(memory, 13));
}

TEST_F(GlMemory, ATextureStaysSharedAsAnImageAndInAnotherFormat) {
  const Memory memory = shareMemory();
  const GLuint texture = textureIn(memory);
  GLuint view = 0;
  LAVASYNC_GL(glGenTextures)(1, &view);
  LAVASYNC_GL(glTextureView)(view, GL_TEXTURE_2D, texture, GL_R32UI, 0, 1, 0, 1);
  gl::draw(gl::makeProgram("out uint word; void main() { word = 77; }"), view, {kSide, kSide});
  EXPECT_TRUE(holds(memory, 77));

  const GLuint other = textureIn(shareMemory());
  LAVASYNC_GL(glBindImageTexture)(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
  gl::draw(gl::makeProgram("layout(rgba8, binding = 0) writeonly uniform image2D image;"
                           "void main() { imageStore(image, ivec2(gl_FragCoord), vec4(0, 1, 0, 0)); }"),
           other, {kSide, kSide});
  EXPECT_TRUE(holds(memory, 0xff00));
}

TEST_F(GlMemory, AMultisampledTextureIsSharedSampleForSample) {
  VkImageCreateInfo info = imageInfo(VK_FORMAT_R8G8B8A8_UNORM, kSide, kSide, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
  info.samples = VK_SAMPLE_COUNT_4_BIT;
  const Memory memory = shareMemory(memorySizeOf(gpu, makeImage(gpu, info, kOpaque)));
  const GLuint texture = gl::newTexture(GL_TEXTURE_2D_MULTISAMPLE);
  LAVASYNC_GL(glTextureStorageMem2DMultisampleEXT)(texture, 4, GL_RGBA8, kSide, kSide, GL_TRUE, memory.name, 0);
  gl::draw(gl::makeProgram("out vec4 colour; void main() { colour = vec4(gl_SampleID + 1, 0, 0, 0) / 255; }"), texture,
           {kSide, kSide});
  for (uint32_t sample = 0; sample < 4; ++sample) EXPECT_TRUE(holds(memory, sample + 1, sample * kBytes)) << sample;
}

TEST_F(GlMemory, ImportingUsingAndDeletingLeavesNoHandleOrView) {
  const auto rounds = [&](int count) {
    for (int round = 0; round < count; ++round) {
      const Memory memory = shareMemory();
      const Fence fence = shareFence();
      // This replaces the first payload.
      const Import again = exportOf(gpu, fence.vulkan, kD3d12);
      gl::tryImportSemaphore(fence.name, again);
      again.close();
      const GLuint buffer = bufferIn(memory);
      const GLuint texture = textureIn(memory);
      fillBuffer(buffer, 1);
      fillTexture(texture, 2);
      gl::signal(fence.name, 1);
      gl::wait(fence.name, 1);
      LAVASYNC_GL(glDeleteBuffers)(1, &buffer);
      LAVASYNC_GL(glDeleteTextures)(1, &texture);
      LAVASYNC_GL(glDeleteMemoryObjectsEXT)(1, &memory.name);
      LAVASYNC_GL(glDeleteSemaphoresEXT)(1, &fence.name);
      LAVASYNC_GL(glFinish)();
      require(gpu.destroyAll(), "the queue is stuck");
    }
    // Zink lets go of what a batch used when it uses that batch again.
    const GLuint own = gl::newBuffer();
    LAVASYNC_GL(glNamedBufferStorage)(own, kBytes, nullptr, 0);
    for (int batch = 0; batch < 100; ++batch) {
      LAVASYNC_GL(glClearNamedBufferData)(own, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, nullptr);
      LAVASYNC_GL(glFinish)();
    }
    return Footprint::now();
  };
  const Footprint before = rounds(50);
  const Footprint after = rounds(200);
  EXPECT_EQ(after.views, before.views);
  // Zink's threads start as they are needed.
  EXPECT_LE(after.handles, before.handles + 10);
}

} // namespace
} // namespace lavasync::tests
