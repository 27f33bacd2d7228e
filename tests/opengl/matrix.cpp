#include "matrix.h"

#include "client/pipeline.h"
#include "copy_depth.frag.h"
#include "copy_float.frag.h"
#include "copy_uint.frag.h"

#include <random>

namespace lavasync::tests {
namespace {

VkImageAspectFlags aspectOf(const Shape& shape) {
  return shape.format.texels == Texels::Depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
}

VkImageCreateInfo infoOf(const Shape& shape) {
  VkImageUsageFlags usage =
      VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
  if (shape.format.texels == Texels::Depth) {
    usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  } else if (shape.format.texels != Texels::Uploaded) {
    usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  }
  VkImageCreateInfo info = imageInfo(shape.format.vulkan, shape.extent.width, shape.extent.height, usage);
  info.mipLevels = shape.levels;
  if (shape.linear) info.tiling = VK_IMAGE_TILING_LINEAR;
  if (shape.format.target == GL_TEXTURE_CUBE_MAP) info.flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
  if (shape.format.target == GL_TEXTURE_3D) info.imageType = VK_IMAGE_TYPE_3D;
  (shape.format.target == GL_TEXTURE_3D ? info.extent.depth : info.arrayLayers) = shape.extent.depth;
  return info;
}

std::vector<VkBufferImageCopy> regionsOf(const Shape& shape) {
  std::vector<VkBufferImageCopy> regions;
  for (uint32_t level = 0; level < shape.levels; ++level) {
    VkBufferImageCopy region{shape.startOf(level), 0, 0, {aspectOf(shape), level, 0, 1}, {}, shape.extentOf(level)};
    if (shape.format.target != GL_TEXTURE_3D) std::swap(region.imageSubresource.layerCount, region.imageExtent.depth);
    regions.push_back(region);
  }
  return regions;
}

std::array<GLsizei, 3> sidesOf(const Shape& shape, uint32_t level) {
  return std::bit_cast<std::array<GLsizei, 3>>(shape.extentOf(level));
}

void upload(const Shape& shape, uint32_t level, GLuint texture, GLint toLevel) {
  const Format& format = shape.format;
  const std::vector<uint32_t> noise = shape.noise();
  const uint32_t* texels = &noise.at(shape.startOf(level) / 4);
  const auto [width, height, depth] = sidesOf(shape, level);
  LAVASYNC_GL(glPixelStorei)(GL_UNPACK_ALIGNMENT, 1);
  if (format.external == 0) {
    LAVASYNC_GL(glCompressedTextureSubImage2D)(texture, toLevel, 0, 0, width, height, format.internal,
                                               static_cast<GLsizei>(shape.bytesOf(level)), texels);
  } else if (format.target == GL_TEXTURE_2D) {
    LAVASYNC_GL(glTextureSubImage2D)(texture, toLevel, 0, 0, width, height, format.external, format.type, texels);
  } else {
    LAVASYNC_GL(glTextureSubImage3D)(texture, toLevel, 0, 0, 0, width, height, depth, format.external, format.type,
                                     texels);
  }
}

GLuint copyingProgram(Texels texels) {
  const std::string fetch = " = texelFetch(source, ivec2(gl_FragCoord), 0)";
  static const std::array kPrograms{
      gl::makeProgram("uniform sampler2D source; out vec4 colour; void main() { colour" + fetch + "; }"),
      gl::makeProgram("uniform usampler2D source; out uvec4 colour; void main() { colour" + fetch + "; }"),
      gl::makeProgram("uniform sampler2D source; void main() { gl_FragDepth" + fetch + ".r; }")};
  return kPrograms.at(static_cast<size_t>(texels));
}

} // namespace

VkExtent3D Shape::extentOf(uint32_t level) const {
  const auto halved = [=](uint32_t side) { return std::max(side >> level, 1U); };
  return {halved(extent.width), halved(extent.height),
          format.target == GL_TEXTURE_3D ? halved(extent.depth) : extent.depth};
}

size_t Shape::bytesOf(uint32_t level) const {
  const auto blocks = [&](size_t side) { return format.external == 0 ? (side + 3) / 4 : side; };
  const VkExtent3D sides = extentOf(level);
  return blocks(sides.width) * blocks(sides.height) * sides.depth * format.bytes;
}

size_t Shape::startOf(uint32_t level) const {
  size_t start = 0;
  for (uint32_t before = 0; before < level; ++before) start += (bytesOf(before) + 15) / 16 * 16;
  return start;
}

std::vector<uint32_t> Shape::noise() const {
  std::vector<uint32_t> words(startOf(levels) / 4);
  std::mt19937 random(seed);
  for (uint32_t& word : words) word = (random() & format.mayBeSet) | format.mustBeSet;
  const std::span bytes = std::as_writable_bytes(std::span(words));
  for (uint32_t level = 0; level < levels; ++level) {
    std::ranges::fill(bytes.first(startOf(level + 1)).subspan(startOf(level) + bytesOf(level)), std::byte{0});
  }
  return words;
}

VulkanTexture::VulkanTexture(Gpu& gpu, const Shape& shape, VkFlags handleType)
    : gpu_(gpu), image_(makeImage(gpu, infoOf(shape), handleType)) {
  size = shape.offset + memorySizeOf(gpu, image_);
  VkDeviceMemory memory =
      allocate(gpu, {.size = size, .as = {handleType}, .image = shape.offset == 0 ? image_ : VK_NULL_HANDLE});
  require(gpu.vkBindImageMemory(gpu.device, image_, memory, shape.offset), "vkBindImageMemory");
  exported = exportOf(gpu, memory, handleType);
}

VkCommandBuffer VulkanTexture::drawing(const Shape& shape) const {
  const std::vector<uint32_t> noise = shape.noise();
  const HostBuffer host = HostBuffer::make(gpu_, noise.size() * 4);
  std::ranges::copy(noise, host.words.begin());
  const Texels texels = shape.format.texels;
  VkImage source = texels == Texels::Uploaded ? image_ : makeImage(gpu_, infoOf(shape));
  if (source != image_) back(gpu_, source);

  return gpu_.record([&](VkCommandBuffer commands) {
    const std::vector<VkBufferImageCopy> regions = regionsOf(shape);
    for (VkImage image : {source, image_}) barrier(gpu_, commands, image, Handover::Discard, aspectOf(shape));
    gpu_.vkCmdCopyBufferToImage(commands, host.buffer, source, VK_IMAGE_LAYOUT_GENERAL, regions.size(), regions.data());
    if (source != image_) {
      barrier(gpu_, commands, source, Handover::None, aspectOf(shape));
      constexpr VkDescriptorType kSampled = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
      const std::array<std::span<const uint32_t>, 3> shaders{copy_float_frag, copy_uint_frag, copy_depth_frag};
      const Pipeline pipeline = Pipeline::fragment(gpu_, shaders.at(static_cast<size_t>(texels)), {&kSampled, 1},
                                                   {.format = shape.format.vulkan, .depth = texels == Texels::Depth});
      for (uint32_t level = 0; level < shape.levels; ++level) {
        const auto view = [&](VkImage image) {
          return makeView(gpu_, image, shape.format.vulkan, {aspectOf(shape), level, 1, 0, 1});
        };
        pipeline.bind(gpu_, commands, {{.type = kSampled, .view = view(source)}}, {});
        pipeline.draw(gpu_, commands, view(image_), {shape.extentOf(level).width, shape.extentOf(level).height});
      }
    }
    barrier(gpu_, commands, image_, Handover::ToExternal, aspectOf(shape));
  });
}

VkCommandBuffer VulkanTexture::reading(const Shape& shape, const HostBuffer& into) const {
  std::ranges::fill(into.words, 0);
  return gpu_.record([&](VkCommandBuffer commands) {
    const std::vector<VkBufferImageCopy> regions = regionsOf(shape);
    barrier(gpu_, commands, image_, Handover::FromExternal, aspectOf(shape));
    gpu_.vkCmdCopyImageToBuffer(commands, image_, VK_IMAGE_LAYOUT_GENERAL, into.buffer, regions.size(), regions.data());
    barrier(gpu_, commands, into.buffer);
  });
}

GLuint importShape(const Shape& shape, const Import& from, uint64_t size) {
  const GLuint memory = gl::importMemory(from, size, shape.offset == 0);
  const GLuint texture = gl::newTexture(shape.format.target);
  LAVASYNC_GL(glTextureParameteri)(texture, GL_TEXTURE_TILING_EXT,
                                   shape.linear ? GL_LINEAR_TILING_EXT : GL_OPTIMAL_TILING_EXT);
  const auto [width, height, depth] = sidesOf(shape, 0);
  const auto levels = static_cast<GLsizei>(shape.levels);
  if (shape.format.target == GL_TEXTURE_2D || shape.format.target == GL_TEXTURE_CUBE_MAP) {
    LAVASYNC_GL(glTextureStorageMem2DEXT)(texture, levels, shape.format.internal, width, height, memory, shape.offset);
  } else {
    LAVASYNC_GL(glTextureStorageMem3DEXT)(texture, levels, shape.format.internal, width, height, depth, memory,
                                          shape.offset);
  }
  LAVASYNC_GL(glDeleteMemoryObjectsEXT)(1, &memory);
  gl::requireNoError("giving a texture shared memory");
  return texture;
}

void drawInOpenGl(const Shape& shape, GLuint texture) {
  const Texels texels = shape.format.texels;
  for (uint32_t level = 0; level < shape.levels; ++level) {
    if (texels == Texels::Uploaded) {
      upload(shape, level, texture, static_cast<GLint>(level));
      continue;
    }
    const GLuint source = gl::newTexture();
    LAVASYNC_GL(glTextureStorage2D)(source, 1, shape.format.internal, sidesOf(shape, level)[0],
                                    sidesOf(shape, level)[1]);
    for (const GLenum filter : {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER})
      LAVASYNC_GL(glTextureParameteri)(source, filter, GL_NEAREST);
    upload(shape, level, source, 0);
    LAVASYNC_GL(glBindTextureUnit)(0, source);
    gl::draw(copyingProgram(texels), texture, {shape.extentOf(level).width, shape.extentOf(level).height},
             static_cast<GLint>(level), texels == Texels::Depth ? GL_DEPTH_ATTACHMENT : GL_COLOR_ATTACHMENT0);
    LAVASYNC_GL(glDeleteTextures)(1, &source);
  }
  gl::requireNoError("drawing noise");
}

std::vector<uint32_t> readInOpenGl(const Shape& shape, GLuint texture) {
  std::vector<uint32_t> words(shape.startOf(shape.levels) / 4);
  LAVASYNC_GL(glPixelStorei)(GL_PACK_ALIGNMENT, 1);
  for (uint32_t level = 0; level < shape.levels; ++level) {
    uint32_t* texels = &words.at(shape.startOf(level) / 4);
    const auto size = static_cast<GLsizei>(shape.bytesOf(level));
    if (shape.format.external == 0) {
      LAVASYNC_GL(glGetCompressedTextureImage)(texture, static_cast<GLint>(level), size, texels);
    } else {
      LAVASYNC_GL(glGetTextureImage)(texture, static_cast<GLint>(level), shape.format.external, shape.format.type, size,
                                     texels);
    }
  }
  gl::requireNoError("reading a texture");
  return words;
}

} // namespace lavasync::tests
