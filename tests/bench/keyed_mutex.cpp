// A Direct3D 11 program on DXVK hands a texture to another process, and gets it back.
#include "bench/measure.h"
#include "client/d3d11.h"

namespace lavasync::tests {
namespace {

using d3d11::Texture;

constexpr VkExtent2D kTile{64, 64};
constexpr int kLaps = 3000;

void answerInDirect3d(const Import& shared, bool draws) {
  const Texture texture = Texture::open(shared);
  sample(kLaps, [&] {
    texture.acquire(1);
    if (draws) texture.paint({0, 1, 0, 1});
    texture.release(0);
  });
  texture.destroy();
}

void answerInVulkan(Gpu& gpu, const Import& shared) {
  const VkImageCreateInfo info =
      imageInfo(VK_FORMAT_B8G8R8A8_UNORM, kTile.width, kTile.height, VK_IMAGE_USAGE_SAMPLED_BIT);
  VkDeviceMemory memory = d3d11::Imported::make(gpu, info, shared).memory;
  const Batch batch{.commands = {smallCommands(gpu)}, .acquires = {{memory, 1}}, .releases = {{memory, 0}}};
  sample(kLaps, [&] {
    require(trySubmit(gpu, {&batch, 1}, VK_NULL_HANDLE), "vkQueueSubmit");
    require(gpu.vkQueueWaitIdle(gpu.queue), "vkQueueWaitIdle");
  });
  gpu.destroyAll();
}

Samples roundTrip(Peer& other, bool vulkan, bool draws) {
  const Texture texture = Texture::make(d3d11::describe(DXGI_FORMAT_B8G8R8A8_UNORM, kTile, {}));
  other.start([=, shared = other.receive(texture.share())](Gpu& gpu) {
    vulkan ? answerInVulkan(gpu, shared) : answerInDirect3d(shared, draws);
  });
  Samples samples = sample(kLaps, [&] {
    texture.acquire(0);
    if (draws) texture.paint({1, 0, 0, 1});
    texture.release(1);
  });
  other.finish();
  texture.destroy();
  return samples;
}

} // namespace

void measureKeyedMutex(Bench& bench) {
  if (!bench.ours.has("VK_KHR_win32_keyed_mutex")) return;
  const auto row = [&](const char* name, bool vulkan, bool draws, std::optional<double> target) {
    bench.compare(std::string("Keyed mutex round trip, ") + name,
                  [&] { return roundTrip(bench.peers[0], vulkan, draws); },
                  {{"raw events", [&] { return roundTripByEvents(bench); }, target}});
  };
  row("between Direct3D 11 processes", false, false, 0.5);
  row("to a Vulkan batch with a command buffer", true, false, 0.5);
  row("each side clearing the texture", false, true, {});
}

} // namespace lavasync::tests
