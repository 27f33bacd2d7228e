// Exports and imports as plain values, so that they can be sent to a Peer.
#pragma once

#include "client/gpu.h"

#include <array>

namespace lavasync::client {

// Semaphores, fences and memory use the same bits.
constexpr VkFlags kOpaque = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
constexpr VkFlags kKmt = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
constexpr VkFlags kD3d12 = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT;
std::string handleTypeName(VkFlags type);
// Memory only. The first has the bit of kD3d12.
constexpr VkFlags kTexture = VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT;
constexpr VkFlags kTextureKmt = VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;

class Name {
public:
  Name() = default;
  explicit Name(std::wstring_view text);
  // One that nothing else on the machine has.
  static Name unique(std::wstring_view stem = L"lavasync-\u00e4\u4e16");
  // Null if there is no name.
  [[nodiscard]] const wchar_t* get() const { return given_ ? text_.data() : nullptr; }

private:
  std::array<wchar_t, MAX_PATH> text_{};
  bool given_ = false;
};

struct Export {
  VkFlags types = 0; // 0: not shared.
  Name name;
  DWORD access = 0;
  const SECURITY_ATTRIBUTES* attributes = nullptr;

  // Fills in the chain of export structures, and returns its head. `next` goes at its end.
  template <typename Basic, typename Win32> const void* chain(Basic& basic, Win32& win32, const void* next) const {
    const bool detailed = name.get() != nullptr || access != 0 || attributes != nullptr;
    win32 = {win32.sType, next, attributes, access, name.get()};
    basic = {basic.sType, detailed ? &win32 : next, types};
    return types != 0 ? &basic : basic.pNext;
  }
};

struct Import {
  VkFlags type = 0;
  HANDLE handle = nullptr;
  Name name;
  bool temporary = false;

  [[nodiscard]] bool hasNtHandle() const { return handle != nullptr && type != kKmt && type != kTextureKmt; }
  // Closes the handle, if it is one that can be closed.
  void close() const;
};

} // namespace lavasync::client
