#include "cli/check/direct3d_scenarios.h"

#include "cli/check/scenarios.h"

namespace lavasync::cli {
namespace {

using namespace client;

void needSharedFences(Peer& peer) {
  const Text why = peer.run([] {
    try {
      Direct3dFence::make();
      return Text();
    } catch (const Failure& failure) {
      return Text(failure.what());
    }
  });
  if (!why.str().empty()) throw Skipped("Direct3D 12 cannot share a fence here: " + why.str());
}

void importFromDirect3d(Peer& peer, bool named) {
  needSemaphores(peer, kTimeline, kD3d12, VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT);
  needSharedFences(peer);
  peer.run([name = named ? Name::unique() : Name()](Gpu& gpu) {
    const Direct3dFence made = Direct3dFence::make(name);
    const Import import{kD3d12, name.get() != nullptr ? nullptr : duplicate(made.handle.get()).release(), name};
    takeTurns(gpu, importSemaphore(gpu, kTimeline, import), *made.fence.Get());
  });
}

// Our driver exports real fences only when it is told to, so this takes a process of its own.
void exportToDirect3d(Peer& like) {
  needSharedFences(like);
  PeerOptions options = like.options();
  options.environment[L"LAVASYNC_D3D12"] = L"native";
  Peer peer(options);
  needSemaphores(peer, kTimeline, kD3d12, VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT);
  peer.run([](Gpu& gpu) {
    VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kD3d12});
    const Handle handle(exportOf(gpu, semaphore, kD3d12).handle);
    const Direct3dFence direct3d = Direct3dFence::make();
    takeTurns(gpu, semaphore, *direct3d.open(handle.get()).Get());
  });
}

} // namespace

Direct3dFence Direct3dFence::make(const Name& name) {
  Direct3dFence made;
  std::string why;
  const bool shared = forEachD3d12Device([&](const Com<ID3D12Device>& candidate) {
    made.device = candidate;
    HANDLE created = nullptr;
    HRESULT result = candidate->CreateFence(0, D3D12_FENCE_FLAG_SHARED, IID_PPV_ARGS(&made.fence));
    why = callFailed("CreateFence", result);
    if (FAILED(result)) return false;
    result = candidate->CreateSharedHandle(made.fence.Get(), nullptr, GENERIC_ALL, name.get(), &created);
    why = callFailed("CreateSharedHandle", result);
    made.handle.reset(created);
    return created != nullptr;
  });
  if (!shared) throw Failure(Cause::Unavailable, why);
  return made;
}

Com<ID3D12Fence> Direct3dFence::open(HANDLE exported) const {
  Com<ID3D12Fence> opened;
  const HRESULT result = device->OpenSharedHandle(exported, IID_PPV_ARGS(&opened));
  require(SUCCEEDED(result), callFailed("OpenSharedHandle", result));
  return opened;
}

void takeTurns(Gpu& gpu, VkSemaphore timeline, ID3D12Fence& fence) {
  requireBlocked(gpu, Step{timeline, 1});
  fence.Signal(1);
  await(gpu, Step{timeline, 1});

  // Direct3D keeps the handle until it has set the event, which a failure here would leave for ever.
  HANDLE event = CreateEventW(nullptr, FALSE, FALSE, nullptr);
  const auto setWithin = [&](std::chrono::nanoseconds time) {
    return WaitForSingleObject(event, static_cast<DWORD>(time / milliseconds(1))) == WAIT_OBJECT_0;
  };
  fence.SetEventOnCompletion(3, event);
  submit(gpu, {.waits = {{timeline, 2}}, .signals = {{timeline, 3}}});
  require(!setWithin(kGlance), "the queue did not wait for Direct3D's signal");
  fence.Signal(2);
  require(setWithin(kPatience), "Direct3D was not woken by the queue's signal");
  const Handle finished(event);

  signal(gpu, timeline, 4);
  require(fence.GetCompletedValue() == 4, "Direct3D does not read the value that Vulkan signalled");
}

std::vector<Scenario> direct3dScenarios() {
  return {{"real Direct3D fence, imported", kD3d12, [](Peer& /*a*/, Peer& b) { importFromDirect3d(b, false); }},
          {"real Direct3D fence, by name", kD3d12, [](Peer& /*a*/, Peer& b) { importFromDirect3d(b, true); }},
          {"real Direct3D fence, exported", kD3d12, [](Peer& /*a*/, Peer& b) { exportToDirect3d(b); }}};
}

} // namespace lavasync::cli
