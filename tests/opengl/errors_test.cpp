// Bad input gets an error, and loses nothing. Where the extensions name no error, it is GL_INVALID_VALUE.
#include "shared.h"

namespace lavasync::tests {
namespace {

using GlErrors = OpenGl;

constexpr GLenum kInvalidValue = GL_INVALID_VALUE;
constexpr GLenum kInvalidOperation = GL_INVALID_OPERATION;
constexpr GLenum kInvalidEnum = GL_INVALID_ENUM;

std::vector<Import> badImports(HANDLE foreign) {
  return {{kOpaque},
          {kOpaque, foreign},
          {kOpaque, ULongToHandle(0x7ff0)},
          {kKmt, ULongToHandle(0x40000002)},
          {kOpaque, nullptr, Name::unique()}};
}

TEST_F(GlErrors, MemoryThatCannotBeImportedLeavesTheObjectFree) {
  VkDeviceMemory exported = allocate(gpu, {.size = kBytes, .as = {kOpaque}});
  const Import good = exportOf(gpu, exported, kOpaque);
  const Handle owner(good.handle);
  const Handle semaphore(exportOf(gpu, makeSemaphore(gpu, kBinary, {kOpaque}), kOpaque).handle);
  const Memory memory{exported, map(gpu, exported, kBytes), gl::newMemory()};
  for (const Import& bad : badImports(semaphore.get())) {
    gl::tryImportMemory(memory.name, bad, kBytes);
    EXPECT_EQ(takeError(), kInvalidValue);
  }
  gl::tryImportMemory(memory.name, good, kBytes + 1);
  EXPECT_EQ(takeError(), kInvalidValue);
  gl::tryImportMemory(memory.name + 1000, good, kBytes);
  EXPECT_EQ(takeError(), kInvalidValue);
  LAVASYNC_GL(glImportMemoryWin32HandleEXT)(memory.name, kBytes, GL_HANDLE_TYPE_D3D12_FENCE_EXT, good.handle);
  EXPECT_EQ(takeError(), kInvalidEnum);
  gl::tryImportMemory(memory.name, {kKmt, nullptr, Name::unique()}, kBytes);
  EXPECT_EQ(takeError(), kInvalidEnum);
  bufferIn(memory);
  EXPECT_EQ(takeError(), kInvalidOperation);
  textureIn(memory);
  EXPECT_EQ(takeError(), kInvalidOperation);

  gl::tryImportMemory(memory.name, good, kBytes);
  EXPECT_EQ(takeError(), GLenum{GL_NO_ERROR});
  gl::tryImportMemory(memory.name, good, 64);
  EXPECT_EQ(takeError(), kInvalidOperation);
  fillBuffer(bufferIn(memory), 3);
  EXPECT_TRUE(holds(memory, 3));
}

TEST_F(GlErrors, StorageThatDoesNotFitLeavesTheObjectAsItWas) {
  const Memory memory = shareMemory(2 * kBytes);
  const GLuint buffer = gl::newBuffer();
  LAVASYNC_GL(glNamedBufferData)(buffer, kBytes, all(1).data(), GL_STATIC_DRAW);
  const GLuint texture = gl::newTexture();
  LAVASYNC_GL(glBindTexture)(GL_TEXTURE_2D, texture);
  LAVASYNC_GL(glTexImage2D)(GL_TEXTURE_2D, 0, GL_RGBA8, kSide, kSide, 0, GL_RGBA, GL_UNSIGNED_BYTE, all(2).data());
  const GLuint multisampled = gl::newTexture(GL_TEXTURE_2D_MULTISAMPLE);
  const std::vector<std::pair<GLuint, GLuint64>> places{
      {0, 0},           {memory.name + 1000, 0},    {memory.name, kBytes + 64},
      {memory.name, 4}, {memory.name, 1ULL << 32U}, {memory.name, ~63ULL}};
  for (const auto& [name, offset] : places) {
    LAVASYNC_GL(glNamedBufferStorageMemEXT)(buffer, kBytes, name, offset);
    EXPECT_EQ(takeError(), kInvalidValue) << offset;
    LAVASYNC_GL(glTexStorageMem2DEXT)(GL_TEXTURE_2D, 1, GL_RGBA8, kSide, kSide, name, offset);
    EXPECT_EQ(takeError(), kInvalidValue) << offset;
  }
  LAVASYNC_GL(glTextureStorageMem2DMultisampleEXT)(multisampled, 4, GL_RGBA8, kSide, kSide, GL_TRUE, memory.name, 0);
  EXPECT_EQ(takeError(), kInvalidValue);
  LAVASYNC_GL(glTextureStorageMem2DEXT)(texture + 1000, 1, GL_RGBA8, kSide, kSide, memory.name, 0);
  EXPECT_EQ(takeError(), kInvalidOperation);
  EXPECT_EQ(wordsOf(buffer), all(1));
  EXPECT_EQ(gl::pixelsOf(texture, kWords), all(2));

  LAVASYNC_GL(glTextureStorageMem2DMultisampleEXT)(multisampled, 4, GL_RGBA8, kSide, 4, GL_TRUE, memory.name, 0);
  LAVASYNC_GL(glNamedBufferStorageMemEXT)(buffer, kBytes, memory.name, kBytes);
  EXPECT_EQ(takeError(), GLenum{GL_NO_ERROR});
  EXPECT_EQ(LAVASYNC_GL(glMapNamedBufferRange)(buffer, 0, kBytes, GL_MAP_READ_BIT), nullptr);
  EXPECT_EQ(takeError(), kInvalidOperation);
}

TEST_F(GlErrors, ASemaphoreThatCannotBeImportedKeepsItsPayload) {
  const Fence fence = shareFence();
  const Handle memory(exportOf(gpu, allocate(gpu, {.size = kBytes, .as = {kOpaque}}), kOpaque).handle);
  const Handle timeline(exportOf(gpu, makeSemaphore(gpu, kTimeline, {kOpaque}), kOpaque).handle);
  for (HANDLE foreign : {memory.get(), timeline.get()}) {
    for (const Import& bad : badImports(foreign)) {
      gl::tryImportSemaphore(fence.name, bad);
      EXPECT_EQ(takeError(), kInvalidValue);
    }
  }
  gl::tryImportSemaphore(fence.name, {kKmt, nullptr, Name::unique()});
  EXPECT_EQ(takeError(), kInvalidEnum);
  gl::signal(fence.name, 8);
  await(gpu, Step{fence.vulkan, 8});
}

TEST_F(GlErrors, ASemaphoreWithNoPayloadIsNeverWaitedForInSilence) {
  const GLuint empty = gl::newSemaphore();
  for (const auto& [name, error] :
       {std::pair{empty, kInvalidOperation}, {0, kInvalidValue}, {empty + 1000, kInvalidValue}}) {
    gl::wait(name);
    EXPECT_EQ(takeError(), error);
    gl::signal(name);
    EXPECT_EQ(takeError(), error);
  }
  const GLuint64 value = 1;
  const GLuint binary = gl::importSemaphore(exportOf(gpu, makeSemaphore(gpu, kBinary, {kOpaque}), kOpaque));
  LAVASYNC_GL(glSemaphoreParameterui64vEXT)(binary, GL_D3D12_FENCE_VALUE_EXT, &value);
  EXPECT_EQ(takeError(), kInvalidOperation);
}

} // namespace
} // namespace lavasync::tests
