// An ordinary Direct3D 11 program's device and shared textures, from whichever d3d11.dll a program would get.
#pragma once

#include "client/resources.h"
#include "client/sync.h"

#include <d3d11_4.h>

namespace lavasync::client::d3d11 {

// Throws Unexpected if it is an error.
void check(HRESULT result, const char* call);

// The first use in a process makes them.
ID3D11Device5& device();
ID3D11DeviceContext4& context();
LUID adapter();

// How a texture is shared.
struct Sharing {
  bool ntHandle = true; // If not, a legacy one.
  bool keyedMutex = true;
};

// One level and layer, for drawing and sampling.
D3D11_TEXTURE2D_DESC describe(DXGI_FORMAT format, VkExtent2D extent, Sharing sharing);

// A plain value, so that a Peer can keep one between calls.
class Texture {
public:
  static Texture make(const D3D11_TEXTURE2D_DESC& description);
  // Leaves the handle open.
  static HRESULT tryOpen(const Import& from, Texture& opened);
  // Closes it.
  static Texture open(const Import& from);
  void destroy() const;

  [[nodiscard]] D3D11_TEXTURE2D_DESC description() const;
  // As kTexture or kTextureKmt.
  [[nodiscard]] Import share() const;
  [[nodiscard]] HRESULT tryAcquire(uint64_t key, std::chrono::nanoseconds timeout = kPatience) const;
  [[nodiscard]] HRESULT tryRelease(uint64_t key) const;
  void acquire(uint64_t key) const;
  void release(uint64_t key) const;
  void requireBlocked(uint64_t key) const;

  // Rows of `rowBytes` with no padding; those of a second plane follow. Reading waits for the commands so far.
  void write(std::span<const std::byte> bytes, size_t rowBytes, UINT subresource = 0) const;
  void read(std::span<std::byte> bytes, size_t rowBytes, UINT subresource = 0) const;
  // All of it, if there are no rectangles.
  void paint(const std::array<float, 4>& colour, std::span<const RECT> rectangles = {}) const;

private:
  static Texture of(ID3D11Texture2D* texture);
  [[nodiscard]] IDXGIKeyedMutex& mutex() const;

  ID3D11Texture2D* texture_ = nullptr;
  IDXGIKeyedMutex* mutex_ = nullptr; // It shares the texture's count of references.
};

// A texture, as Vulkan has imported it.
struct Imported {
  VkImage image = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;

  // Closes the handle.
  static Imported make(Gpu& gpu, const VkImageCreateInfo& info, const Import& from);
};

} // namespace lavasync::client::d3d11
