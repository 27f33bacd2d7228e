// What it costs to get a frame from Vulkan into an OpenGL texture. The frame's drawing and use are left out.
#include "bench/measure.h"
#include "client/gl.h"
#include "companions/companions.h"

namespace lavasync::tests {
namespace {

constexpr VkImageUsageFlags kFrameUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;

VkImage frameOf(Gpu& gpu, VkExtent2D extent, VkFlags handleType) {
  return makeImage(gpu, imageInfo(VK_FORMAT_R8G8B8A8_UNORM, extent.width, extent.height, kFrameUsage), handleType);
}

// Vulkan releases the image and signals. OpenGL waits, takes a pixel, and signals. Vulkan waits for that.
Samples sharing(Gpu& gpu, VkExtent2D extent) {
  VkImage image = frameOf(gpu, extent, kOpaque);
  const GLuint texture =
      gl::importTexture(exportOf(gpu, back(gpu, image, {.as = {kOpaque}}), kOpaque), memorySizeOf(gpu, image), extent);
  const std::array semaphores{makeSemaphore(gpu, kBinary, {kOpaque}), makeSemaphore(gpu, kBinary, {kOpaque})};
  const std::array names{gl::importSemaphore(exportOf(gpu, semaphores[0], kOpaque)),
                         gl::importSemaphore(exportOf(gpu, semaphores[1], kOpaque))};
  const GLuint pixel = gl::newTexture();
  LAVASYNC_GL(glTextureStorage2D)(pixel, 1, GL_RGBA8, 1, 1);
  VkCommandBuffer release = gpu.record([&](VkCommandBuffer commands) {
    barrier(gpu, commands, image, Handover::Discard);
    barrier(gpu, commands, image, Handover::ToExternal);
  });
  const auto take = LAVASYNC_GL(glCopyImageSubData);
  Samples samples = sample(100, [&] {
    submit(gpu, {.commands = {release}, .signals = {{semaphores[0]}}});
    gl::wait(names[0]);
    take(texture, GL_TEXTURE_2D, 0, 0, 0, 0, pixel, GL_TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1);
    gl::signal(names[1]);
    await(gpu, submit(gpu, {.waits = {{semaphores[1]}}}));
  });
  for (const GLuint name : {texture, pixel}) LAVASYNC_GL(glDeleteTextures)(1, &name);
  LAVASYNC_GL(glDeleteSemaphoresEXT)(names.size(), names.data());
  gl::requireNoError("sharing frames");
  gpu.destroyAll();
  return samples;
}

Samples copying(Gpu& gpu, VkExtent2D extent) {
  const auto width = static_cast<GLsizei>(extent.width);
  const auto height = static_cast<GLsizei>(extent.height);
  VkImage image = frameOf(gpu, extent, 0);
  back(gpu, image);
  const HostBuffer host = HostBuffer::make(gpu, memorySizeOf(gpu, image));
  const GLuint texture = gl::newTexture();
  LAVASYNC_GL(glTextureStorage2D)(texture, 1, GL_RGBA8, width, height);
  VkCommandBuffer readBack = gpu.record([&](VkCommandBuffer commands) {
    const VkBufferImageCopy all{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = {extent.width, extent.height, 1}};
    barrier(gpu, commands, image, Handover::Discard);
    gpu.vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, host.buffer, 1, &all);
    barrier(gpu, commands, host.buffer);
  });
  Samples samples = sample(30, [&] {
    await(gpu, submit(gpu, {.commands = {readBack}}));
    LAVASYNC_GL(glTextureSubImage2D)(texture, 0, 0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, host.words.data());
    LAVASYNC_GL(glFinish)();
  });
  LAVASYNC_GL(glDeleteTextures)(1, &texture);
  gl::requireNoError("uploading frames");
  gpu.destroyAll();
  return samples;
}

} // namespace

void measureOpenGl(Bench& bench) {
  if (environmentVariable(kGlLaunchVariable).empty()) return;
  Gpu& gpu = bench.ours;
  bench.compare("A 1080p frame from Vulkan to OpenGL and back", [&] { return sharing(gpu, {1920, 1080}); },
                {{"read back and upload", [&] { return copying(gpu, {1920, 1080}); }},
                 {"a shared 64 × 64 frame", [&] { return sharing(gpu, {64, 64}); }, 1.2}});
}

} // namespace lavasync::tests
