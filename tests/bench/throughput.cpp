// Whether waiting takes time from rendering.
#include "bench/measure.h"
#include "client/pipeline.h"
#include "client/resources.h"
#include "grind.comp.h"
#include "lava.frag.h"

#include <thread>

namespace lavasync::tests {
namespace {

VkCommandBuffer rendering(Gpu& gpu) {
  constexpr uint32_t kSide = 512;
  constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;
  VkImage image = makeImage(gpu, imageInfo(kFormat, kSide, kSide, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT));
  back(gpu, image);
  const Pipeline pipeline = Pipeline::fragment(gpu, lava_frag, {}, {kFormat});
  return gpu.record([&](VkCommandBuffer commands) {
    barrier(gpu, commands, image, Handover::Discard);
    pipeline.bind(gpu, commands, {}, {1, kSide, kSide, 0});
    pipeline.draw(gpu, commands, makeView(gpu, image, kFormat, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}),
                  {kSide, kSide});
  });
}

VkCommandBuffer computing(Gpu& gpu, uint32_t groups) {
  const Binding results{.buffer = HostBuffer::make(gpu, VkDeviceSize{groups} * 64 * 4).buffer};
  const Pipeline pipeline = Pipeline::compute(gpu, grind_comp, {&results.type, 1});
  return gpu.record([&](VkCommandBuffer commands) {
    pipeline.bind(gpu, commands, {results}, {});
    gpu.vkCmdDispatch(commands, groups, 1, 1);
  });
}

enum class Company : uint8_t { None, Thread, Process };
constexpr int kFrames = 30;

void followFrames(Gpu& gpu, VkSemaphore semaphore) {
  for (uint64_t frame = 1; frame <= kFrames + kFrames / 10; ++frame) await(gpu, Step{semaphore, frame});
}

// The time of a frame, for which the company waits as well.
Samples frames(Bench& bench, Gpu& gpu, bool compute, Company company) {
  VkCommandBuffer work = compute ? computing(gpu, 512) : rendering(gpu);
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {company == Company::Process ? kOpaque : 0});
  std::jthread thread;
  if (company == Company::Thread) thread = std::jthread([&] { followFrames(gpu, semaphore); });
  if (company == Company::Process) {
    bench.peers[0].start([import = bench.peers[0].receive(exportOf(gpu, semaphore, kOpaque))](Gpu& theirs) {
      followFrames(theirs, importSemaphore(theirs, kTimeline, import));
    });
  }
  uint64_t frame = 0;
  Samples samples = sample(kFrames, [&] { await(gpu, submit(gpu, {{}, {work}, {{semaphore, ++frame}}})); });
  if (company == Company::Process) bench.peers[0].finish();
  thread = {};
  gpu.destroyAll();
  return samples;
}

} // namespace

VkCommandBuffer renderedFrame(Gpu& gpu) { return rendering(gpu); }
VkCommandBuffer smallDispatch(Gpu& gpu) { return computing(gpu, 1); }

void measureThroughput(Bench& bench) {
  for (const bool compute : {false, true}) {
    for (const Company company : {Company::None, Company::Thread, Company::Process}) {
      const std::string row =
          std::string(compute ? "Compute" : "Rendering") +
          std::array{", alone", ", a thread waiting", ", a process waiting"}.at(static_cast<size_t>(company));
      // Stock lavapipe cannot share, so its company is a thread in both cases.
      bench.compareWithStock(
          row,
          [&](Gpu& gpu) {
            return frames(bench, gpu, compute,
                          &gpu != &bench.ours && company == Company::Process ? Company::Thread : company);
          },
          1.03, kRoundsOfCloseRace);
    }
  }
}

} // namespace lavasync::tests
