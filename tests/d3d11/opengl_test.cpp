// OpenGL in this process imports a Direct3D 11 peer's textures.
#include "client/gl.h"
#include "d3d11/shared.h"

namespace lavasync::tests {
namespace {

constexpr size_t kTexels = size_t{kSize.width} * kSize.height;
constexpr size_t kRowBytes = size_t{kSize.width} * 4;

class TexturesInOpenGl : public Fixture, public testing::WithParamInterface<std::tuple<DXGI_FORMAT, bool>> {
protected:
  Opened owner =
      Opened::make(peer(), d3d11::describe(std::get<0>(GetParam()), kSize, {std::get<1>(GetParam()), false}));
};

TEST_P(TexturesInOpenGl, GoThereAndBackUnderAFence) {
  ID3D11Fence* fence = peer().run([] {
    ID3D11Fence* made = nullptr;
    d3d11::check(d3d11::device().CreateFence(0, D3D11_FENCE_FLAG_SHARED, IID_PPV_ARGS(&made)), "CreateFence");
    return made;
  });
  const GLuint semaphore = gl::importSemaphore(peer().take(peer().run([=] {
    Import shared{kD3d12};
    d3d11::check(fence->CreateSharedHandle(nullptr, GENERIC_ALL, nullptr, &shared.handle), "CreateSharedHandle");
    return shared;
  })));
  // Programs cannot know the size, and give 0 or a guess.
  const GLuint texture = gl::importTexture(owner.share(), std::get<1>(GetParam()) ? 0 : kTexels * 8, kSize);
  gl::wait(semaphore, 1);
  gl::requireBlocked();
  owner.start([=](const Texture& theirs) {
    std::vector<uint32_t> texels = noise(kTexels, 1);
    theirs.write(as_bytes(std::span(texels)), kRowBytes);
    d3d11::context().Signal(fence, 1);
    d3d11::context().Wait(fence, 2);
    theirs.read(as_writable_bytes(std::span(texels)), kRowBytes);
    return texels == noise(kTexels, 2);
  });
  EXPECT_EQ(gl::pixelsOf(texture, kTexels), noise(kTexels, 1));
  EXPECT_FALSE(peer().finishedWithin(kSeveralLooks));
  LAVASYNC_GL(glTextureSubImage2D)(texture, 0, 0, 0, kSize.width, kSize.height, GL_RGBA, GL_UNSIGNED_BYTE,
                                   noise(kTexels, 2).data());
  gl::signal(semaphore, 2);
  EXPECT_TRUE(peer().finish<bool>());
}

TEST_P(TexturesInOpenGl, RefuseStorageThatDoesNotMatch) {
  const auto error = LAVASYNC_GL(glGetError);
  const auto store = LAVASYNC_GL(glTextureStorageMem2DEXT);
  const GLuint memory = gl::importMemory(owner.share(), 0, true);
  const GLuint texture = gl::newTexture();
  store(texture, 1, GL_RGBA8, 4096, 4096, memory, 0);
  EXPECT_EQ(error(), GLenum{GL_INVALID_VALUE});
  store(texture, 1, GL_R32F, kSize.width, kSize.height, memory, 0);
  EXPECT_EQ(error(), GLenum{GL_INVALID_VALUE});
  LAVASYNC_GL(glNamedBufferStorageMemEXT)(gl::newBuffer(), 1 << 20U, memory, 0);
  EXPECT_EQ(error(), GLenum{GL_INVALID_VALUE});
  store(texture, 1, GL_RGBA8, kSize.width, kSize.height, memory, 0);
  EXPECT_EQ(error(), GLenum{GL_NO_ERROR});

  Import vulkans = exportOf(gpu, allocate(gpu, {.size = 1 << 20U, .as = {kOpaque}}), kOpaque);
  vulkans.type = kTexture;
  gl::tryImportMemory(gl::newMemory(), vulkans, 1 << 20U);
  EXPECT_EQ(error(), GLenum{GL_INVALID_VALUE});
  vulkans.close();
}

INSTANTIATE_TEST_SUITE_P(, TexturesInOpenGl,
                         testing::Combine(testing::Values(DXGI_FORMAT_R8G8B8A8_UNORM, DXGI_FORMAT_B8G8R8A8_UNORM),
                                          testing::Bool()));

} // namespace
} // namespace lavasync::tests
