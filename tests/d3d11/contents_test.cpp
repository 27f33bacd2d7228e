// Every byte of a texture, from Direct3D to Direct3D, on to Vulkan, and back.
#include "d3d11/shared.h"

namespace lavasync::tests {
namespace {

struct Format {
  const char* name;
  DXGI_FORMAT dxgi;
  VkFormat vulkan;
  uint32_t texelBytes; // Of the first plane.
  UINT bind = D3D11_BIND_SHADER_RESOURCE;
  uint32_t levels = 1;
  uint32_t layers = 1;

  [[nodiscard]] bool planar() const { return dxgi == DXGI_FORMAT_NV12; }
  [[nodiscard]] VkImageAspectFlags aspect() const {
    return (bind & D3D11_BIND_DEPTH_STENCIL) != 0 ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
  }
};

constexpr auto kFormats = std::to_array<Format>({
    {"Bgra", DXGI_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_UNORM, 4, D3D11_BIND_RENDER_TARGET},
    {"Rgba", DXGI_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, 4, D3D11_BIND_UNORDERED_ACCESS},
    {"TypelessAsSrgb", DXGI_FORMAT_R8G8B8A8_TYPELESS, VK_FORMAT_R8G8B8A8_SRGB, 4},
    {"HalfFloat", DXGI_FORMAT_R16G16B16A16_FLOAT, VK_FORMAT_R16G16B16A16_SFLOAT, 8, D3D11_BIND_RENDER_TARGET},
    {"LevelsAndLayers", DXGI_FORMAT_R10G10B10A2_UNORM, VK_FORMAT_A2B10G10R10_UNORM_PACK32, 4,
     D3D11_BIND_SHADER_RESOURCE, 3, 2},
    {"Nv12", DXGI_FORMAT_NV12, VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 1},
    {"Depth32", DXGI_FORMAT_R32_TYPELESS, VK_FORMAT_D32_SFLOAT, 4,
     D3D11_BIND_DEPTH_STENCIL | D3D11_BIND_SHADER_RESOURCE},
    {"Depth16", DXGI_FORMAT_D16_UNORM, VK_FORMAT_D16_UNORM, 2, D3D11_BIND_DEPTH_STENCIL},
});

// The last level of the last layer, which lies behind all others.
struct Part {
  Format format;
  uint32_t level = format.levels - 1;
  VkExtent3D extent{(kSize.width + 2) >> level, kSize.height >> level, 1};
  size_t rowBytes = size_t{extent.width} * format.texelBytes;
  size_t words = rowBytes * extent.height * (format.planar() ? 3 : 2) / 8;
  UINT subresource = format.levels * format.layers - 1;

  void write(const Texture& texture, uint32_t seed) const {
    const std::vector<uint32_t> made = noise(words, seed);
    texture.write(as_bytes(std::span(made)), rowBytes, subresource);
  }
  [[nodiscard]] bool holds(const Texture& texture, uint32_t seed) const {
    std::vector<uint32_t> found(words);
    texture.read(as_writable_bytes(std::span(found)), rowBytes, subresource);
    return found == noise(words, seed);
  }
  [[nodiscard]] std::vector<VkBufferImageCopy> regions() const {
    if (!format.planar()) return {{0, 0, 0, {format.aspect(), level, format.layers - 1, 1}, {}, extent}};
    return {{0, 0, 0, {VK_IMAGE_ASPECT_PLANE_0_BIT, 0, 0, 1}, {}, extent},
            {rowBytes * extent.height,
             0,
             0,
             {VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 0, 1},
             {},
             {extent.width / 2, extent.height / 2, 1}}};
  }
};

class Contents : public Fixture, public testing::WithParamInterface<std::tuple<size_t, bool>> {
protected:
  [[nodiscard]] Opened makeTexture(bool keyedMutex) const {
    D3D11_TEXTURE2D_DESC description = d3d11::describe(part.format.dxgi, kWhole, {std::get<1>(GetParam()), keyedMutex});
    description.BindFlags = part.format.bind;
    description.MipLevels = part.format.levels;
    description.ArraySize = part.format.layers;
    return Opened::make(peer(0), description);
  }

