// Which images a Direct3D 11 texture can stand behind.
#pragma once

#include "driver/bridge.h"
#include "win32/texture.h"

namespace lavasync {

constexpr VkFlags kTextureTypes =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
constexpr bool isTextureType(VkFlags type) { return (type & kTextureTypes) != 0 && (type & (type - 1)) == 0; }

bool isTextureFormat(VkFormat format);
Shape shapeOf(const VkImageCreateInfo& info);

// OpenGL has no BGRA8 storage, so its programs take such a texture as RGBA8, and swizzle.
enum class Channels : uint8_t { InOrder, RedAndBlueMaySwap };
// Throws Cause::BadHandle unless the image is the texture's, but for the numeric type of its format.
void requireSameShape(const Share& texture, const Shape& image, Channels channels);

// Throws Cause::BadHandle unless it is a texture.
std::unique_ptr<Share> openTexture(const Party& party, const VkImportMemoryWin32HandleInfoKHR& import);

} // namespace lavasync
