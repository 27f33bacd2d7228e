// Mistakes that need no second process.
#include "programs.h"

namespace lavasync::mistakes {
namespace {

bool hostReadsEarly(Gpu& gpu, bool mended) {
  const HostBuffer result = HostBuffer::make(gpu, kBytes);
  return everyFrame([&](uint32_t frame) {
    VkFence done = submit(gpu, {.commands = {filling(gpu, result.buffer, frame)}});
    doOtherWork();
    if (mended) await(gpu, done);
    const bool right = shows(result.words, frame);
    await(gpu, done);
    return right;
  });
}

bool hostRewritesItsUpload(Gpu& gpu, bool mended) {
  const HostBuffer upload = HostBuffer::make(gpu, kBytes);
  const HostBuffer result = HostBuffer::make(gpu, kBytes);
  std::ranges::fill(upload.words, 1);
  return everyFrame([&](uint32_t frame) {
    VkFence done = submit(gpu, {.commands = {copying(gpu, upload.buffer, result.buffer)}});
    doOtherWork();
    if (mended) await(gpu, done);
    std::ranges::fill(upload.words, frame + 1);
    await(gpu, done);
    return shows(result.words, frame);
  });
}

// Both queues are of one family, so the buffer needs no transfer of ownership.
bool noWaitBetweenQueues(Gpu& gpu, bool mended) {
  VkBuffer buffer = HostBuffer::make(gpu, kBytes).buffer;
  VkSemaphore uploaded = makeSemaphore(gpu, kTimeline);
  return everyFrame([&](uint32_t frame) {
    gpu.use(1);
    submit(gpu, {.commands = {filling(gpu, buffer, frame)}, .signals = {{uploaded, frame}}});
    gpu.use(0);
    doOtherWork();
    return readsAs(gpu, buffer, frame, mended ? std::vector<Step>{{uploaded, frame}} : std::vector<Step>{});
  });
}

template <bool (*Body)(Gpu&, bool)> bool inProducer(const Stage& stage) {
  return stage.producer.run([mended = stage.mended](Gpu& gpu) { return Body(gpu, mended); });
}

} // namespace

std::vector<Program> inOneProcess() {
  return {{"host-reads-early", inProducer<hostReadsEarly>},
          {"host-rewrites-its-upload", inProducer<hostRewritesItsUpload>},
          {"no-wait-between-queues", inProducer<noWaitBetweenQueues>}};
}

} // namespace lavasync::mistakes
