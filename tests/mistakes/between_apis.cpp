// Vulkan on one side, and OpenGL or Direct3D 11 in another process.
#include "client/d3d11.h"
#include "client/gl.h"
#include "programs.h"

namespace lavasync::mistakes {
namespace {

constexpr VkImageUsageFlags kCopies = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

struct GlLink {
  VkBuffer buffer = VK_NULL_HANDLE;
  VkSemaphore drawn = VK_NULL_HANDLE;
  GLuint glBuffer = 0;
  GLuint glDrawn = 0;

  static GlLink make(Peer& vulkan, Peer& openGl) {
    const std::array names{Name::unique(), Name::unique()};
    const GlLink half = vulkan.run([=](Gpu& gpu) {
      const GlLink link{makeBuffer(gpu, kBytes, kOpaque), makeSemaphore(gpu, kTimeline, {kD3d12, names[1]})};
      back(gpu, link.buffer, {.as = {kOpaque, names[0]}});
      return link;
    });
    return openGl.run([=] {
      const GlLink link{half.buffer, half.drawn, gl::newBuffer(), gl::importSemaphore({kD3d12, nullptr, names[1]})};
      const GLuint memory = gl::importMemory({kOpaque, nullptr, names[0]}, kBytes, true);
      LAVASYNC_GL(glNamedBufferStorageMemEXT)(link.glBuffer, kBytes, memory, 0);
      return link;
    });
  }
};

bool openGlDoesNotWait(const Stage& stage) {
  const GlLink link = GlLink::make(stage.producer, stage.consumer);
  return everyFrame([&](uint32_t frame) {
    stage.producer.run([=](Gpu& gpu) {
      submit(gpu, {.commands = {filling(gpu, link.buffer, frame)}, .signals = {{link.drawn, frame}}});
    });
    return stage.consumer.run([=, mended = stage.mended] {
      doOtherWork();
      if (mended) gl::wait(link.glDrawn, frame);
      std::vector<uint32_t> seen(kWords);
      LAVASYNC_GL(glGetNamedBufferSubData)(link.glBuffer, 0, kBytes, seen.data());
      return shows(seen, frame);
    });
  });
}

bool openGlOnlyFlushes(const Stage& stage) {
  const GlLink link = GlLink::make(stage.consumer, stage.producer);
  const bool right = everyFrame([&](uint32_t frame) {
    stage.producer.run([=, mended = stage.mended] {
      LAVASYNC_GL(glClearNamedBufferData)(link.glBuffer, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, &frame);
      mended ? gl::signal(link.glDrawn, frame) : LAVASYNC_GL(glFlush)();
    });
    return stage.consumer.run([=, mended = stage.mended](Gpu& gpu) {
      doOtherWork();
      return readsAs(gpu, link.buffer, frame, mended ? std::vector<Step>{{link.drawn, frame}} : std::vector<Step>{});
    });
  });
  stage.producer.run([] { LAVASYNC_GL(glFinish)(); });
  return right;
}

VkCommandBuffer uploading(Gpu& gpu, VkImage image, uint32_t frame) {
  const HostBuffer upload = HostBuffer::make(gpu, kBytes);
  std::ranges::fill(upload.words, frame);
  return gpu.record([&](VkCommandBuffer commands) {
    const VkBufferImageCopy all{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                .imageExtent = {kExtent.width, kExtent.height, 1}};
    barrier(gpu, commands, image, Handover::FromExternal);
    gpu.vkCmdCopyBufferToImage(commands, upload.buffer, image, VK_IMAGE_LAYOUT_GENERAL, 1, &all);
    barrier(gpu, commands, image, Handover::ToExternal);
  });
}

bool direct3dDoesNotWait(const Stage& stage) {
  Peer& vulkan = stage.producer;
  Peer& direct3d = stage.consumer;
  const auto texture = direct3d.run([] {
    const auto made = d3d11::Texture::make(d3d11::describe(DXGI_FORMAT_R8G8B8A8_UNORM, kExtent, {true, false}));
    // Its first contents are in place once they have been read.
    std::vector<uint32_t> first(kWords);
    made.read(as_writable_bytes(std::span(first)), size_t{kExtent.width} * 4);
    return made;
  });
  VkImage image =
      vulkan.run([shared = vulkan.receive(direct3d.run([=] { return texture.share(); }), direct3d)](Gpu& gpu) {
        const VkImageCreateInfo info = imageInfo(VK_FORMAT_R8G8B8A8_UNORM, kExtent.width, kExtent.height, kCopies);
        return d3d11::Imported::make(gpu, info, shared).image;
      });
  VkSemaphore drawn = vulkan.run([](Gpu& gpu) { return makeSemaphore(gpu, kTimeline, {kD3d12}); });
  const Import handle = direct3d.receive(vulkan.run([=](Gpu& gpu) { return exportOf(gpu, drawn, kD3d12); }), vulkan);
  ID3D11Fence* fence = direct3d.run([=] {
    ID3D11Fence* opened = nullptr;
    d3d11::check(d3d11::device().OpenSharedFence(handle.handle, IID_PPV_ARGS(&opened)), "OpenSharedFence");
    handle.close();
    return opened;
  });

  const bool right = everyFrame([&](uint32_t frame) {
    vulkan.run(
        [=](Gpu& gpu) { submit(gpu, {.commands = {uploading(gpu, image, frame)}, .signals = {{drawn, frame}}}); });
    return direct3d.run([=, mended = stage.mended] {
      doOtherWork();
      if (mended) d3d11::context().Wait(fence, frame);
      std::vector<uint32_t> seen(kWords);
      texture.read(as_writable_bytes(std::span(seen)), size_t{kExtent.width} * 4);
      return shows(seen, frame);
    });
  });
  direct3d.run([=] {
    fence->Release();
    texture.destroy();
  });
  return right;
}

} // namespace

std::vector<Program> betweenApis() {
  return {{"opengl-does-not-wait", openGlDoesNotWait},
          {"opengl-only-flushes", openGlOnlyFlushes},
          {"direct3d-does-not-wait", direct3dDoesNotWait}};
}

} // namespace lavasync::mistakes
