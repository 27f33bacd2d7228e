// Vulkan's objects, as this process's OpenGL has imported them.
#pragma once

#include "client/gl.h"
#include "support/fixture.h"

#include <algorithm>

namespace lavasync::tests {

inline GLenum takeError() { return LAVASYNC_GL(glGetError)(); }

class OpenGl : public Fixture {
protected:
  // 16 x 16 pixels of RGBA8 have no padding.
  static constexpr GLsizei kSide = 16;
  static constexpr size_t kWords = size_t{kSide} * kSide;
  static constexpr GLsizeiptr kBytes = kWords * 4;

  struct Memory {
    VkDeviceMemory vulkan = VK_NULL_HANDLE;
    std::span<uint32_t> words;
    GLuint name = 0;
  };
  struct Fence {
    VkSemaphore vulkan = VK_NULL_HANDLE;
    GLuint name = 0;
  };

  void TearDown() override {
    EXPECT_TRUE(gl::finishesWithin(kPatience));
    EXPECT_EQ(takeError(), GLenum{GL_NO_ERROR});
    Fixture::TearDown();
  }

  Memory shareMemory(VkDeviceSize size = kBytes) {
    VkDeviceMemory memory = allocate(gpu, {.size = size, .as = {kOpaque}});
    return {memory, map(gpu, memory, size), gl::importMemory(exportOf(gpu, memory, kOpaque), size)};
  }
  Fence shareFence() {
    VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kD3d12});
    return {semaphore, gl::importSemaphore(exportOf(gpu, semaphore, kD3d12))};
  }
  static GLuint bufferIn(const Memory& memory, GLuint64 offset = 0) {
    const GLuint buffer = gl::newBuffer();
    LAVASYNC_GL(glNamedBufferStorageMemEXT)(buffer, kBytes, memory.name, offset);
    return buffer;
  }
  static GLuint textureIn(const Memory& memory, GLuint64 offset = 0, GLint tiling = GL_OPTIMAL_TILING_EXT) {
    const GLuint texture = gl::newTexture();
    LAVASYNC_GL(glTextureParameteri)(texture, GL_TEXTURE_TILING_EXT, tiling);
    LAVASYNC_GL(glTextureStorageMem2DEXT)(texture, 1, GL_RGBA8, kSide, kSide, memory.name, offset);
    return texture;
  }
  static std::vector<uint32_t> all(uint32_t word) { return std::vector(kWords, word); }
  static std::vector<uint32_t> wordsOf(GLuint buffer) {
    std::vector<uint32_t> words(kWords);
    LAVASYNC_GL(glGetNamedBufferSubData)(buffer, 0, kBytes, words.data());
    return words;
  }
  static void fillBuffer(GLuint buffer, uint32_t word) {
    LAVASYNC_GL(glNamedBufferSubData)(buffer, 0, kBytes, all(word).data());
  }
  static void fillTexture(GLuint texture, uint32_t word) {
    LAVASYNC_GL(glTextureSubImage2D)(texture, 0, 0, 0, kSide, kSide, GL_RGBA, GL_UNSIGNED_BYTE, all(word).data());
  }
  // Once OpenGL has finished.
  static bool holds(const Memory& memory, uint32_t word, size_t offset = 0) {
    LAVASYNC_GL(glFinish)();
    return std::ranges::equal(memory.words.subspan(offset / 4, kWords), all(word));
  }
};

} // namespace lavasync::tests
