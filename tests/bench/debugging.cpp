// What shaking and tracing cost a correct program.
#include "bench/measure.h"
#include "trace/journal.h"

namespace lavasync::tests {
namespace {

std::unique_ptr<Gpu> gpuUnder(const wchar_t* variable, const wchar_t* value) {
  SetEnvironmentVariableW(variable, value);
  auto gpu = std::make_unique<Gpu>();
  SetEnvironmentVariableW(variable, nullptr);
  return gpu;
}

Samples waitForEach(Gpu& gpu, VkCommandBuffer (*make)(Gpu&), int count) {
  VkCommandBuffer work = make(gpu);
  const VkSubmitInfo batch{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &work};
  Samples samples = sample(count, [&] { submitAndWaitOnNewFence(gpu, batch); });
  gpu.destroyAll();
  return samples;
}

// Two events.
Samples signalAndWait(Gpu& gpu) {
  Step step{makeSemaphore(gpu, kTimeline, {kOpaque})};
  const auto both = [&] {
    signal(gpu, step.semaphore, ++step.value);
    await(gpu, step);
  };
  Samples samples = sample(300, both, 100);
  gpu.destroyAll();
  return samples;
}

} // namespace

void measureDebugging(Bench& bench) {
  if (!bench.wants("Shaken") && !bench.wants("Traced")) return;
  const auto shaken = gpuUnder(L"LAVASYNC_SHAKE", L"1");
  const Name section = Name::unique();
  const auto journal = trace::Journal::create(section.get());
  const auto traced = gpuUnder(trace::kJournalVariable, section.get());
  const auto row = [&](const char* name, Gpu& gpu, const std::function<Samples(Gpu&)>& run,
                       std::optional<double> target) {
    bench.compare(name, [&] { return run(gpu); },
                  {{"plain", [&] { return run(bench.ours); }, target, {Statistic::Mean}}});
  };
  const auto frame = [](Gpu& gpu) { return waitForEach(gpu, renderedFrame, 30); };
  const auto dispatch = [](Gpu& gpu) { return waitForEach(gpu, smallDispatch, 500); };
  row("Shaken: a frame and its wait", *shaken, frame, 2);
  row("Shaken: one workgroup and its wait", *shaken, dispatch, 2);
  row("Traced: one workgroup and its wait", *traced, dispatch, {});
  row("Traced: a signal and a met wait, two events", *traced, signalAndWait, {});
}

} // namespace lavasync::tests
