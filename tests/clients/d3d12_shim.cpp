#include "clients/d3d12_shim.h"

#include <utility>
#include <vector>

namespace lavasync::tests {
namespace {

// The handle of a fence is one to an event that nobody sets, so the kernel does its names and its duplicates.
struct Entry {
  Handle token;
  Com<ID3D12DeviceChild> fence;
};

// Never destroyed: Direct3D may be gone by then.
std::vector<Entry>& entries() {
  static auto& all = *std::make_unique<std::vector<Entry>>().release();
  return all;
}

HRESULT STDMETHODCALLTYPE createSharedHandle(ID3D12Device* /*device*/, ID3D12DeviceChild* fence,
                                             const SECURITY_ATTRIBUTES* attributes, DWORD access, LPCWSTR name,
                                             HANDLE* handle) {
  if (access != GENERIC_ALL) return E_INVALIDARG;
  SECURITY_ATTRIBUTES copy = attributes != nullptr ? *attributes : SECURITY_ATTRIBUTES{sizeof copy};
  SetLastError(0);
  Handle token(CreateEventW(&copy, FALSE, FALSE, name));
  if (!token || GetLastError() == ERROR_ALREADY_EXISTS) return DXGI_ERROR_NAME_ALREADY_EXISTS;
  entries().push_back({duplicate(token.get()), fence});
  *handle = token.release();
  return S_OK;
}

HRESULT STDMETHODCALLTYPE openSharedHandle(ID3D12Device* /*device*/, HANDLE handle, REFIID wanted, void** object) {
  const auto same =
      findFunction<BOOL(WINAPI*)(HANDLE, HANDLE)>(GetModuleHandleW(L"kernelbase.dll"), "CompareObjectHandles");
  for (const Entry& entry : entries()) {
    if (same(entry.token.get(), handle) != 0) return entry.fence->QueryInterface(wanted, object);
  }
  return E_INVALIDARG;
}

HRESULT STDMETHODCALLTYPE openSharedHandleByName(ID3D12Device* /*device*/, LPCWSTR name, DWORD access, HANDLE* handle) {
  *handle = access == GENERIC_ALL ? OpenEventW(access, FALSE, name) : nullptr;
  return *handle != nullptr ? S_OK : E_INVALIDARG;
}

HRESULT STDMETHODCALLTYPE getDeviceRemovedReason(ID3D12Device* /*device*/) { return DXGI_ERROR_DEVICE_HUNG; }

constexpr size_t kCreateSharedHandle = 31;
constexpr size_t kGetDeviceRemovedReason = 37;

// Every device shares one table of methods, so this reaches the driver's devices too. Returns the old method.
void* replaceMethod(ID3D12Device* device, size_t index, void* replacement) {
  void*& method = (*reinterpret_cast<void***>(device))[index];
  DWORD protection = 0;
  VirtualProtect(static_cast<void*>(&method), sizeof method, PAGE_READWRITE, &protection);
  void* old = std::exchange(method, replacement);
  VirtualProtect(static_cast<void*>(&method), sizeof method, protection, &protection);
  return old;
}

void patch(ID3D12Device* device) {
  replaceMethod(device, kCreateSharedHandle, reinterpret_cast<void*>(&createSharedHandle));
  replaceMethod(device, kCreateSharedHandle + 1, reinterpret_cast<void*>(&openSharedHandle));
  replaceMethod(device, kCreateSharedHandle + 2, reinterpret_cast<void*>(&openSharedHandleByName));
}

} // namespace

void shimFenceSharingIfMissing() {
  forEachD3d12Device([](const Com<ID3D12Device>& device) {
    Com<ID3D12Fence> fence;
    HANDLE handle = nullptr;
    if (FAILED(device->CreateFence(0, D3D12_FENCE_FLAG_SHARED, IID_PPV_ARGS(&fence)))) return false;
    if (device->CreateSharedHandle(fence.Get(), nullptr, GENERIC_ALL, nullptr, &handle) == E_NOTIMPL)
      patch(device.Get());
    const Handle owner(handle);
    return true;
  });
}

PretendedRemoval::PretendedRemoval(ID3D12Device* device, ID3D12Fence* fence)
    : device_(device),
      original_(replaceMethod(device, kGetDeviceRemovedReason, reinterpret_cast<void*>(&getDeviceRemovedReason))) {
  fence->Signal(UINT64_MAX);
}

PretendedRemoval::~PretendedRemoval() { replaceMethod(device_, kGetDeviceRemovedReason, original_); }

} // namespace lavasync::tests
