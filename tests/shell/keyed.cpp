// A Direct3D 11 program that knows nothing of lavasync. It prints its adapter, and tries a keyed mutex with a wrong
// key.
#include <d3d11.h>

#include <cstdio>

int main() {
  ID3D11Device* device = nullptr;
  IDXGIDevice* dxgi = nullptr;
  IDXGIAdapter* adapter = nullptr;
  DXGI_ADAPTER_DESC about{};
  if (FAILED(D3D11CreateDevice(nullptr, D3D_DRIVER_TYPE_HARDWARE, nullptr, 0, nullptr, 0, D3D11_SDK_VERSION, &device,
                               nullptr, nullptr)) ||
      FAILED(device->QueryInterface(&dxgi)) || FAILED(dxgi->GetAdapter(&adapter)) || FAILED(adapter->GetDesc(&about))) {
    return 3;
  }
  std::printf("%ls\n", static_cast<const wchar_t*>(about.Description));

  const D3D11_TEXTURE2D_DESC description{64,
                                         64,
                                         1,
                                         1,
                                         DXGI_FORMAT_B8G8R8A8_UNORM,
                                         {1, 0},
                                         D3D11_USAGE_DEFAULT,
                                         D3D11_BIND_SHADER_RESOURCE,
                                         0,
                                         D3D11_RESOURCE_MISC_SHARED_KEYEDMUTEX};
  ID3D11Texture2D* texture = nullptr;
  IDXGIKeyedMutex* mutex = nullptr;
  const bool locks = SUCCEEDED(device->CreateTexture2D(&description, nullptr, &texture)) &&
                     SUCCEEDED(texture->QueryInterface(&mutex)) && mutex->AcquireSync(1, 10) == WAIT_TIMEOUT &&
                     mutex->AcquireSync(0, 10) == S_OK;
  return locks ? 0 : 4;
}
