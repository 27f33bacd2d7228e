// Direct3D 12, loaded from the system folder only when a real fence is needed. Functions here throw Failure.
#pragma once

#include "base/windows_api.h"

#include <d3d12.h>
#include <dxgi1_4.h>
#include <wrl/client.h>

#include <functional>

namespace lavasync {

template <typename T> using Com = Microsoft::WRL::ComPtr<T>;

// Offers a device on WARP, and then one on each adapter, until `use` returns true. Returns whether it did.
// Throws Cause::Unavailable if no device could be made at all.
bool forEachD3d12Device(const std::function<bool(const Com<ID3D12Device>&)>& use);

// "CreateFence failed with 0x80004001".
std::string callFailed(const char* call, HRESULT result);

} // namespace lavasync
