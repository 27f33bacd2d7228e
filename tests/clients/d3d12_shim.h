// Wine has a working ID3D12Fence but cannot share it. This supplies the three sharing calls, within one process.
#pragma once

#include "protocol/system.h"
#include "win32/direct3d.h"

namespace lavasync::tests {

// Changes nothing where Direct3D can share a fence by itself, as on Windows.
void shimFenceSharingIfMissing();

// While it lives, all that the driver can see of a removal: the device gives a reason, and its fence reads UINT64_MAX.
class PretendedRemoval : Interface {
public:
  PretendedRemoval(ID3D12Device* device, ID3D12Fence* fence);
  ~PretendedRemoval() override;

private:
  ID3D12Device* device_;
  void* original_;
};

} // namespace lavasync::tests
