// Vulkan writes, OpenGL reads that and writes over it, and Vulkan reads again. Only two shared semaphores order them.
#include "cli/check/scenarios.h"
#include "client/gl.h"
#include "client/resources.h"

#include <algorithm>

namespace lavasync::cli {
namespace {

using namespace client;

constexpr VkExtent2D kCanvas{64, 64};
constexpr size_t kWords = size_t{kCanvas.width} * kCanvas.height;
constexpr uint32_t kVulkansWord = 0x1a7a5c03;
constexpr uint32_t kOpenGlsWord = 0x1a7a5c04;

// It has an image or a buffer.
struct VulkanSide {
  VkImage image = VK_NULL_HANDLE;
  VkBuffer buffer = VK_NULL_HANDLE;
  VkDeviceSize size = kWords * 4;
  HostBuffer host;
  Step written;
  Step answered;
  std::array<Import, 3> exports; // The memory, and the two semaphores.

  static VulkanSide make(Gpu& gpu, bool texture, VkFlags type, bool named) {
    const auto as = [=](VkFlags types) { return Export{types, named ? Name::unique() : Name()}; };
    const auto exported = [&](auto object, const Export& how) {
      return named ? Import{how.types, nullptr, how.name} : exportOf(gpu, object, how.types);
    };
    VulkanSide side{.host = HostBuffer::make(gpu, kWords * 4)};
    const Export memory = as(type == kKmt ? kKmt : kOpaque);
    if (texture) {
      constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
      side.image =
          makeImage(gpu, imageInfo(VK_FORMAT_R8G8B8A8_UNORM, kCanvas.width, kCanvas.height, kUsage), memory.types);
      side.size = memorySizeOf(gpu, side.image);
      side.exports[0] = exported(back(gpu, side.image, {.as = memory}), memory);
    } else {
      side.buffer = makeBuffer(gpu, side.size, memory.types);
      side.exports[0] = exported(back(gpu, side.buffer, {.as = memory}), memory);
    }
    for (size_t index = 1; Step * step : {&side.written, &side.answered}) {
      const Export how = as(type);
      *step = {makeSemaphore(gpu, type == kD3d12 ? kTimeline : kBinary, how), type == kD3d12 ? 40 + index : 0};
      side.exports.at(index++) = exported(step->semaphore, how);
    }
    return side;
  }

  // Between `host` and the shared memory.
  VkCommandBuffer copy(Gpu& gpu, bool toHost) const {
    return gpu.record([&](VkCommandBuffer commands) {
      const VkBufferCopy bytes{0, 0, kWords * 4};
      const VkBufferImageCopy pixels{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                     .imageExtent = {kCanvas.width, kCanvas.height, 1}};
      if (image == VK_NULL_HANDLE) {
        gpu.vkCmdCopyBuffer(commands, toHost ? buffer : host.buffer, toHost ? host.buffer : buffer, 1, &bytes);
      } else if (toHost) {
        barrier(gpu, commands, image, Handover::FromExternal);
        gpu.vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, host.buffer, 1, &pixels);
      } else {
        barrier(gpu, commands, image, Handover::Discard);
        gpu.vkCmdCopyBufferToImage(commands, host.buffer, image, VK_IMAGE_LAYOUT_GENERAL, 1, &pixels);
        barrier(gpu, commands, image, Handover::ToExternal);
      }
      barrier(gpu, commands, host.buffer);
    });
  }
};

// Returns a texture that gets what OpenGL saw.
GLuint answerInOpenGl(const VulkanSide& side) {
  constexpr auto kWidth = static_cast<GLsizei>(kCanvas.width);
  constexpr auto kHeight = static_cast<GLsizei>(kCanvas.height);
  const GLuint seen = gl::newTexture();
  LAVASYNC_GL(glTextureStorage2D)(seen, 1, GL_RGBA8, kWidth, kHeight);
  const std::vector<uint32_t> answer(kWords, kOpenGlsWord);
  gl::wait(gl::importSemaphore(side.exports[1]), side.written.value);
  if (side.image != VK_NULL_HANDLE) {
    const GLuint shared = gl::importTexture(side.exports[0], side.size, kCanvas);
    LAVASYNC_GL(glCopyImageSubData)(shared, GL_TEXTURE_2D, 0, 0, 0, 0, seen, GL_TEXTURE_2D, 0, 0, 0, 0, kWidth, kHeight,
                                    1);
    LAVASYNC_GL(glTextureSubImage2D)(shared, 0, 0, 0, kWidth, kHeight, GL_RGBA, GL_UNSIGNED_BYTE, answer.data());
  } else {
    const GLuint shared = gl::newBuffer();
    LAVASYNC_GL(glNamedBufferStorageMemEXT)(shared, kWords * 4, gl::importMemory(side.exports[0], side.size, true), 0);
    LAVASYNC_GL(glBindBuffer)(GL_PIXEL_UNPACK_BUFFER, shared);
    LAVASYNC_GL(glTextureSubImage2D)(seen, 0, 0, 0, kWidth, kHeight, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    LAVASYNC_GL(glBindBuffer)(GL_PIXEL_UNPACK_BUFFER, 0);
    LAVASYNC_GL(glNamedBufferSubData)(shared, 0, kWords * 4, answer.data());
  }
  gl::signal(gl::importSemaphore(side.exports[2]), side.answered.value);
  gl::requireNoError("using what Vulkan shares");
  gl::requireBlocked();
  return seen;
}

void thereAndBack(Peer& vulkan, Peer& openGl, bool texture, VkFlags type, bool named) {
  if (named && type == kKmt) throw Skipped("KMT handles have no names");
  VulkanSide side = vulkan.run([=](Gpu& gpu) { return VulkanSide::make(gpu, texture, type, named); });
  for (Import& handle : side.exports) handle = openGl.receive(handle, vulkan);
  const Gate gate = vulkan.run([=](Gpu& gpu) {
    const Gate closed = Gate::make(gpu);
    std::ranges::fill(side.host.words, kVulkansWord);
    submit(gpu, {.commands = {closed.commands, side.copy(gpu, false)}, .signals = {side.written}});
    return closed;
  });
  const GLuint seen = openGl.run([=] { return answerInOpenGl(side); });
  vulkan.run([=](Gpu& gpu) {
    // On a queue that the gate does not hold up.
    gpu.use(gpu.queues.size() - 1);
    VkFence read = submit(gpu, {.waits = {side.answered}, .commands = {side.copy(gpu, true)}});
    gpu.use(0);
    requireBlocked(gpu, read);
    gate.open(gpu);
    await(gpu, read);
    require(std::ranges::count(side.host.words, kOpenGlsWord) == kWords, "Vulkan does not see what OpenGL wrote");
  });
  openGl.run([=] {
    require(std::ranges::count(gl::pixelsOf(seen, kWords), kVulkansWord) == kWords,
            "OpenGL does not see what Vulkan wrote");
  });
}

} // namespace

std::vector<Scenario> openGlScenarios() {
  std::vector<Scenario> all;
  for (const bool texture : {true, false}) {
    for (const bool named : {false, true}) {
      for (const VkFlags type : {kOpaque, kKmt, kD3d12}) {
        all.push_back({std::string("OpenGL ") + (texture ? "texture" : "buffer") + (named ? ", by name" : ""), type,
                       [=](Peer& a, Peer& b) { thereAndBack(a, b, texture, type, named); }});
      }
    }
  }
  return all;
}

} // namespace lavasync::cli
