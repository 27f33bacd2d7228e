#include "vulkan/presenting/stage.h"

#include <algorithm>

namespace lavasync::tests::presenting {
namespace {

constexpr uint32_t kAlpha = 0xff000000;

Gpu presentingGpu(Platform platform) {
  VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT maintenance{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT, nullptr, VK_TRUE};
  GpuOptions options{.instanceExtensions = {"VK_KHR_get_surface_capabilities2", "VK_KHR_surface_protected_capabilities",
                                            "VK_EXT_surface_maintenance1", "VK_EXT_swapchain_colorspace"},
                     .deviceExtensions = {"VK_KHR_incremental_present", "VK_KHR_swapchain_mutable_format",
                                          "VK_EXT_swapchain_maintenance1"},
                     .features = &maintenance,
                     .allQueues = true};
  if (platform == Platform::Headless) options.instanceExtensions.push_back("VK_EXT_headless_surface");
  return Gpu(options);
}

Surface owned(Gpu& gpu, VkSurfaceKHR surface) {
  return {surface, [&gpu](VkSurfaceKHR done) { gpu.vkDestroySurfaceKHR(gpu.instance, done, nullptr); }};
}

void changeLayout(Gpu& gpu, VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to) {
  const VkImageMemoryBarrier change{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                    .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT,
                                    .oldLayout = from,
                                    .newLayout = to,
                                    .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                    .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                    .image = image,
                                    .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
  gpu.vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                           nullptr, 0, nullptr, 1, &change);
}

VkBufferImageCopy wholeImage(VkExtent2D extent) {
  return {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {extent.width, extent.height, 1}};
}

} // namespace

Pixels pattern(uint8_t seed, VkExtent2D extent) {
  Pixels pixels;
  for (uint32_t y = 0; y < extent.height; ++y) {
    for (uint32_t x = 0; x < extent.width; ++x) pixels.push_back(x << 16U | y << 8U | seed);
  }
  return pixels;
}

Window::Window()
    : handle_(CreateWindowExW(WS_EX_TOPMOST, L"STATIC", L"", WS_POPUP | WS_VISIBLE, 20, 10, kExtent.width,
                              kExtent.height, nullptr, nullptr, nullptr, nullptr)) {
  require(handle_ != nullptr, "cannot create a window");
}

void Window::resize(VkExtent2D extent) const {
  SetWindowPos(handle(), nullptr, 0, 0, static_cast<int>(extent.width), static_cast<int>(extent.height),
               SWP_NOMOVE | SWP_NOZORDER);
}

Pixels Window::shown(VkExtent2D extent) const {
  Pixels pixels;
  HDC context = GetDC(handle());
  for (int y = 0; y < static_cast<int>(extent.height); ++y) {
    for (int x = 0; x < static_cast<int>(extent.width); ++x) {
      pixels.push_back(_byteswap_ulong(GetPixel(context, x, y)) >> 8U);
    }
  }
  ReleaseDC(handle(), context);
  return pixels;
}

Surface windowSurface(Gpu& gpu, HWND window) {
  const VkWin32SurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_WIN32_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                         GetModuleHandleW(nullptr), window};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  require(gpu.vkCreateWin32SurfaceKHR(gpu.instance, &info, nullptr, &surface), "vkCreateWin32SurfaceKHR");
  return owned(gpu, surface);
}

Surface headlessSurface(Gpu& gpu) {
  const VkHeadlessSurfaceCreateInfoEXT info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  require(LAVASYNC_VK(gpu, vkCreateHeadlessSurfaceEXT)(gpu.instance, &info, nullptr, &surface),
          "vkCreateHeadlessSurfaceEXT");
  return owned(gpu, surface);
}

VkSurfaceCapabilitiesKHR capabilitiesOf(Gpu& gpu, const Surface& surface) {
  VkSurfaceCapabilitiesKHR capabilities{};
  require(gpu.vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu.physical, surface.get(), &capabilities),
          "vkGetPhysicalDeviceSurfaceCapabilitiesKHR");
  return capabilities;
}

std::vector<VkSurfaceFormatKHR> formatsOf(Gpu& gpu, const Surface& surface) {
  return enumerate<VkSurfaceFormatKHR>(LAVASYNC_VK(gpu, vkGetPhysicalDeviceSurfaceFormatsKHR), gpu.physical,
                                       surface.get());
}

VkSwapchainCreateInfoKHR swapchainInfo(const Surface& surface, VkExtent2D extent) {
  return {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
          .surface = surface.get(),
          .minImageCount = 4,
          .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
          .imageExtent = extent,
          .imageArrayLayers = 1,
          .imageUsage =
              VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
          .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
          .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
          .presentMode = VK_PRESENT_MODE_FIFO_KHR};
}

VkResult tryMakeSwapchain(Gpu& gpu, const VkSwapchainCreateInfoKHR& info, const VkAllocationCallbacks* allocator) {
  VkSwapchainKHR made = VK_NULL_HANDLE;
  const VkResult result = gpu.vkCreateSwapchainKHR(gpu.device, &info, allocator, &made);
  if (result == VK_SUCCESS) gpu.vkDestroySwapchainKHR(gpu.device, made, allocator);
  return result;
}

