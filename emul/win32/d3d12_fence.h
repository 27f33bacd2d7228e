// The payload that is a real ID3D12Fence. Every function here throws Failure.
#pragma once

#include "protocol/payload.h"
#include "win32/share.h"

namespace lavasync {

std::shared_ptr<Payload> importD3d12Fence(const Party& party, const ImportSource& source);

// A shared fence that Direct3D can open. Its handles always have GENERIC_ALL, the only access that Direct3D accepts.
std::shared_ptr<Payload> makeD3d12Fence(const Party& party, uint64_t initialValue, const ExportOptions& options);

// The adapter on which makeD3d12Fence makes its fences. Throws Cause::Unavailable if none can share a fence.
LUID d3d12ExportAdapter();

} // namespace lavasync
