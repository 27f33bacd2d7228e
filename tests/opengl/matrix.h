// One texture, as both APIs make, draw and read it.
#pragma once

#include "shared.h"

namespace lavasync::tests {

enum class Texels : uint8_t { Float, Uint, Depth, Uploaded };

struct Format {
  std::array<char, 12> name;
  VkFormat vulkan;
  GLenum internal;
  GLenum external; // 0 if it is compressed, in blocks of 4 x 4.
  GLenum type;
  uint32_t bytes; // Of a texel or block.
  Texels texels;
  // Keep noise clear of the values that drawing changes: NaNs, denormals and depths past 1.
  uint32_t mayBeSet = ~0U;
  uint32_t mustBeSet = 0;
  GLenum target = GL_TEXTURE_2D;
};

// A plain value, so that it can be sent to a Peer.
struct Shape {
  Format format;
  VkExtent3D extent; // Its depth counts layers too.
  uint32_t levels = 1;
  bool linear = false;
  uint32_t offset = 0; // At 0 the memory is dedicated.
  uint32_t seed = 0;

  [[nodiscard]] VkExtent3D extentOf(uint32_t level) const;
  [[nodiscard]] size_t bytesOf(uint32_t level) const;
  // In noise(), in bytes.
  [[nodiscard]] size_t startOf(uint32_t level) const;
  // Every level's texels. What pads a level is 0.
  [[nodiscard]] std::vector<uint32_t> noise() const;
};

class VulkanTexture {
public:
  VulkanTexture(Gpu& gpu, const Shape& shape, VkFlags handleType);
  [[nodiscard]] VkCommandBuffer drawing(const Shape& shape) const;
  [[nodiscard]] VkCommandBuffer reading(const Shape& shape, const HostBuffer& into) const;

  VkDeviceSize size = 0;
  Import exported;

private:
  Gpu& gpu_;
  VkImage image_;
};

GLuint importShape(const Shape& shape, const Import& from, uint64_t size);
void drawInOpenGl(const Shape& shape, GLuint texture);
std::vector<uint32_t> readInOpenGl(const Shape& shape, GLuint texture);

} // namespace lavasync::tests
