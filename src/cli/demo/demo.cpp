// `lavasync demo`: a producer process draws frames into one shared image, and a consumer process copies each out and
// compares it with its own drawing. Nothing but two shared semaphores keeps them in step.
#include "cli/commands.h"
#include "cli/demo/picture.h"
#include "cli/launch/selection.h"
#include "client/peer.h"
#include "client/pipeline.h"
#include "client/resources.h"
#include "lava.frag.h"

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace lavasync::cli {
namespace {

using namespace client;

constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkExtent2D kExtent{192, 108};
constexpr size_t kPixels = size_t{kExtent.width} * kExtent.height;
constexpr uint32_t kFrames = 60;
constexpr uint32_t kFramesShown = 4;
constexpr std::array kHandleTypes{kOpaque, kKmt, kD3d12};

// One process's objects.
struct Stage {
  VkImage image = VK_NULL_HANDLE;
  VkSemaphore drawn = VK_NULL_HANDLE;  // Reaches n when frame n is in the image.
  VkSemaphore copied = VK_NULL_HANDLE; // Reaches n when frame n may be drawn over.
};

struct Tally {
  uint32_t stale = 0;
  uint32_t torn = 0;
};

VkImage makeFrame(Gpu& gpu, VkFlags handleType) {
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  return makeImage(gpu, imageInfo(kFormat, kExtent.width, kExtent.height, kUsage), handleType);
}

void draw(Gpu& gpu, VkCommandBuffer commands, VkImage image, uint32_t frame, uint32_t row) {
  static const Pipeline kPipeline = Pipeline::fragment(gpu, lava_frag, {}, {kFormat});
  barrier(gpu, commands, image, Handover::Discard);
  kPipeline.bind(gpu, commands, {}, {frame, kExtent.width, kExtent.height, row});
  kPipeline.draw(gpu, commands, makeView(gpu, image, kFormat, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}), kExtent);
}

void copyOut(Gpu& gpu, VkCommandBuffer commands, VkImage image, const HostBuffer& film, uint32_t frame) {
  const VkBufferImageCopy region{.bufferOffset = (frame - 1) * kPixels * 4,
                                 .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {kExtent.width, kExtent.height, 1}};
  gpu.vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, film.buffer, 1, &region);
  barrier(gpu, commands, film.buffer);
}

void produce(Gpu& gpu, const Stage& stage, uint32_t row) {
  for (uint32_t frame = 1; frame <= kFrames; ++frame) {
    VkCommandBuffer drawing = gpu.record([&](VkCommandBuffer commands) {
      draw(gpu, commands, stage.image, frame, row);
      barrier(gpu, commands, stage.image, Handover::ToExternal);
    });
    submit(gpu, {{{stage.copied, frame - 1}}, {drawing}, {{stage.drawn, frame}}});
  }
}

// Submits every copy before the producer has drawn anything.
HostBuffer consume(Gpu& gpu, const Stage& stage, bool skipWait) {
  const HostBuffer film = HostBuffer::make(gpu, kFrames * kPixels * 4);
  for (uint32_t frame = 1; frame <= kFrames; ++frame) {
    Batch batch{.commands = {gpu.record([&](VkCommandBuffer commands) {
                  barrier(gpu, commands, stage.image, Handover::FromExternal);
                  copyOut(gpu, commands, stage.image, film, frame);
                })},
                .signals = {{stage.copied, frame}}};
    if (!skipWait) batch.waits = {{stage.drawn, frame}};
    submit(gpu, batch);
  }
  return film;
}

// The consumer's.
Picture& picture() {
  static Picture grid({kExtent.width, kExtent.height}, {kFramesShown, kHandleTypes.size()});
  return grid;
}

Tally compare(Gpu& gpu, const HostBuffer& film, uint32_t row) {
  const HostBuffer expected = HostBuffer::make(gpu, film.words.size_bytes());
  VkImage own = makeFrame(gpu, 0);
  back(gpu, own);
  await(gpu, submit(gpu, {.commands = {gpu.record([&](VkCommandBuffer commands) {
                            for (uint32_t frame = 1; frame <= kFrames; ++frame) {
                              draw(gpu, commands, own, frame, row);
                              barrier(gpu, commands, own, Handover::None);
                              copyOut(gpu, commands, own, expected, frame);
                            }
                          })}}));
  Tally tally;
  for (uint32_t index = 0; index < kFrames; ++index) {
    const std::span pixels = film.words.subspan(index * kPixels, kPixels);
    if (index % (kFrames / kFramesShown) == 0) picture().place(index / (kFrames / kFramesShown), row, pixels);
    if (std::ranges::equal(pixels, expected.words.subspan(index * kPixels, kPixels))) continue;
    // The shader puts the frame's number into every pixel's alpha.
    const auto [least, most] = std::ranges::minmax(pixels);
    ++(least >> 24U == most >> 24U && least >> 24U != index + 1 ? tally.stale : tally.torn);
  }
  return tally;
}

Tally handOverFrames(Peer& producer, Peer& consumer, uint32_t row, bool skipWait) {
  const VkFlags type = kHandleTypes.at(row);
  const VkFlags memoryType = type == kKmt ? kKmt : kOpaque;
  const Stage made = producer.run([=](Gpu& gpu) {
    return Stage{makeFrame(gpu, memoryType), makeSemaphore(gpu, kTimeline, {type}),
                 makeSemaphore(gpu, kTimeline, {type})};
  });
  std::array handles = producer.run([=](Gpu& gpu) {
    return std::array{exportOf(gpu, back(gpu, made.image, {.as = {memoryType}}), memoryType),
                      exportOf(gpu, made.drawn, type), exportOf(gpu, made.copied, type)};
  });
  for (Import& handle : handles) handle = consumer.receive(handle, producer);

  const HostBuffer film = consumer.run([=](Gpu& gpu) {
    const Stage stage{makeFrame(gpu, memoryType), importSemaphore(gpu, kTimeline, handles[1]),
                      importSemaphore(gpu, kTimeline, handles[2])};
    back(gpu, stage.image, {.from = handles[0]});
    return consume(gpu, stage, skipWait);
  });
  producer.run([=](Gpu& gpu) { produce(gpu, made, row); });
  return consumer.run([=](Gpu& gpu) { return compare(gpu, film, row); });
}

} // namespace

int demo(const DemoOptions& options) {
  const Selection selection;
  Peer producer;
  Peer consumer;
  std::cout << "Device: " << selection.offer().device << "\nDriver: " << shown(ownDriver()) << "\nProcess "
            << producer.pid() << " draws and process " << consumer.pid() << " checks.\n\n"
            << "handle type       frames  stale  torn\n";
  bool good = true;
  for (uint32_t row = 0; row < kHandleTypes.size(); ++row) {
    const Tally tally = handOverFrames(producer, consumer, row, options.skipWait);
    good = good && tally.stale + tally.torn == 0;
    std::cout << std::left << std::setw(18) << handleTypeName(kHandleTypes.at(row)) << std::right << std::setw(6)
              << kFrames << std::setw(7) << tally.stale << std::setw(6) << tally.torn
              << (tally.stale + tally.torn == 0 ? "  ok\n" : "  FAILED\n") << std::flush;
  }
  consumer.run([path = Text(narrow(options.output.wstring()))] { picture().save(widen(path.str())); });
  std::cout << "\nFrames: " << shown(options.output) << '\n';
  return good ? kSuccess : kFailed;
}

} // namespace lavasync::cli
