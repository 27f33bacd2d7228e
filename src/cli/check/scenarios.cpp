#include "cli/check/scenarios.h"

#include "client/resources.h"

#include <algorithm>

namespace lavasync::cli {
namespace {

using namespace client;

// Exportable and importable are the same two bits for semaphores and fences.
constexpr VkFlags kBothWays =
    VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;

enum class Way : uint8_t { Permanent, Temporary, Named };

void needExtension(Peer& peer, const char* extension) {
  if (!peer.run([name = Text(extension)](Gpu& gpu) { return gpu.has(name.str()); })) {
    throw Skipped(std::string("the device lacks ") + extension);
  }
}

void needFeatures(VkFlags reported, VkFlags needed) {
  if ((reported & needed) != needed) throw Skipped("the device does not report this handle type as shareable");
}

Export exportFor(VkFlags type, Way way) {
  if (way == Way::Named && type == kKmt) throw Skipped("KMT handles have no names");
  return {type, way == Way::Named ? Name::unique() : Name(), way == Way::Named ? DWORD{GENERIC_ALL} : 0};
}

// Some drivers give an object its name only when a handle is fetched, so one is fetched and kept.
template <typename Object> Import convey(Peer& from, Peer& to, Object object, const Export& how, Way way) {
  const Import handle = from.run([=, type = how.types](Gpu& gpu) { return exportOf(gpu, object, type); });
  Import import = way == Way::Named ? Import{how.types, nullptr, how.name} : to.receive(handle, from);
  import.temporary = way == Way::Temporary;
  return import;
}

struct End {
  Peer& peer;
  VkSemaphore semaphore;
};

// The signal is submitted first, as a binary semaphore requires, and is held back behind a gate.
void handOver(const End& from, const End& to, uint64_t value, Via via) {
  const Gate gate = from.peer.run([=, step = Step{from.semaphore, value}](Gpu& gpu) {
    const Gate closed = Gate::make(gpu);
    submit(gpu, {.commands = {closed.commands}, .signals = {step}}, via);
    return closed;
  });
  VkFence done = to.peer.run([=, step = Step{to.semaphore, value}](Gpu& gpu) {
    gpu.use(3 * value % gpu.queues.size());
    VkFence fence = submit(gpu, {.waits = {step}}, via);
    gpu.use(0);
    requireBlocked(gpu, fence);
    return fence;
  });
  from.peer.run([=](Gpu& gpu) { gate.open(gpu); });
  to.peer.run([=](Gpu& gpu) { await(gpu, done); });
}

std::pair<End, End> shareSemaphore(Peer& a, Peer& b, VkSemaphoreType type, VkFlags handleType, Way way) {
  if (type == kTimeline && way == Way::Temporary) throw Skipped("Vulkan forbids a temporary import of a timeline");
  const Export how = exportFor(handleType, way);
  needSemaphores(a, type, handleType, kBothWays);
  VkSemaphore exported = a.run([=](Gpu& gpu) { return makeSemaphore(gpu, type, how); });
  const Import import = convey(a, b, exported, how, way);
  return {{a, exported}, {b, b.run([=](Gpu& gpu) { return importSemaphore(gpu, type, import); })}};
}

void queueToQueue(Peer& a, Peer& b, VkSemaphoreType type, VkFlags handleType, Way way) {
  const Via binary = handleType == kD3d12 ? Via::D3d12Struct : Via::NoValues;
  const Via via = type == kTimeline ? Via::TimelineStruct : binary;
  const auto [exporter, importer] = shareSemaphore(a, b, type, handleType, way);
  handOver(exporter, importer, 1, via);
  if (way != Way::Temporary) {
    handOver(importer, exporter, 2, via);
    handOver(exporter, importer, 3, via);
    return;
  }
  // The wait has ended the import, so this signal must stay out of the shared payload.
  b.run([=, own = importer.semaphore](Gpu& gpu) { await(gpu, submit(gpu, {.signals = {{own, 2}}}, via)); });
  const Import again = convey(a, b, exporter.semaphore, {handleType}, Way::Permanent);
  handOver(exporter, {b, b.run([=](Gpu& gpu) { return importSemaphore(gpu, type, again); })}, 2, via);
}

void waitBeforeSignal(Peer& a, Peer& b, VkFlags handleType) {
  const auto [exporter, importer] = shareSemaphore(a, b, kTimeline, handleType, Way::Permanent);
  b.run([semaphore = importer.semaphore](Gpu& gpu) {
    requireBlocked(gpu, submit(gpu, {.waits = {{semaphore, 5}}, .signals = {{semaphore, 6}}}));
  });
  a.run([semaphore = exporter.semaphore](Gpu& gpu) {
    signal(gpu, semaphore, 4);
    requireBlocked(gpu, Step{semaphore, 6});
    signal(gpu, semaphore, 5);
    await(gpu, Step{semaphore, 6});
    require(valueOf(gpu, semaphore) == 6, "the exporter does not read the value that the importer signalled");
  });
}

// The importer's last queue waits for an answer to what its first has yet to signal.
void twoQueues(Peer& a, Peer& b, VkFlags handleType) {
  if (b.run([](Gpu& gpu) { return gpu.queues.size(); }) < 2) throw Skipped("the device has one queue");
  const auto [exporter, importer] = shareSemaphore(a, b, kTimeline, handleType, Way::Permanent);
  VkFence answered = b.run([semaphore = importer.semaphore](Gpu& gpu) {
    gpu.use(gpu.queues.size() - 1);
    VkFence fence = submit(gpu, {.waits = {{semaphore, 2}}});
    gpu.use(0);
    await(gpu,
          submit(gpu, {.commands = {gpu.record([](VkCommandBuffer /*commands*/) {})}, .signals = {{semaphore, 1}}}));
    requireBlocked(gpu, fence);
    return fence;
  });
  a.run([semaphore = exporter.semaphore](Gpu& gpu) {
    await(gpu, submit(gpu, {{{semaphore, 1}}, {}, {{semaphore, 2}}}));
  });
  b.run([=](Gpu& gpu) { await(gpu, answered); });
}

void fences(Peer& a, Peer& b, VkFlags handleType, Way way) {
  const Export how = exportFor(handleType, way);
  needExtension(a, "VK_KHR_external_fence_win32");
  needFeatures(a.run([=](Gpu& gpu) { return fenceProperties(gpu, handleType).externalFenceFeatures; }), kBothWays);
  VkFence exported = a.run([=](Gpu& gpu) { return makeFence(gpu, how); });
  const Import import = convey(a, b, exported, how, way);
  VkFence imported = b.run([=](Gpu& gpu) { return importFence(gpu, import); });

  b.run([=](Gpu& gpu) { requireBlocked(gpu, imported); });
  a.run([=](Gpu& gpu) { require(trySubmit(gpu, {}, exported), "vkQueueSubmit"); });
  b.run([=](Gpu& gpu) {
    await(gpu, imported);
    require(gpu.vkResetFences(gpu.device, 1, &imported), "vkResetFences");
    requireBlocked(gpu, imported);
  });
  // Resetting a temporary import restores the fence's own payload, and leaves the shared one signalled.
  a.run([=](Gpu& gpu) { way == Way::Temporary ? await(gpu, exported) : requireBlocked(gpu, exported); });
}

void memory(Peer& a, Peer& b, VkFlags handleType, Way way) {
  constexpr VkDeviceSize kSize = 1 << 16;
  const Export how = exportFor(handleType, way);
  needExtension(a, "VK_KHR_external_memory_win32");
  needFeatures(a.run([=](Gpu& gpu) { return bufferProperties(gpu, handleType).externalMemoryFeatures; }),
               VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT);
  const auto bufferIn = [=](Peer& peer) {
    return peer.run([=](Gpu& gpu) { return makeBuffer(gpu, kSize, handleType); });
  };
  VkBuffer exported = bufferIn(a);
  VkBuffer imported = bufferIn(b);
  VkDeviceMemory allocation = a.run([=](Gpu& gpu) { return back(gpu, exported, {.as = how}); });
  b.run([=, import = convey(a, b, allocation, how, way)](Gpu& gpu) { back(gpu, imported, {.from = import}); });

  const auto pass = [](Peer& writer, VkBuffer written, Peer& reader, VkBuffer read, uint32_t word) {
    writer.run([=](Gpu& gpu) {
      await(gpu, submit(gpu, {.commands = {gpu.record([&](VkCommandBuffer commands) {
                                gpu.vkCmdFillBuffer(commands, written, 0, kSize, word);
                                barrier(gpu, commands, written, Handover::ToExternal);
                              })}}));
    });
    reader.run([=](Gpu& gpu) {
      const HostBuffer copy = HostBuffer::make(gpu, kSize);
      await(gpu, submit(gpu, {.commands = {gpu.record([&](VkCommandBuffer commands) {
                                const VkBufferCopy all{0, 0, kSize};
                                barrier(gpu, commands, read, Handover::FromExternal);
                                gpu.vkCmdCopyBuffer(commands, read, copy.buffer, 1, &all);
                                barrier(gpu, commands, copy.buffer);
                              })}}));
      require(std::ranges::count(copy.words, word) == std::ssize(copy.words),
              "the reader does not see what was written");
    });
  };
  pass(a, exported, b, imported, 0x1a7a5c01);
  pass(b, imported, a, exported, 0x1a7a5c02);
}

} // namespace

void needSemaphores(Peer& peer, VkSemaphoreType type, VkFlags handleType, VkFlags features) {
  needExtension(peer, "VK_KHR_external_semaphore_win32");
  needFeatures(peer.run([=](Gpu& gpu) { return semaphoreProperties(gpu, type, handleType).externalSemaphoreFeatures; }),
               features);
}

std::vector<Scenario> allScenarios() {
  const std::array<std::pair<Way, std::string>, 3> ways{
      {{Way::Permanent, ", permanent"}, {Way::Temporary, ", temporary"}, {Way::Named, ", by name"}}};
  std::vector<Scenario> all;
  const auto add = [&](const std::string& name, std::initializer_list<VkFlags> types, const auto& play) {
    for (const VkFlags type : types) all.push_back({name, type, [=](Peer& a, Peer& b) { play(a, b, type); }});
  };
  for (const VkSemaphoreType type : {kBinary, kTimeline}) {
    for (const auto& [way, suffix] : ways) {
      add((type == kBinary ? "binary" : "timeline") + suffix, {kOpaque, kKmt, kD3d12},
          [=, how = way](Peer& a, Peer& b, VkFlags handleType) { queueToQueue(a, b, type, handleType, how); });
    }
  }
  add("timeline, wait before signal", {kOpaque, kKmt, kD3d12}, waitBeforeSignal);
  add("timeline, two queues", {kOpaque, kKmt, kD3d12}, twoQueues);
  for (const auto& [way, suffix] : ways) {
    add("fence" + suffix, {kOpaque, kKmt}, [how = way](Peer& a, Peer& b, VkFlags type) { fences(a, b, type, how); });
  }
  for (const auto& [way, suffix] : {ways[0], ways[2]}) {
    add("memory" + suffix, {kOpaque, kKmt}, [how = way](Peer& a, Peer& b, VkFlags type) { memory(a, b, type, how); });
  }
  std::ranges::copy(direct3dScenarios(), std::back_inserter(all));
  return all;
}

} // namespace lavasync::cli
