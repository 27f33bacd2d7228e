// Windows, surfaces and swapchains that destroy themselves, and the fixtures that the tests of presenting start with.
#pragma once

#include "support/fixture.h"

inline bool operator==(VkExtent2D left, VkExtent2D right) {
  return left.width == right.width && left.height == right.height;
}
inline void PrintTo(VkExtent2D extent, std::ostream* out) { *out << extent.width << "x" << extent.height; }

namespace lavasync::tests::presenting {

// The width is odd, so that an image's rows are padded.
constexpr VkExtent2D kExtent{61, 37};
// Row by row, as 0xRRGGBB.
using Pixels = std::vector<uint32_t>;

// No two pixels of it are alike, and none is like that of another seed.
Pixels pattern(uint8_t seed, VkExtent2D extent = kExtent);

// Visible, with no frame, and kExtent in size.
class Window {
public:
  Window();
  [[nodiscard]] HWND handle() const { return handle_.get(); }
  void resize(VkExtent2D extent) const;
  void destroy() { handle_.reset(); }
  [[nodiscard]] Pixels shown(VkExtent2D extent = kExtent) const;

private:
  std::unique_ptr<std::remove_pointer_t<HWND>, Releaser<DestroyWindow>> handle_;
};

using Surface = std::shared_ptr<std::remove_pointer_t<VkSurfaceKHR>>;
Surface windowSurface(Gpu& gpu, HWND window);
Surface headlessSurface(Gpu& gpu);

VkSurfaceCapabilitiesKHR capabilitiesOf(Gpu& gpu, const Surface& surface);
std::vector<VkSurfaceFormatKHR> formatsOf(Gpu& gpu, const Surface& surface);
// Four images of B8G8R8A8_UNORM, which can be drawn to and copied.
VkSwapchainCreateInfoKHR swapchainInfo(const Surface& surface, VkExtent2D extent = kExtent);
// Destroys at once what it makes.
VkResult tryMakeSwapchain(Gpu& gpu, const VkSwapchainCreateInfoKHR& info,
                          const VkAllocationCallbacks* allocator = nullptr);

// Commands that write an image, which they find in the general layout, and leave it ready to present.
VkCommandBuffer drawing(Gpu& gpu, VkImage image, const std::function<void(VkCommandBuffer)>& commands);
VkCommandBuffer painting(Gpu& gpu, VkImage image, const Pixels& pixels, VkExtent2D extent = kExtent);

struct Acquired {
  VkResult result = VK_SUCCESS;
  uint32_t index = UINT32_MAX;
};

class Swapchain {
public:
  Swapchain(Gpu& gpu, const VkSwapchainCreateInfoKHR& info);
  [[nodiscard]] VkSwapchainKHR handle() const { return handle_.get(); }
  [[nodiscard]] const std::vector<VkImage>& images() const { return images_; }

  // The image is ready when these return.
  [[nodiscard]] Acquired tryAcquire(uint64_t timeout = kPatience.count()) const;
  [[nodiscard]] uint32_t acquire() const;
  void acquireAll() const;
  // An acquire on another thread, which has been seen to block.
  [[nodiscard]] std::future<Acquired> blockedAcquire(uint64_t timeout = kPatience.count()) const;

  [[nodiscard]] VkResult present(uint32_t index, VkSemaphore wait = VK_NULL_HANDLE, const void* next = nullptr) const;
  // Presents once the commands have run.
  [[nodiscard]] VkResult presentAfter(VkCommandBuffer commands, uint32_t index, const void* next = nullptr) const;
  [[nodiscard]] VkResult show(uint32_t index, const Pixels& pixels, const void* next = nullptr) const;
  [[nodiscard]] VkResult release(uint32_t index) const;
  // What a reacquired image holds.
  [[nodiscard]] Pixels read(uint32_t index) const;

private:
  Gpu* gpu_;
  VkExtent2D extent_;
  std::shared_ptr<std::remove_pointer_t<VkSwapchainKHR>> handle_;
  std::vector<VkImage> images_;
  std::shared_ptr<std::remove_pointer_t<VkFence>> ready_;
};

enum class Platform : uint8_t { Win32, Headless };

// A device with every extension for presenting, and a surface.
class Stage : public testing::Test {
protected:
  explicit Stage(Platform platform = Platform::Win32);
  // Fails the test if the driver has logged anything that the test did not expect.
  void TearDown() override;

  Gpu gpu;
  Window window;
  Surface surface;
};

// For tests that hold on either platform.
class EitherStage : public testing::WithParamInterface<Platform>, public Stage {
public:
  static auto platforms() { return testing::Values(Platform::Win32, Platform::Headless); }
  static std::string nameCase(const testing::TestParamInfo<Platform>& info) {
    return info.param == Platform::Win32 ? "Win32" : "Headless";
  }

protected:
  EitherStage() : Stage(GetParam()) {}
};

} // namespace lavasync::tests::presenting
