// A grid of frames, saved as a PNG.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

namespace lavasync::cli {

class Picture {
public:
  struct Size {
    uint32_t width = 0;
    uint32_t height = 0;
  };

  Picture(Size frame, uint32_t columns);
  // Takes RGBA pixels, and drops their alpha. The picture grows to hold that row.
  void place(uint32_t column, uint32_t row, std::span<const uint32_t> pixels);
  void save(const std::filesystem::path& path) const;

private:
  static constexpr uint32_t kGap = 4;
  Size frame_;
  Size whole_;
  std::vector<uint32_t> pixels_;
};

} // namespace lavasync::cli
