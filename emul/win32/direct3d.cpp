#include "win32/direct3d.h"

#include "base/text.h"

namespace lavasync {
namespace {

// The library is never unloaded: fences, and the runtime's own threads, may outlive any owner that we could give it.
template <typename Function> Function systemFunction(const char* library, const char* name) {
  HMODULE module = LoadLibraryExA(library, nullptr, LOAD_LIBRARY_SEARCH_SYSTEM32);
  const Function function = module != nullptr ? findFunction<Function>(module, name) : nullptr;
  if (function == nullptr) {
    const DWORD error = GetLastError();
    throw Failure(Cause::Unavailable, std::string("cannot load ") + library + ": " + errorText(error));
  }
  return function;
}

} // namespace

std::string callFailed(const char* call, HRESULT result) {
  return std::string(call) + " failed with 0x" + hex(static_cast<uint32_t>(result)) +
         (result == E_NOTIMPL ? " (not implemented on this system)" : "");
}

bool forEachD3d12Device(const std::function<bool(const Com<ID3D12Device>&)>& use) {
  const auto createDevice = systemFunction<PFN_D3D12_CREATE_DEVICE>("d3d12.dll", "D3D12CreateDevice");
  const auto createFactory = systemFunction<decltype(&CreateDXGIFactory1)>("dxgi.dll", "CreateDXGIFactory1");
  Com<IDXGIFactory4> factory;
  if (const HRESULT result = createFactory(IID_PPV_ARGS(&factory)); FAILED(result)) {
    throw Failure(Cause::Unavailable, callFailed("CreateDXGIFactory1", result));
  }

  bool anyDevice = false;
  HRESULT lastResult = DXGI_ERROR_NOT_FOUND;
  const auto offer = [&](const Com<IDXGIAdapter>& adapter) {
    Com<ID3D12Device> device;
    lastResult = createDevice(adapter.Get(), D3D_FEATURE_LEVEL_11_0, IID_PPV_ARGS(&device));
    anyDevice = anyDevice || SUCCEEDED(lastResult);
    return SUCCEEDED(lastResult) && use(device);
  };
  Com<IDXGIAdapter> adapter;
  if (SUCCEEDED(factory->EnumWarpAdapter(IID_PPV_ARGS(&adapter))) && offer(adapter)) return true;
  for (UINT index = 0; SUCCEEDED(factory->EnumAdapters(index, adapter.ReleaseAndGetAddressOf())); ++index) {
    if (offer(adapter)) return true;
  }
  if (!anyDevice) {
    throw Failure(Cause::Unavailable, "no adapter has Direct3D 12: " + callFailed("D3D12CreateDevice", lastResult));
  }
  return false;
}

} // namespace lavasync
