// One texture, drawn on in turn. Its keyed mutex takes it from Direct3D 11 to Vulkan, and a semaphore on to OpenGL.
#include "cli/demo/frames.h"
#include "client/d3d11.h"

#include <algorithm>

namespace lavasync::cli {
namespace {

using namespace client;
using d3d11::Texture;

constexpr VkExtent2D kVulkansPart{kExtent.width, 58};
constexpr size_t kVulkansPixels = size_t{kVulkansPart.width} * kVulkansPart.height;
constexpr uint32_t kRelayedFrame = 30;

// What each process saw, and left, in memory that they all map.
enum Leg : uint8_t { kNew, kAfterDirect3d, kAfterVulkan, kAfterOpenGl, kStages };
using Stages = std::array<std::array<uint32_t, kPixels>, kStages>;

Stages& stagesIn(const Name& name) {
  static const Section kSection = Section::open(name.get(), Section::Access::WriteIfAllowed);
  return *reinterpret_cast<Stages*>(kSection.bytes());
}

void keep(const Texture& texture, std::span<uint32_t> pixels) {
  texture.read(as_writable_bytes(pixels), size_t{kExtent.width} * 4);
}

// "D3D", on blue.
void drawWithDirect3d(const Texture& texture) {
  std::vector<RECT> strokes;
  for (const LONG x : {12, 72}) {
    strokes.insert(strokes.end(),
                   {{x, 67, x + 5, 97}, {x, 67, x + 18, 72}, {x, 92, x + 18, 97}, {x + 17, 71, x + 22, 93}});
  }
  strokes.insert(strokes.end(), {{42, 67, 64, 72}, {48, 80, 64, 84}, {42, 92, 64, 97}, {59, 67, 64, 97}});
  texture.paint({0.08F, 0.25F, 0.55F, 1});
  texture.paint({0.55F, 0.95F, 0.45F, 1}, strokes);
}

struct VulkansTurn {
  VkSemaphore drawn = VK_NULL_HANDLE;
  VkFence done = VK_NULL_HANDLE;
  HostBuffer film;
};

VulkansTurn drawWithVulkan(Gpu& gpu, const Import& shared, bool skipWait) {
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  const auto frame =
      d3d11::Imported::make(gpu, imageInfo(VK_FORMAT_R8G8B8A8_UNORM, kExtent.width, kExtent.height, kUsage), shared);
  VulkansTurn turn{.drawn = makeSemaphore(gpu, kBinary, {kOpaque}), .film = HostBuffer::make(gpu, kPixels * 4)};
  Batch batch{.commands = {gpu.record([&](VkCommandBuffer commands) {
                barrier(gpu, commands, frame.image, Handover::FromExternal);
                drawOver(gpu, commands, frame.image, kRelayedFrame, 0, kVulkansPart);
                barrier(gpu, commands, frame.image, Handover::None);
                copyOut(gpu, commands, frame.image, turn.film, 1);
                barrier(gpu, commands, frame.image, Handover::ToExternal);
              })},
              .signals = {{turn.drawn}}};
  // It keeps the mutex on behalf of OpenGL, which has none.
  if (!skipWait) batch.acquires = {{frame.memory, 1}};
  turn.done = submit(gpu, batch);
  if (skipWait) await(gpu, turn.done);
  return turn;
}

void judge(const Stages& stages) {
  const auto below = [&](Leg stage) { return std::span(stages.at(stage)).subspan(kVulkansPixels); };
  require(stages[kAfterDirect3d] != stages[kNew] && std::ranges::equal(below(kAfterVulkan), below(kAfterDirect3d)),
          "Vulkan did not get what Direct3D drew");
  require(std::ranges::all_of(std::span(stages[kAfterVulkan]).first(kVulkansPixels),
                              [](uint32_t pixel) { return pixel >> 24U == kRelayedFrame; }),
          "Vulkan did not draw");
  const auto keptOrLettered = [](uint32_t after, uint32_t before) {
    return after == before || after == (before | kWhite);
  };
  require(stages[kAfterOpenGl] != stages[kAfterVulkan] &&
              std::ranges::equal(stages[kAfterOpenGl], stages[kAfterVulkan], keptOrLettered),
          "OpenGL did not draw on what Vulkan drew");
}

} // namespace

void relayOneFrame(Peer& keeperOfPicture, bool skipWait) {
  const Name name = Name::unique();
  const Section section = newSection(sizeof(Stages), name);
  Peer direct3d;
  Peer vulkan;
  Peer openGl;
  const Texture texture = direct3d.run([=] {
    const Texture made = Texture::make(d3d11::describe(DXGI_FORMAT_R8G8B8A8_UNORM, kExtent, {}));
    made.acquire(0);
    keep(made, stagesIn(name)[kNew]);
    return made;
  });
  const auto sharedWith = [&](Peer& peer) {
    return peer.receive(direct3d.run([=] { return texture.share(); }), direct3d);
  };

  // The later two ask for the frame before there is one.
  const VulkansTurn turn =
      vulkan.run([=, shared = sharedWith(vulkan)](Gpu& gpu) { return drawWithVulkan(gpu, shared, skipWait); });
  const Import drawn = openGl.receive(vulkan.run([=](Gpu& gpu) { return exportOf(gpu, turn.drawn, kOpaque); }), vulkan);
  const GLuint canvas = openGl.run([=, shared = sharedWith(openGl)] {
    const GLuint imported = gl::importTexture(shared, 0, kExtent);
    gl::wait(gl::importSemaphore(drawn));
    gl::draw(lettering(136), imported, kExtent);
    LAVASYNC_GL(glFlush)();
    return imported;
  });
  direct3d.run([=] {
    drawWithDirect3d(texture);
    keep(texture, stagesIn(name)[kAfterDirect3d]);
    texture.release(1);
  });
  vulkan.run([=](Gpu& gpu) {
    await(gpu, turn.done);
    std::ranges::copy(turn.film.words, stagesIn(name)[kAfterVulkan].begin());
  });
  openGl.run([=] { std::ranges::copy(gl::pixelsOf(canvas, kPixels), stagesIn(name)[kAfterOpenGl].begin()); });

  keeperOfPicture.run([=] {
    for (uint32_t column = 0; const auto& pixels : stagesIn(name))
      picture().place(column++, kHandleTypes.size(), pixels);
  });
  judge(*reinterpret_cast<const Stages*>(section.bytes()));
}

} // namespace lavasync::cli