  Imported import(const Opened& owner) {
    VkImageCreateInfo info = imageInfo(part.format.vulkan, kWhole.width, kWhole.height, kCopies);
    info.mipLevels = part.format.levels;
    info.arrayLayers = part.format.layers;
    return Imported::make(gpu, info, owner.share());
  }

  // Reads the part into `seen`, and then writes new noise over it.
  VkCommandBuffer swap(VkImage image, const HostBuffer& seen, uint32_t seed) {
    const HostBuffer answer = HostBuffer::make(gpu, part.words * 4);
    std::ranges::copy(noise(part.words, seed), answer.words.begin());
    const std::vector<VkBufferImageCopy> all = part.regions();
    return gpu.record([&](VkCommandBuffer commands) {
      barrier(gpu, commands, image, Handover::FromExternal, part.format.aspect());
      gpu.vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, seen.buffer, all.size(), all.data());
      barrier(gpu, commands, seen.buffer);
      gpu.vkCmdCopyBufferToImage(commands, answer.buffer, image, VK_IMAGE_LAYOUT_GENERAL, all.size(), all.data());
      barrier(gpu, commands, image, Handover::ToExternal, part.format.aspect());
    });
  }

  static constexpr VkExtent2D kWhole{kSize.width + 2, kSize.height};
  const Part part{kFormats.at(std::get<0>(GetParam()))};
};

TEST_P(Contents, GoRoundUnderTheKeyedMutex) {
  const Opened first = makeTexture(true);
  const Opened second = first.openIn(peer(1));
  const Imported third = import(first);
  const HostBuffer seen = HostBuffer::make(gpu, part.words * 4);
  first.acquire(0);
  VkFence done = submit(
      gpu, {.commands = {swap(third.image, seen, 3)}, .acquires = {{third.memory, 2}}, .releases = {{third.memory, 3}}},
      std::get<1>(GetParam()) ? Via::Submit2 : Via::TimelineStruct);
  first.run([part = part](const Texture& texture) { part.write(texture, 1); });
  EXPECT_EQ(second.tryAcquire(1, kGlance), kTimedOut);
  first.release(1);

  second.acquire(1);
  EXPECT_TRUE(second.run([part = part](const Texture& texture) { return part.holds(texture, 1); }));
  second.run([part = part](const Texture& texture) { part.write(texture, 2); });
  requireBlocked(gpu, done);
  EXPECT_EQ(first.tryAcquire(3, kGlance), kTimedOut);
  second.release(2);

  first.acquire(3);
  EXPECT_TRUE(first.run([part = part](const Texture& texture) { return part.holds(texture, 3); }));
  await(gpu, done);
  EXPECT_TRUE(std::ranges::equal(seen.words, noise(part.words, 2)));
  for (const Opened& one : {first, second}) one.destroy();
}

TEST_P(Contents, GoToVulkanAndBackUnderAFence) {
  const Opened owner = makeTexture(false);
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kD3d12});
  const HostBuffer seen = HostBuffer::make(gpu, part.words * 4);
  VkFence done = submit(gpu, {{{semaphore, 1}}, {swap(import(owner).image, seen, 5)}, {{semaphore, 2}}});
  requireBlocked(gpu, done);
  EXPECT_TRUE(
      owner.run([part = part, shared = owner.peer.receive(exportOf(gpu, semaphore, kD3d12))](const Texture& texture) {
        ID3D11Fence* fence = nullptr;
        d3d11::check(d3d11::device().OpenSharedFence(shared.handle, IID_PPV_ARGS(&fence)), "OpenSharedFence");
        shared.close();
        part.write(texture, 4);
        d3d11::context().Signal(fence, 1);
        d3d11::context().Wait(fence, 2);
        const bool answered = part.holds(texture, 5);
        fence->Release();
        return answered;
      }));
  await(gpu, done);
  EXPECT_TRUE(std::ranges::equal(seen.words, noise(part.words, 4)));
  owner.destroy();
}

INSTANTIATE_TEST_SUITE_P(, Contents, testing::Combine(testing::Range<size_t>(0, kFormats.size()), testing::Bool()),
                         [](const auto& one) {
                           return std::string(kFormats.at(std::get<0>(one.param)).name) +
                                  (std::get<1>(one.param) ? "ByNtHandle" : "ByLegacyHandle");
                         });

} // namespace
} // namespace lavasync::tests
