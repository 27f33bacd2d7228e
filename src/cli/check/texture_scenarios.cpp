// Direct3D 11 writes a texture, another process reads that and writes over it, and Direct3D reads again. Only the
// texture's keyed mutex orders them.
#include "cli/check/scenarios.h"
#include "client/d3d11.h"

#include <algorithm>

namespace lavasync::cli {
namespace {

using namespace client;
using d3d11::Texture;

constexpr VkExtent2D kTile{64, 64};
constexpr size_t kTexels = size_t{kTile.width} * kTile.height;
constexpr size_t kRowBytes = size_t{kTile.width} * 4;
constexpr uint32_t kQuestion = 0x1a7a5c05;
constexpr uint32_t kAnswer = 0x1a7a5c06;

void fill(const Texture& texture, uint32_t word) {
  const std::vector texels(kTexels, word);
  texture.write(as_bytes(std::span(texels)), kRowBytes);
}

void requireFilled(const Texture& texture, uint32_t word) {
  std::vector<uint32_t> texels(kTexels);
  texture.read(as_writable_bytes(std::span(texels)), kRowBytes);
  require(std::ranges::count(texels, word) == kTexels, "Direct3D does not see what the other process wrote");
}

// Each calls `letGo` once it has seen its wait block.
void answerInDirect3d(Peer& other, const Import& shared, const std::function<void()>& letGo) {
  const Texture texture = other.run([=] { return Texture::open(shared); });
  other.run([=] { texture.requireBlocked(1); });
  letGo();
  other.run([=] {
    texture.acquire(1);
    requireFilled(texture, kQuestion);
    fill(texture, kAnswer);
    texture.release(2);
    texture.destroy();
  });
}

void answerInVulkan(Peer& other, const Import& shared, const std::function<void()>& letGo) {
  const HostBuffer seen = other.run([](Gpu& gpu) { return HostBuffer::make(gpu, kTexels * 4); });
  VkFence done = other.run([=](Gpu& gpu) {
    constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    const auto texture =
        d3d11::Imported::make(gpu, imageInfo(VK_FORMAT_B8G8R8A8_UNORM, kTile.width, kTile.height, kUsage), shared);
    const HostBuffer answer = HostBuffer::make(gpu, kTexels * 4);
    std::ranges::fill(answer.words, kAnswer);
    VkCommandBuffer swap = gpu.record([&](VkCommandBuffer commands) {
      const VkBufferImageCopy all{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                  .imageExtent = {kTile.width, kTile.height, 1}};
      barrier(gpu, commands, texture.image, Handover::FromExternal);
      gpu.vkCmdCopyImageToBuffer(commands, texture.image, VK_IMAGE_LAYOUT_GENERAL, seen.buffer, 1, &all);
      barrier(gpu, commands, seen.buffer);
      gpu.vkCmdCopyBufferToImage(commands, answer.buffer, texture.image, VK_IMAGE_LAYOUT_GENERAL, 1, &all);
      barrier(gpu, commands, texture.image, Handover::ToExternal);
    });
    VkFence fence =
        submit(gpu, {.commands = {swap}, .acquires = {{texture.memory, 1}}, .releases = {{texture.memory, 2}}});
    requireBlocked(gpu, fence);
    return fence;
  });
  letGo();
  other.run([=](Gpu& gpu) {
    await(gpu, done);
    require(std::ranges::count(seen.words, kQuestion) == kTexels, "Vulkan does not see what Direct3D wrote");
  });
}

void askAndRead(Peer& owner, Peer& other, bool ntHandle, decltype(answerInVulkan)* answer) {
  const Texture texture =
      owner.run([=] { return Texture::make(d3d11::describe(DXGI_FORMAT_B8G8R8A8_UNORM, kTile, {ntHandle})); });
  owner.run([=] { texture.acquire(0); });
  answer(other, other.receive(owner.run([=] { return texture.share(); }), owner), [&] {
    owner.run([=] {
      fill(texture, kQuestion);
      texture.release(1);
    });
  });
  owner.run([=] {
    texture.acquire(2);
    requireFilled(texture, kAnswer);
    texture.destroy();
  });
}

} // namespace

std::vector<Scenario> textureScenarios() {
  std::vector<Scenario> all;
  for (const bool vulkan : {false, true}) {
    for (const VkFlags type : {kOpaque, kKmt}) {
      all.push_back(
          {std::string("D3D11 keyed mutex, to ") + (vulkan ? "Vulkan" : "D3D11"), type,
           [=](Peer& a, Peer& b) { askAndRead(a, b, type == kOpaque, vulkan ? answerInVulkan : answerInDirect3d); }});
    }
  }
  return all;
}

} // namespace lavasync::cli
