// One API draws seeded noise into every level of a shared image, and the other, in another process, compares every
// byte. What cannot be drawn into exactly is uploaded.
#include "matrix.h"

#include <random>

namespace lavasync::tests {
namespace {

constexpr GLenum kByte = GL_UNSIGNED_BYTE;
// clang-format off
constexpr std::array<Format, 17> kFormats{{
  {{"RGBA8"}, VK_FORMAT_R8G8B8A8_UNORM, GL_RGBA8, GL_RGBA, kByte, 4, Texels::Float},
  {{"R8"}, VK_FORMAT_R8_UNORM, GL_R8, GL_RED, kByte, 1, Texels::Float},
  {{"RG16"}, VK_FORMAT_R16G16_UNORM, GL_RG16, GL_RG, GL_UNSIGNED_SHORT, 4, Texels::Float},
  {{"RGB565"}, VK_FORMAT_R5G6B5_UNORM_PACK16, GL_RGB565, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, 2, Texels::Float},
  {{"RGB10A2"}, VK_FORMAT_A2B10G10R10_UNORM_PACK32, GL_RGB10_A2, GL_RGBA, GL_UNSIGNED_INT_2_10_10_10_REV, 4, Texels::Float},
  {{"RGBA16F"}, VK_FORMAT_R16G16B16A16_SFLOAT, GL_RGBA16F, GL_RGBA, GL_HALF_FLOAT, 8, Texels::Float, 0xbfffbfff, 0x04000400},
  {{"RGBA32F"}, VK_FORMAT_R32G32B32A32_SFLOAT, GL_RGBA32F, GL_RGBA, GL_FLOAT, 16, Texels::Float, 0xbfffffff, 0x00800000},
  {{"R32UI"}, VK_FORMAT_R32_UINT, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, 4, Texels::Uint},
  {{"RGBA16UI"}, VK_FORMAT_R16G16B16A16_UINT, GL_RGBA16UI, GL_RGBA_INTEGER, GL_UNSIGNED_SHORT, 8, Texels::Uint},
  {{"D16"}, VK_FORMAT_D16_UNORM, GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, 2, Texels::Depth},
  {{"D32F"}, VK_FORMAT_D32_SFLOAT, GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT, GL_FLOAT, 4, Texels::Depth, 0x3effffff, 0x3c000000},
  {{"SRGBA8"}, VK_FORMAT_R8G8B8A8_SRGB, GL_SRGB8_ALPHA8, GL_RGBA, kByte, 4, Texels::Uploaded},
  {{"RG11B10F"}, VK_FORMAT_B10G11R11_UFLOAT_PACK32, GL_R11F_G11F_B10F, GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV, 4, Texels::Uploaded, 0x7fdffbff, 0x08020040},
  {{"BC7"}, VK_FORMAT_BC7_UNORM_BLOCK, GL_COMPRESSED_RGBA_BPTC_UNORM, 0, 0, 16, Texels::Uploaded},
  {{"Array"}, VK_FORMAT_R8G8B8A8_UNORM, GL_RGBA8, GL_RGBA, kByte, 4, Texels::Uploaded, ~0U, 0, GL_TEXTURE_2D_ARRAY},
  {{"Cube"}, VK_FORMAT_R8G8B8A8_UNORM, GL_RGBA8, GL_RGBA, kByte, 4, Texels::Uploaded, ~0U, 0, GL_TEXTURE_CUBE_MAP},
  {{"Volume"}, VK_FORMAT_R8G8B8A8_UNORM, GL_RGBA8, GL_RGBA, kByte, 4, Texels::Uploaded, ~0U, 0, GL_TEXTURE_3D},
}};
// clang-format on

class GlMatrix : public Fixture, public testing::WithParamInterface<size_t> {
protected:
  GlMatrix() : Fixture({.allQueues = true}) {}

