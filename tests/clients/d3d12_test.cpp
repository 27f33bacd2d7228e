// Payloads that are real ID3D12Fence objects.
#include "cli/check/direct3d_scenarios.h"
#include "cli/check/scenarios.h"
#include "cli/machine.h"
#include "clients/d3d12_shim.h"
#include "support/fixture.h"
#include "win32/parker.h"

#include <cstring>

namespace lavasync::tests {
namespace {

using cli::Direct3dFence;

class RealFences : public Fixture {
protected:
  static void SetUpTestSuite() { shimFenceSharingIfMissing(); }
  static std::unique_ptr<Gpu> nativeGpu() { return gpuWith({{L"LAVASYNC_D3D12", L"\"Native\" "}}); }

  VkSemaphore import(const Direct3dFence& from, VkSemaphoreType type = kTimeline) {
    return importSemaphore(gpu, type, {kD3d12, duplicate(from.handle.get()).release()});
  }
};

TEST_F(RealFences, PassTheScenariosOfCheck) {
  Peer shimmed({.prepare = shimFenceSharingIfMissing});
  for (const cli::Scenario& scenario : cli::direct3dScenarios()) {
    EXPECT_NO_THROW(scenario.play(shimmed, shimmed)) << scenario.name;
  }
}

TEST_F(RealFences, Direct3dIsLoadedOnlyForAHandleThatIsNotOurs) {
  const auto loaded = Peer().run([](Gpu& theirs) {
    VkSemaphore semaphore =
        importSemaphore(theirs, kTimeline, exportOf(theirs, makeSemaphore(theirs, kTimeline, {kD3d12}), kD3d12));
    const bool before = GetModuleHandleW(L"d3d12.dll") != nullptr;
    tryImport(theirs, semaphore, {kD3d12, CreateEventW(nullptr, FALSE, FALSE, nullptr)});
    return std::array{before, GetModuleHandleW(L"d3d12.dll") != nullptr};
  });
  EXPECT_EQ(loaded, (std::array{false, true}));
}

TEST_F(RealFences, AWaitForAnyOverMixedPayloadsIsWokenByEach) {
  const Direct3dFence direct3d = Direct3dFence::make();
  const std::array semaphores{import(direct3d), makeSemaphore(gpu, kTimeline, {kOpaque}),
                              makeSemaphore(gpu, kTimeline)};
  for (uint64_t value = 1; value <= 3; ++value) {
    auto wait = std::async(std::launch::async, [&] {
      return tryWait(gpu, {{semaphores[0], value}, {semaphores[1], value}, {semaphores[2], value}}, true);
    });
    EXPECT_EQ(wait.wait_for(kGlance), std::future_status::timeout);
    value == 1 ? static_cast<void>(direct3d.fence->Signal(1)) : signal(gpu, semaphores.at(value - 1), value);
    EXPECT_EQ(wait.get(), VK_SUCCESS);
  }
}

TEST_F(RealFences, ServeBinarySemaphoresAndCanBeExportedAgain) {
  const Direct3dFence direct3d = Direct3dFence::make();
  VkSemaphore binary = import(direct3d, kBinary);
  VkSemaphore again = importSemaphore(gpu, kTimeline, exportOf(gpu, binary, kD3d12));
  VkFence done = submit(gpu, {{{binary, 5}}, {}, {{binary, 6}}}, Via::D3d12Struct);
  requireBlocked(gpu, done);
  direct3d.fence->Signal(5);
  await(gpu, done);
  EXPECT_EQ(valueOf(gpu, again), 6U);
}

TEST_F(RealFences, ARemovedDeviceEndsTheWaitWithDeviceLoss) {
  const Direct3dFence direct3d = Direct3dFence::make();
  std::future<VkResult> wait = blockedWait({import(direct3d), 1});
  Gpu poller;
  VkSemaphore polled = importSemaphore(poller, kTimeline, {kD3d12, duplicate(direct3d.handle.get()).release()});
  const PretendedRemoval removal(direct3d.device.Get(), direct3d.fence.Get());
  EXPECT_EQ(wait.get(), VK_ERROR_DEVICE_LOST);
  EXPECT_TRUE(loggedOnce({"its Direct3D device was removed"}));
  uint64_t value = 0;
  EXPECT_EQ(poller.vkGetSemaphoreCounterValue(poller.device, polled, &value), VK_ERROR_DEVICE_LOST);
}

TEST_F(RealFences, TheLastValueOnAHealthyDeviceEndsEveryWait) {
  for (const std::string_view from : {"the host", "the queue", "Direct3D"}) {
    SCOPED_TRACE(from);
    const Direct3dFence direct3d = Direct3dFence::make();
    VkSemaphore semaphore = import(direct3d);
    std::future<VkResult> wait = blockedWait({semaphore, 1});
    if (from == "the host") signal(gpu, semaphore, UINT64_MAX);
    if (from == "the queue") submit(gpu, {.signals = {{semaphore, UINT64_MAX}}});
    if (from == "Direct3D") direct3d.fence->Signal(UINT64_MAX);
    EXPECT_EQ(wait.get(), VK_SUCCESS);
    await(gpu, submit(gpu, {.waits = {{semaphore, UINT64_MAX}}}));
    EXPECT_EQ(valueOf(gpu, semaphore), UINT64_MAX);
  }
  EXPECT_TRUE(loggedOnce({"has reached UINT64_MAX"})) << "a signal from Direct3D might be a peer's removal";
}

// Wine's Direct3D keeps a device of this driver, and so its Parkers, alive. This one is the test's own.
TEST(Parkers, AnEventThatDirect3dMayStillSetServesTheNextDevice) {
  const auto eventOfOneDevice = [] {
    Parker parker;
    require(parker.token(true) != 0, "there is no event");
    parker.neverCloseEvent();
    return parker.event();
  };
  HANDLE first = eventOfOneDevice();
  EXPECT_TRUE(SetEvent(first));
  EXPECT_EQ(eventOfOneDevice(), first);
}

TEST_F(RealFences, ANativeExportHasItsNameValueAndAttributes) {
  const auto native = nativeGpu();
  const Name name = Name::unique();
  const SECURITY_ATTRIBUTES inherit{sizeof inherit, nullptr, TRUE};
  const Handle handle(
      exportOf(*native, makeSemaphore(*native, kTimeline, {kD3d12, name, GENERIC_ALL, &inherit}, 8), kD3d12).handle);
  DWORD flags = 0;
  GetHandleInformation(handle.get(), &flags);
  EXPECT_EQ(flags, DWORD{HANDLE_FLAG_INHERIT});

  const Direct3dFence direct3d = Direct3dFence::make();
  HANDLE named = nullptr;
  ASSERT_EQ(direct3d.device->OpenSharedHandleByName(name.get(), GENERIC_ALL, &named), S_OK);
  EXPECT_EQ(direct3d.open(Handle(named).get())->GetCompletedValue(), 8U);
  VkSemaphore second = VK_NULL_HANDLE;
  EXPECT_EQ(tryMakeSemaphore(*native, kTimeline, {kD3d12, name}, 0, second), VK_ERROR_UNKNOWN);
  EXPECT_TRUE(logged(native->takeMessages(), {"is taken"}));
}

TEST_F(RealFences, OnlyANativeDeviceReportsTheAdaptersLuid) {
  const auto identify = [](Gpu& device) {
    VkPhysicalDeviceIDProperties id{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &id};
    device.vkGetPhysicalDeviceProperties2(device.physical, &all);
    return id;
  };
  EXPECT_EQ(identify(gpu).deviceLUIDValid, VK_FALSE);
  const VkPhysicalDeviceIDProperties id = identify(*nativeGpu());
  const LUID adapter = Direct3dFence::make().device->GetAdapterLuid();
  EXPECT_EQ(id.deviceLUIDValid, VK_TRUE);
  EXPECT_EQ(std::memcmp(std::data(id.deviceLUID), &adapter, sizeof adapter), 0);
}

TEST_F(RealFences, AHandleThatDirect3dCannotOpenIsRefusedWithBothReasons) {
  const auto [result, message] = Peer().run([](Gpu& theirs) {
    struct {
      VkResult result;
      Text message;
    } const outcome{
        tryImport(theirs, makeSemaphore(theirs, kTimeline), {kD3d12, CreateEventW(nullptr, FALSE, FALSE, nullptr)}),
        Text(theirs.takeMessages().at(0))};
    return outcome;
  });
  EXPECT_EQ(result, VK_ERROR_INVALID_EXTERNAL_HANDLE);
  EXPECT_TRUE(logged({message.str()}, {"not a section", underWine() ? "not implemented" : "OpenSharedHandle failed"}));
}

} // namespace
} // namespace lavasync::tests
