// The Direct3D side of the scenarios with real fences. The tests use it too.
#pragma once

#include "client/sync.h"
#include "win32/direct3d.h"

namespace lavasync::cli {

struct Direct3dFence {
  Com<ID3D12Device> device;
  Com<ID3D12Fence> fence;
  Handle handle;

  // On WARP, or else on the first adapter that can share one. Throws Failure if there is none.
  static Direct3dFence make(const client::Name& name = {});
  // Opens what Vulkan has exported, on the same device.
  [[nodiscard]] Com<ID3D12Fence> open(HANDLE exported) const;
};

// Values go from Direct3D to Vulkan's host and queue and back, and each wait is first seen to block.
void takeTurns(client::Gpu& gpu, VkSemaphore timeline, ID3D12Fence& fence);

} // namespace lavasync::cli