  // There and back, with other noise each way.
  void play(Shape shape, VkFlags type) {
    const VulkanTexture ours(gpu, shape, type == kKmt ? kKmt : kOpaque);
    const uint64_t value = type == kD3d12 ? 1 : 0;
    const auto shared = [&] { return makeSemaphore(gpu, type == kD3d12 ? kTimeline : kBinary, {type}); };
    const std::array semaphores{shared(), shared(), shared()};
    std::array<GLuint, 3> theirs{};
    std::ranges::transform(semaphores, theirs.begin(), [&](VkSemaphore semaphore) {
      return peer().run(
          [handle = peer().receive(exportOf(gpu, semaphore, type))] { return gl::importSemaphore(handle); });
    });
    const GLuint texture = peer().run(
        [=, handle = peer().receive(ours.exported), size = ours.size] { return importShape(shape, handle, size); });

    Gate gate = Gate::make(gpu);
    submit(gpu, {.commands = {gate.commands, ours.drawing(shape)}, .signals = {{semaphores[0], value}}});
    peer().run([=] {
      gl::wait(theirs[0], value);
      gl::requireBlocked();
    });
    peer().start([=] { return readInOpenGl(shape, texture) == shape.noise(); });
    EXPECT_FALSE(peer().finishedWithin(milliseconds(5)));
    gate.open(gpu);
    EXPECT_TRUE(peer().finish<bool>()) << "OpenGL reads other bytes";

    // Vulkan draws once more behind the gate, over whatever OpenGL has drawn too early.
    gate = Gate::make(gpu);
    submit(gpu, {.commands = {gate.commands, ours.drawing(shape)}, .signals = {{semaphores[1], value}}});
    ++shape.seed;
    peer().run([=] {
      gl::wait(theirs[1], value);
      drawInOpenGl(shape, texture);
      gl::signal(theirs[2], value);
      LAVASYNC_GL(glDeleteTextures)(1, &texture);
      LAVASYNC_GL(glDeleteSemaphoresEXT)(theirs.size(), theirs.data());
    });
    gpu.use(1);
    const HostBuffer copy = HostBuffer::make(gpu, shape.noise().size() * 4);
    VkFence read = submit(gpu, {.waits = {{semaphores[2], value}}, .commands = {ours.reading(shape, copy)}});
    gpu.use(0);
    requireBlocked(gpu, read);
    gate.open(gpu);
    await(gpu, read);
    EXPECT_TRUE(std::ranges::equal(copy.words, shape.noise())) << "Vulkan reads other bytes";
  }
};

TEST_P(GlMatrix, EachApiDrawsAndTheOtherReads) {
  const Format& format = kFormats.at(GetParam());
  std::minstd_rand random(GetParam() + 1);
  const auto upTo = [&](uint32_t most) { return static_cast<uint32_t>(random() % most + 1); };
  for (size_t round = 0; round < 4; ++round) {
    Shape shape{format, {16 + upTo(60), 16 + upTo(60), 1}, round % 2 == 0 ? 1 : 1 + upTo(4)};
    if (format.target == GL_TEXTURE_CUBE_MAP) shape.extent = {shape.extent.width, shape.extent.width, 6};
    if (format.target == GL_TEXTURE_2D_ARRAY || format.target == GL_TEXTURE_3D) shape.extent.depth = 1 + upTo(8);
    shape.linear =
        round == 2 && format.texels != Texels::Depth && format.external != 0 && format.target == GL_TEXTURE_2D;
    shape.offset = std::array<uint32_t, 4>{0, 65536, 64 * upTo(3000), 64 * upTo(3000)}.at(round);
    shape.seed = random();
    SCOPED_TRACE(testing::Message() << "round " << round << ": " << shape.extent.width << " x " << shape.extent.height
                                    << " x " << shape.extent.depth << ", " << shape.levels << " levels, at "
                                    << shape.offset);
    play(shape, std::array{kOpaque, kKmt, kD3d12}.at((round + GetParam()) % 3));
  }
}

INSTANTIATE_TEST_SUITE_P(, GlMatrix, testing::Range(size_t{0}, kFormats.size()),
                         [](const auto& which) { return std::data(kFormats.at(which.param).name); });

} // namespace
} // namespace lavasync::tests
