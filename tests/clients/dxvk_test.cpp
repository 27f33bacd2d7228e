// Direct3D 11 programs on an unmodified DXVK, whose DLLs lie beside this program.
#include "clients/d3d11_client.h"
#include "support/fixture.h"

namespace lavasync::tests {
namespace {

using Dxvk = Fixture;

// Long enough for DXVK to have compiled and run a draw that did not wait.
constexpr Nanoseconds kLongGlance = milliseconds(500);

D3d11Client& d3d() { return D3d11Client::get(); }

void expectDrawn(Peer& peer, uint32_t value) {
  EXPECT_EQ(peer.run([=] { return d3d().reaches(value, kPatience) ? d3d().readBack() : 0; }), value);
}

TEST_F(Dxvk, TwoProcessesTakeTurnsWhileDrawingAndAWithheldSignalBlocks) {
  Peer& first = peer(0);
  Peer& second = peer(1);
  second.run(
      [fence = second.receive(first.run([] { return d3d().createFence(); }), first)] { d3d().openFence(fence); });
  for (uint32_t turn = 0; turn < 40; turn += 2) {
    second.run([=] { d3d().drawBetween(turn + 1, turn + 2); });
    if (turn % 20 == 0 || turn == 2) {
      EXPECT_FALSE(second.run([=] { return d3d().reaches(turn + 2, kLongGlance); }));
    }
    first.run([=] { d3d().drawBetween(turn, turn + 1); });
    expectDrawn(second, turn + 2);
    expectDrawn(first, turn + 1);
  }
}

void takeTurnsWithVulkan(Gpu& gpu, VkSemaphore semaphore, Peer& direct3d) {
  for (uint32_t turn = 0; turn < 6; turn += 3) {
    direct3d.run([=] { d3d().drawBetween(turn + 1, turn + 2); });
    VkFence done = submit(gpu, {{{semaphore, turn + 2}}, {}, {{semaphore, turn + 3}}});
    EXPECT_EQ(tryWait(gpu, done, kLongGlance), VK_TIMEOUT);
    signal(gpu, semaphore, turn + 1);
    EXPECT_EQ(tryWait(gpu, done), VK_SUCCESS);
    expectDrawn(direct3d, turn + 2);
    EXPECT_TRUE(direct3d.run([=] { return d3d().reaches(turn + 3, kPatience); }));
  }
}

TEST_F(Dxvk, VulkanImportsAFenceFromDirect3d) {
  takeTurnsWithVulkan(gpu, importSemaphore(gpu, kTimeline, peer().take(peer().run([] { return d3d().createFence(); }))),
                      peer());
}

TEST_F(Dxvk, Direct3dOpensASemaphoreFromVulkan) {
  VkSemaphore semaphore = makeSemaphore(gpu, kTimeline, {kD3d12});
  peer().run([fence = peer().receive(exportOf(gpu, semaphore, kD3d12))] { d3d().openFence(fence); });
  takeTurnsWithVulkan(gpu, semaphore, peer());
}

// Creating the texture, getting its handle, and opening that.
std::array<HRESULT, 3> shareTexture(UINT flags) {
  std::array<HRESULT, 3> results{};
  const D3D11_TEXTURE2D_DESC description = smallTexture(flags);
  Com<ID3D11Texture2D> texture;
  Com<ID3D11Texture2D> opened;
  Com<IDXGIResource1> resource;
  HANDLE handle = nullptr;
  results[0] = d3d().device->CreateTexture2D(&description, nullptr, &texture);
  if (FAILED(results[0]) || FAILED(texture.As(&resource))) return results;
  const bool nt = (flags & D3D11_RESOURCE_MISC_SHARED_NTHANDLE) != 0;
  results[1] =
      nt ? resource->CreateSharedHandle(nullptr, GENERIC_ALL, nullptr, &handle) : resource->GetSharedHandle(&handle);
  results[2] = nt ? d3d().device->OpenSharedResource1(handle, IID_PPV_ARGS(&opened))
                  : d3d().device->OpenSharedResource(handle, IID_PPV_ARGS(&opened));
  return results;
}

TEST_F(Dxvk, SharedTexturesCanBeOpenedOnlyWithTheSetting) {
  Peer withSetting({.environment = {{L"LAVASYNC_D3D11", L"dxvk"}}});
  for (const UINT extra : std::array<UINT, 2>{0, D3D11_RESOURCE_MISC_SHARED_NTHANDLE}) {
    EXPECT_EQ(peer().run([=] { return shareTexture(D3D11_RESOURCE_MISC_SHARED | extra); }),
              (std::array<HRESULT, 3>{S_OK, S_OK, E_INVALIDARG}));
    EXPECT_EQ(withSetting.run([=] { return shareTexture(D3D11_RESOURCE_MISC_SHARED | extra); }),
              (std::array<HRESULT, 3>{S_OK, S_OK, S_OK}));
  }
}

TEST_F(Dxvk, AKeyedMutexLocksOnlyWithTheSetting) {
  const auto wrongRightWrong = [] {
    const D3D11_TEXTURE2D_DESC description = smallTexture(D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX);
    Com<ID3D11Texture2D> texture;
    Com<IDXGIKeyedMutex> mutex;
    require(SUCCEEDED(d3d().device->CreateTexture2D(&description, nullptr, &texture)) && SUCCEEDED(texture.As(&mutex)),
            "no keyed mutex");
    return std::array{mutex->AcquireSync(7, 0), mutex->AcquireSync(0, 0), mutex->AcquireSync(7, 0)};
  };
  EXPECT_EQ(peer().run(wrongRightWrong), (std::array<HRESULT, 3>{S_OK, S_OK, S_OK}));
  EXPECT_EQ(Peer({.environment = {{L"LAVASYNC_D3D11", L"dxvk"}}}).run(wrongRightWrong),
            (std::array<HRESULT, 3>{WAIT_TIMEOUT, S_OK, DXGI_ERROR_INVALID_CALL}));
}

} // namespace
} // namespace lavasync::tests
