// A producer hands frames in a shared buffer to a consumer in another process.
#include "programs.h"

namespace lavasync::mistakes {
namespace {

// One side's view of what they share. Both semaphores count frames.
struct Link {
  VkBuffer buffer = VK_NULL_HANDLE;
  VkSemaphore drawn = VK_NULL_HANDLE;
  VkSemaphore other = VK_NULL_HANDLE;
};

std::pair<Link, Link> connect(const Stage& stage) {
  const std::array names{Name::unique(), Name::unique(), Name::unique()};
  const Link producers = stage.producer.run([=](Gpu& gpu) {
    const Link link{makeBuffer(gpu, kBytes, kOpaque), makeSemaphore(gpu, kTimeline, {kOpaque, names[1]}),
                    makeSemaphore(gpu, kTimeline, {kOpaque, names[2]})};
    giveName(gpu, link.drawn, "drawn");
    giveName(gpu, link.other, "other");
    back(gpu, link.buffer, {.as = {kOpaque, names[0]}});
    return link;
  });
  const Link consumers = stage.consumer.run([=](Gpu& gpu) {
    const Link link{makeBuffer(gpu, kBytes, kOpaque), importSemaphore(gpu, kTimeline, {kOpaque, nullptr, names[1]}),
                    importSemaphore(gpu, kTimeline, {kOpaque, nullptr, names[2]})};
    back(gpu, link.buffer, {.from = {kOpaque, nullptr, names[0]}});
    return link;
  });
  return {producers, consumers};
}

// `awaited(link, frame, mended)` is what the consumer waits for.
template <typename Awaited> bool handOver(const Stage& stage, const Awaited& awaited) {
  const auto links = connect(stage);
  return everyFrame([&](uint32_t frame) {
    stage.producer.run([=, link = links.first](Gpu& gpu) {
      signal(gpu, link.other, frame); // It has begun the frame.
      submit(gpu, {.commands = {filling(gpu, link.buffer, frame)}, .signals = {{link.drawn, frame}}});
    });
    return stage.consumer.run([=, link = links.second, mended = stage.mended](Gpu& gpu) {
      doOtherWork();
      return readsAs(gpu, link.buffer, frame, awaited(link, frame, mended));
    });
  });
}

bool noWait(const Stage& stage) {
  return handOver(stage, [](const Link& link, uint32_t frame, bool mended) {
    return mended ? std::vector<Step>{{link.drawn, frame}} : std::vector<Step>{};
  });
}

bool lastFramesValue(const Stage& stage) {
  return handOver(stage, [](const Link& link, uint32_t frame, bool mended) {
    return std::vector<Step>{{link.drawn, mended ? frame : frame - 1}};
  });
}

bool wrongSemaphore(const Stage& stage) {
  return handOver(stage, [](const Link& link, uint32_t frame, bool mended) {
    return std::vector<Step>{{mended ? link.drawn : link.other, frame}};
  });
}

// The consumer waits as it should, and says when it has read. The producer does not listen.
bool earlyOverwrite(const Stage& stage) {
  const auto links = connect(stage);
  std::array<HostBuffer, kFrames> seen{};
  for (uint32_t frame = 1; frame <= kFrames; ++frame) {
    stage.producer.run([=, link = links.first, mended = stage.mended](Gpu& gpu) {
      Batch batch{.commands = {filling(gpu, link.buffer, frame)}, .signals = {{link.drawn, frame}}};
      if (mended) batch.waits = {{link.other, frame - 1}};
      await(gpu, submit(gpu, batch));
    });
    seen.at(frame - 1) = stage.consumer.run([=, link = links.second](Gpu& gpu) {
      const HostBuffer copy = HostBuffer::make(gpu, kBytes);
      submit(gpu, {{{link.drawn, frame}}, {copying(gpu, link.buffer, copy.buffer)}, {{link.other, frame}}});
      return copy;
    });
    doOtherWork();
  }
  return stage.consumer.run([=, link = links.second](Gpu& gpu) {
    await(gpu, Step{link.other, kFrames});
    return everyFrame([&](uint32_t frame) { return shows(seen.at(frame - 1).words, frame); });
  });
}

} // namespace

std::vector<Program> betweenProcesses() {
  return {{"no-wait", noWait},
          {"last-frames-value", lastFramesValue},
          {"wrong-semaphore", wrongSemaphore},
          {"early-overwrite", earlyOverwrite}};
}

} // namespace lavasync::mistakes
