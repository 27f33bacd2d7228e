#include "cli/demo/picture.h"

#include "cli/machine.h"

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_WRITE_NO_STDIO
#include <stb_image_write.h>

namespace lavasync::cli {

constexpr uint32_t kOpaqueBlack = 0xff000000;

Picture::Picture(Size frame, uint32_t columns) : frame_(frame), whole_{columns * (frame.width + kGap) + kGap, 0} {}

void Picture::place(uint32_t column, uint32_t row, std::span<const uint32_t> pixels) {
  const size_t left = kGap + column * (frame_.width + kGap);
  const size_t top = kGap + row * (frame_.height + kGap);
  whole_.height = std::max<uint32_t>(whole_.height, top + frame_.height + kGap);
  pixels_.resize(size_t{whole_.width} * whole_.height, kOpaqueBlack);
  for (size_t i = 0; i < pixels.size(); ++i) {
    pixels_.at((top + i / frame_.width) * whole_.width + left + i % frame_.width) = pixels[i] | kOpaqueBlack;
  }
}

void Picture::save(const std::filesystem::path& path) const {
  std::string png;
  const auto append = [](void* to, void* bytes, int size) {
    static_cast<std::string*>(to)->append(static_cast<const char*>(bytes), size);
  };
  if (stbi_write_png_to_func(append, &png, static_cast<int>(whole_.width), static_cast<int>(whole_.height), 4,
                             pixels_.data(), 0) == 0) {
    throw std::bad_alloc();
  }
  writeFile(path, png);
}

} // namespace lavasync::cli
