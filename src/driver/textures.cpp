#include "driver/textures.h"

#include <algorithm>

namespace lavasync {
namespace {

// Formats that Direct3D 11 has, as runs that differ only in numeric type. A typeless texture is any of its run.
struct Family {
  VkFormat first;
  VkFormat last = first;
  VkFormat depth = first; // What it is when bound as a depth buffer.
};

constexpr auto kFamilies = std::to_array<Family>({
    {VK_FORMAT_R5G6B5_UNORM_PACK16},
    {VK_FORMAT_A1R5G5B5_UNORM_PACK16},
    {VK_FORMAT_A4R4G4B4_UNORM_PACK16},
    {VK_FORMAT_A8_UNORM_KHR},
    {VK_FORMAT_R8_UNORM, VK_FORMAT_R8_SINT},
    {VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8_SINT},
    {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB},
    {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_A2B10G10R10_UINT_PACK32},
    {VK_FORMAT_R16_UNORM, VK_FORMAT_R16_SFLOAT, VK_FORMAT_D16_UNORM},
    {VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16_SFLOAT},
    {VK_FORMAT_R16G16B16A16_UNORM, VK_FORMAT_R16G16B16A16_SFLOAT},
    {VK_FORMAT_R32_UINT, VK_FORMAT_R32_SFLOAT, VK_FORMAT_D32_SFLOAT},
    {VK_FORMAT_R32G32_UINT, VK_FORMAT_R32G32_SFLOAT},
    {VK_FORMAT_R32G32B32_UINT, VK_FORMAT_R32G32B32_SFLOAT},
    {VK_FORMAT_R32G32B32A32_UINT, VK_FORMAT_R32G32B32A32_SFLOAT},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32},
    {VK_FORMAT_E5B9G9R9_UFLOAT_PACK32},
    {VK_FORMAT_D24_UNORM_S8_UINT},
    {VK_FORMAT_D32_SFLOAT_S8_UINT},
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC1_RGBA_SRGB_BLOCK},
    {VK_FORMAT_BC2_UNORM_BLOCK, VK_FORMAT_BC2_SRGB_BLOCK},
    {VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_BC3_SRGB_BLOCK},
    {VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_BC4_SNORM_BLOCK},
    {VK_FORMAT_BC5_UNORM_BLOCK, VK_FORMAT_BC5_SNORM_BLOCK},
    {VK_FORMAT_BC6H_UFLOAT_BLOCK, VK_FORMAT_BC6H_SFLOAT_BLOCK},
    {VK_FORMAT_BC7_UNORM_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK},
    {VK_FORMAT_G8B8G8R8_422_UNORM},
    {VK_FORMAT_B8G8R8G8_422_UNORM},
    {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM},
    {VK_FORMAT_G16_B16R16_2PLANE_420_UNORM},
});

const Family* familyOf(uint64_t format) {
  const auto* found = std::ranges::find_if(kFamilies, [&](const Family& family) {
    return (format >= family.first && format <= family.last) || format == family.depth;
  });
  return found != kFamilies.end() ? found : nullptr;
}

Shape plainest(Shape shape, Channels channels) {
  if (const Family* family = familyOf(shape.format)) shape.format = family->first;
  if (channels == Channels::RedAndBlueMaySwap && shape.format == VK_FORMAT_B8G8R8A8_UNORM) {
    shape.format = VK_FORMAT_R8G8B8A8_UNORM;
  }
  return shape;
}

std::string inWords(const Shape& shape) {
  using std::to_string;
  return to_string(shape.type + 1) + "D, " + to_string(shape.width) + " x " + to_string(shape.height) + " x " +
         to_string(shape.depth) + ", VkFormat " + to_string(shape.format) + ", levels " + to_string(shape.levels) +
         ", layers " + to_string(shape.layers) + ", samples " + to_string(shape.samples);
}

} // namespace

bool isTextureFormat(VkFormat format) { return familyOf(format) != nullptr; }

Shape shapeOf(const VkImageCreateInfo& info) {
  return {info.imageType,    info.format,    info.extent.width, info.extent.height,
          info.extent.depth, info.mipLevels, info.arrayLayers,  info.samples};
}

void requireSameShape(const Share& texture, const Shape& image, Channels channels) {
  const Shape shape = readShape(texture);
  if (plainest(shape, channels) == plainest(image, channels)) return;
  throw Failure(Cause::BadHandle,
                "the image (" + inWords(image) + ") does not match the texture (" + inWords(shape) + ")");
}

std::unique_ptr<Share> openTexture(const Party& party, const VkImportMemoryWin32HandleInfoKHR& import) try {
  const bool kmt = import.handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
  auto share = std::make_unique<Share>(party, ImportSource{kmt ? HandleType::Kmt : HandleType::Opaque, import.handle,
                                                           import.name != nullptr ? import.name : L""});
  const Kind kind = share->identity().kind;
  if (kind != Kind::Texture) throw Failure(Cause::BadHandle, "the payload's kind is " + nameOf(kind));
  return share;
} catch (const Failure& failure) {
  throw Failure(failure.cause(),
                std::string(failure.what()) +
                    "; only DXVK on this driver, with LAVASYNC_D3D11=dxvk, can share a texture with it");
}

} // namespace lavasync
