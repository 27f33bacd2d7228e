// Textures that a Direct3D 11 peer has made. This process uses Vulkan alone.
#pragma once

#include "client/d3d11.h"
#include "support/fixture.h"

#include <algorithm>
#include <random>

namespace lavasync::tests {

using d3d11::Imported;
using d3d11::Texture;

// Neither side is a multiple of a tile's.
constexpr VkExtent2D kSize{70, 38};
constexpr VkImageUsageFlags kCopies = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

inline VkImageCreateInfo plainImage(VkFormat format = VK_FORMAT_R8G8B8A8_UNORM) {
  return imageInfo(format, kSize.width, kSize.height, kCopies);
}

// Each word is also a depth between 0 and 1.
inline std::vector<uint32_t> noise(size_t words, uint32_t seed) {
  std::vector<uint32_t> made(words);
  std::ranges::generate(made,
                        [random = std::mt19937(seed)]() mutable { return (random() & 0x2effffffU) | 0x10000000U; });
  return made;
}

// A texture, and the process that has it open.
struct Opened {
  Peer& peer;
  Texture texture;

  static Opened make(Peer& peer, const D3D11_TEXTURE2D_DESC& description) {
    return {peer, peer.run([=] { return Texture::make(description); })};
  }
  static Opened make(Peer& peer, d3d11::Sharing sharing = {}) {
    return make(peer, d3d11::describe(DXGI_FORMAT_R8G8B8A8_UNORM, kSize, sharing));
  }
  // `call(texture)`, in that process.
  template <typename Call> auto run(const Call& call) const { // NOLINT(modernize-use-nodiscard): it may be void.
    return peer.run([call, mine = texture] { return call(mine); });
  }
  template <typename Call> void start(const Call& call) const {
    peer.start([call, mine = texture] { return call(mine); });
  }
  // For this process.
  [[nodiscard]] Import share() const {
    return peer.take(run([](const Texture& mine) { return mine.share(); }));
  }
  [[nodiscard]] Opened openIn(Peer& other) const {
    return {other, other.run([shared = other.receive(share())] { return Texture::open(shared); })};
  }
  [[nodiscard]] HRESULT tryAcquire(uint64_t key, Nanoseconds timeout = kPatience) const {
    return run([=](const Texture& mine) { return mine.tryAcquire(key, timeout); });
  }
  [[nodiscard]] HRESULT tryRelease(uint64_t key) const {
    return run([=](const Texture& mine) { return mine.tryRelease(key); });
  }
  void acquire(uint64_t key) const { require(tryAcquire(key) == S_OK, "AcquireSync has failed"); }
  void release(uint64_t key) const { require(tryRelease(key) == S_OK, "ReleaseSync has failed"); }
  // With no timeout. It is seen to block, and peer.finish<HRESULT>() gives its result.
  void beginAcquire(uint64_t key) const {
    start([=](const Texture& mine) { return mine.tryAcquire(key, kForever); });
    require(!peer.finishedWithin(kSeveralLooks), "AcquireSync does not block");
  }
  void destroy() const {
    run([](const Texture& mine) { mine.destroy(); });
  }
};

constexpr HRESULT kTimedOut = WAIT_TIMEOUT;

} // namespace lavasync::tests
