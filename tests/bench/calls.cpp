// What single calls cost within one process.
#include "bench/measure.h"

#include <iostream>
#include <thread>

namespace lavasync::tests {
namespace {

Samples betweenThreads(Gpu& gpu) {
  constexpr int kTrips = 10'000;
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline);
  // It has its own copy of the handle: this one shares a cache line with what this thread writes.
  const std::jthread other([&gpu, semaphore] {
    for (uint64_t value = 1; value < uint64_t{2} * (kTrips + kTrips / 10); value += 2) {
      tryWait(gpu, {semaphore, value}, kForever);
      signal(gpu, semaphore, value + 1);
    }
  });
  uint64_t value = 0;
  return sample(kTrips, [&] {
    signal(gpu, semaphore, ++value);
    require(tryWait(gpu, {semaphore, ++value}, kForever), "vkWaitSemaphores");
  });
}

Samples emptySubmit(Gpu& gpu, uint32_t commandBuffers) {
  VkFence fence = makeFence(gpu);
  VkCommandBuffer commands = smallCommands(gpu);
  const VkSubmitInfo empty{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = commandBuffers, .pCommandBuffers = &commands};
  return sample(2000, [&] {
    require(gpu.vkQueueSubmit(gpu.queue, 1, &empty, fence), "vkQueueSubmit");
    require(tryWait(gpu, fence, kForever), "vkWaitForFences");
    gpu.vkResetFences(gpu.device, 1, &fence);
  });
}

Samples submitWithNewFence(Gpu& gpu) {
  VkCommandBuffer commands = smallCommands(gpu);
  const VkSubmitInfo batch{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  return sample(2000, [&] { submitAndWaitOnNewFence(gpu, batch); });
}

// There and back between two threads that sleep, with Windows' own condition variable.
Samples conditionVariable() {
  constexpr int kTrips = 2000;
  SRWLOCK lock = SRWLOCK_INIT;
  CONDITION_VARIABLE changed = CONDITION_VARIABLE_INIT;
  bool asked = false;
  const auto await = [&](bool wanted) {
    AcquireSRWLockExclusive(&lock);
    while (asked != wanted) SleepConditionVariableSRW(&changed, &lock, INFINITE, 0);
    ReleaseSRWLockExclusive(&lock);
  };
  const auto give = [&](bool value) {
    AcquireSRWLockExclusive(&lock);
    asked = value;
    ReleaseSRWLockExclusive(&lock);
    WakeConditionVariable(&changed);
  };
  const std::jthread worker([&] {
    for (int trip = 0; trip < kTrips + kTrips / 10; ++trip) {
      await(true);
      give(false);
    }
  });
  return sample(kTrips, [&] {
    give(true);
    await(false);
  });
}

Samples createAndDestroy(Gpu& gpu) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, kTimeline};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  return sample(20'000, [&] {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    require(gpu.vkCreateSemaphore(gpu.device, &info, nullptr, &semaphore), "vkCreateSemaphore");
    gpu.vkDestroySemaphore(gpu.device, semaphore, nullptr);
  });
}

void shareAndDestroy(Gpu& gpu) {
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
  gpu.destroy(importSemaphore(gpu, kTimeline, exportOf(gpu, semaphore, kOpaque)));
  gpu.destroy(semaphore);
}

// One section, a handle each for the program and the importer, and two views that are written to.
void bareSectionCalls() {
  const Handle created(CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE, 0, sizeof(Page), nullptr));
  const Handle imported = duplicate(duplicate(created.get()).get());
  for (HANDLE section : {created.get(), imported.get()}) {
    const std::unique_ptr<void, Releaser<UnmapViewOfFile>> view(MapViewOfFile(section, FILE_MAP_WRITE, 0, 0, 0));
    static_cast<Page*>(view.get())->counters.value.store(1);
  }
}

void measureLongWait(Gpu& gpu) {
  constexpr Nanoseconds kLength = seconds(9);
  const Nanoseconds before = cpuTimeOfThread();
  require(tryWait(gpu, {makeSemaphore(gpu, kTimeline, {kOpaque}), 1}, kLength), "a long wait", VK_TIMEOUT);
  const Nanoseconds busy = cpuTimeOfThread() - before;
  std::cout << "| A long wait | " << busy / milliseconds(1) << " ms of CPU in " << kLength / seconds(1)
            << " s | | | | under 1%: " << (busy < kLength / 100 ? "met" : "**missed**") << " |\n";
}

} // namespace

void measureCalls(Bench& bench) {
  Gpu& gpu = bench.ours;
  bench.compareWithStock("Unshared round trip between threads", betweenThreads, 1.0 / 20);
  bench.compareWithStock("Empty submit and fence wait", [](Gpu& on) { return emptySubmit(on, 0); }, 1.0 / 3);
  bench.compareWithStock("A command buffer and fence wait", [](Gpu& on) { return emptySubmit(on, 1); }, {});
  if (const std::string row = "Busy machine: a command buffer and a new fence"; bench.wants(row)) {
    const BusyMachine busy;
    bench.compare(
        row, [&] { return submitWithNewFence(gpu); },
        {{"condition variable", conditionVariable, 1.5, {Statistic::Mean}}}, kRoundsOfCloseRace);
    busy.confirm();
  }
  bench.compareWithStock("Create and destroy, unshared", createAndDestroy, 1);
  bench.compare("Create, export, import, destroy", [&] { return sample(500, [&] { shareAndDestroy(gpu); }); },
                {{"bare section calls", [] { return sample(500, bareSectionCalls); }, 2}});

  // All three together take less than the cheapest system call, so they can hold none.
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kOpaque});
  const auto threeCalls = [&] {
    const uint64_t next = valueOf(gpu, semaphore) + 1;
    signal(gpu, semaphore, next);
    require(tryWait(gpu, {semaphore, next}), "vkWaitSemaphores");
  };
  bench.compare("Read, signal with no sleeper, and met wait", [&] { return sample(1000, threeCalls, 100); },
                {{"one system call (a yield)", [] { return sample(1000, SwitchToThread, 10); }, 1}});
  if (bench.wants("A long wait")) measureLongWait(gpu);
}

} // namespace lavasync::tests