VkCommandBuffer drawing(Gpu& gpu, VkImage image, const std::function<void(VkCommandBuffer)>& commands) {
  return gpu.record([&](VkCommandBuffer buffer) {
    barrier(gpu, buffer, image, Handover::Discard);
    commands(buffer);
    changeLayout(gpu, buffer, image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
  });
}

VkCommandBuffer painting(Gpu& gpu, VkImage image, const Pixels& pixels, VkExtent2D extent) {
  const HostBuffer source = HostBuffer::make(gpu, pixels.size() * sizeof(uint32_t));
  std::ranges::transform(pixels, source.words.begin(), [](uint32_t pixel) { return pixel | kAlpha; });
  const VkBufferImageCopy region = wholeImage(extent);
  return drawing(gpu, image, [&](VkCommandBuffer commands) {
    gpu.vkCmdCopyBufferToImage(commands, source.buffer, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
}

Swapchain::Swapchain(Gpu& gpu, const VkSwapchainCreateInfoKHR& info) : gpu_(&gpu), extent_(info.imageExtent) {
  VkSwapchainKHR made = VK_NULL_HANDLE;
  require(gpu.vkCreateSwapchainKHR(gpu.device, &info, nullptr, &made), "vkCreateSwapchainKHR");
  handle_.reset(made, [&gpu](VkSwapchainKHR done) { gpu.vkDestroySwapchainKHR(gpu.device, done, nullptr); });
  images_ = enumerate<VkImage>(gpu.vkGetSwapchainImagesKHR, gpu.device, made);
  ready_.reset(makeFence(gpu), [&gpu](VkFence done) { gpu.destroy(done); });
}

Acquired Swapchain::tryAcquire(uint64_t timeout) const {
  Acquired acquired;
  VkFence ready = ready_.get();
  acquired.result = gpu_->vkAcquireNextImageKHR(gpu_->device, handle(), timeout, nullptr, ready, &acquired.index);
  if (acquired.result == VK_SUCCESS || acquired.result == VK_SUBOPTIMAL_KHR) {
    await(*gpu_, ready);
    require(gpu_->vkResetFences(gpu_->device, 1, &ready), "vkResetFences");
  }
  return acquired;
}

uint32_t Swapchain::acquire() const {
  const Acquired acquired = tryAcquire();
  require(acquired.result, "vkAcquireNextImageKHR");
  return acquired.index;
}

void Swapchain::acquireAll() const {
  std::set<uint32_t> held;
  while (held.size() < images_.size()) require(held.insert(acquire()).second, "an image was acquired twice");
}

std::future<Acquired> Swapchain::blockedAcquire(uint64_t timeout) const {
  std::future<Acquired> result = std::async(std::launch::async, [=, this] { return tryAcquire(timeout); });
  EXPECT_EQ(result.wait_for(kGlance), std::future_status::timeout) << "the acquire does not block";
  return result;
}

VkResult Swapchain::present(uint32_t index, VkSemaphore wait, const void* next) const {
  VkSwapchainKHR self = handle();
  const VkPresentInfoKHR info{
      VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, next, wait != VK_NULL_HANDLE ? 1U : 0U, &wait, 1, &self, &index};
  return gpu_->vkQueuePresentKHR(gpu_->queue, &info);
}

VkResult Swapchain::presentAfter(VkCommandBuffer commands, uint32_t index, const void* next) const {
  VkSemaphore drawn = makeSemaphore(*gpu_, kBinary);
  VkFence done = submit(*gpu_, {.commands = {commands}, .signals = {{drawn}}});
  const VkResult result = present(index, drawn, next);
  await(*gpu_, done);
  return result;
}

VkResult Swapchain::show(uint32_t index, const Pixels& pixels, const void* next) const {
  return presentAfter(painting(*gpu_, images_.at(index), pixels, extent_), index, next);
}

VkResult Swapchain::release(uint32_t index) const {
  const VkReleaseSwapchainImagesInfoEXT info{VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr, handle(), 1,
                                             &index};
  return LAVASYNC_VK(*gpu_, vkReleaseSwapchainImagesEXT)(gpu_->device, &info);
}

Pixels Swapchain::read(uint32_t index) const {
  Gpu& gpu = *gpu_;
  const HostBuffer copy = HostBuffer::make(gpu, sizeof(uint32_t) * extent_.width * extent_.height);
  const VkBufferImageCopy region = wholeImage(extent_);
  VkImage image = images_.at(index);
  VkCommandBuffer reading = gpu.record([&](VkCommandBuffer commands) {
    changeLayout(gpu, commands, image, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, VK_IMAGE_LAYOUT_GENERAL);
    gpu.vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, copy.buffer, 1, &region);
    barrier(gpu, commands, copy.buffer);
  });
  await(gpu, submit(gpu, {.commands = {reading}}));
  Pixels pixels(copy.words.begin(), copy.words.end());
  for (uint32_t& pixel : pixels) pixel &= ~kAlpha;
  return pixels;
}

Stage::Stage(Platform platform)
    : gpu(presentingGpu(platform)),
      surface(platform == Platform::Win32 ? windowSurface(gpu, window.handle()) : headlessSurface(gpu)) {}

void Stage::TearDown() { EXPECT_EQ(gpu.takeMessages(), std::vector<std::string>()); }

} // namespace lavasync::tests::presenting
