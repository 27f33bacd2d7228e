// A producer process draws frames into one shared image, and a consumer process copies each out. Nothing but two shared
// semaphores keeps them in step.
#include "cli/demo/frames.h"

namespace lavasync::cli {
namespace {

using namespace client;

// One process's objects.
struct Stage {
  VkImage image = VK_NULL_HANDLE;
  VkSemaphore drawn = VK_NULL_HANDLE;  // Reaches n when frame n is in the image.
  VkSemaphore copied = VK_NULL_HANDLE; // Reaches n when frame n may be drawn over.
};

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

} // namespace

Tally handOverToVulkan(Peer& producer, Peer& consumer, uint32_t row, bool skipWait) {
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
  return consumer.run([=](Gpu& gpu) { return compare(gpu, film.words, row, false); });
}

} // namespace lavasync::cli
