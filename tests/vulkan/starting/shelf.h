// A shader cache of a test's own, and work to fill it with.
#pragma once

#include "client/pipeline.h"
#include "support/fixture.h"
#include "support/intercept.h"

#include <algorithm>
#include <filesystem>

namespace lavasync::tests {

using Path = std::filesystem::path;
using Environment = std::map<std::wstring, std::wstring>;

std::vector<uint8_t> bytesOf(const Path& file);
void replaceFile(const Path& file, std::span<const uint8_t> bytes);

// Each number is another shader, which writes that number.
Pipeline numberedPipeline(Gpu& gpu, uint32_t number);
uint32_t resultOf(Gpu& gpu, const Pipeline& pipeline);
inline uint32_t runNumbered(Gpu& gpu, uint32_t number) { return resultOf(gpu, numberedPipeline(gpu, number)); }

// Draws with one pipeline's shaders, from a texture.
class Waves {
public:
  Waves(Gpu& gpu, VkFormat format, uint32_t side);
  // The pixels.
  [[nodiscard]] std::vector<uint32_t> draw() const;

private:
  Gpu& gpu_;
  HostBuffer pixels_;
  VkCommandBuffer commands_;
};

// A folder that is empty at first, and goes with the test.
class Shelf : Interface {
public:
  Shelf();
  ~Shelf() override;

  [[nodiscard]] std::set<Path> entries() const;
  // Grows with every attempt to store, so it stands still only while nothing is compiled.
  [[nodiscard]] uintmax_t usage() const { return file_size(folder / "lavasync-usage"); }
  [[nodiscard]] Environment environment(Environment more = {}) const;
  [[nodiscard]] std::unique_ptr<Gpu> device(const Environment& more = {}) const { return gpuWith(environment(more)); }
  // Compiles that shader, which must be new here.
  [[nodiscard]] Path store(uint32_t number) const;

  Path folder;
};

// For a process that has no device yet.
template <typename Function> void loadAndIntercept(Function* original, Function* replacement) {
  gpuWith({{L"LAVASYNC_SHADER_CACHE", L"off"}});
  intercept(original, replacement);
}

// Runs shader 7 in a new process, with its log on, and gives what it printed. `spoil` runs before the device is made.
std::string logOfRun(Environment environment, void (*spoil)() = nullptr);

} // namespace lavasync::tests
