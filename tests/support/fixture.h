// What a test starts with: a new device in this process, and another process with its own.
#pragma once

#include "client/resources.h"
#include "support/probes.h"

#include <gtest/gtest.h>

#include <future>

inline void PrintTo(VkResult result, std::ostream* out) { *out << lavasync::client::nameOf(result); }

namespace lavasync::tests {

inline void PrintTo(const Footprint& footprint, std::ostream* out) {
  *out << footprint.handles << " handles and " << footprint.views << " views";
}

// Long enough for a sleeping waiter to look several times at its payloads, and at who is alive.
constexpr Nanoseconds kSeveralLooks = milliseconds(350);

constexpr uint32_t kComputeFamily = 1;
constexpr uint32_t kTransferFamily = 2;

// One payload: exported here, and imported by a peer.
struct Shared {
  VkSemaphore here = VK_NULL_HANDLE;
  VkSemaphore there = VK_NULL_HANDLE;
};

// Passes if the driver has sent just one message since the last look, and that holds every one of the parts.
testing::AssertionResult logged(const std::vector<std::string>& messages, const std::vector<std::string>& parts);

// A device that is made with these environment variables set.
std::unique_ptr<Gpu> gpuWith(const std::map<std::wstring, std::wstring>& environment, const GpuOptions& options = {});

Shared share(Gpu& gpu, Peer& with, VkSemaphoreType type, VkFlags handleType = kOpaque);

// Submits the peer's signal behind a gate, so that it is pending until the gate is opened.
Gate promise(Peer& peer, Step step);

class Fixture : public testing::Test {
protected:
  explicit Fixture(const GpuOptions& options = {}) : gpu(options) {}
  // Fails the test if the driver has logged anything that the test did not expect.
  void TearDown() override;

  // Kept from test to test, unless one fails. A test that harms a peer makes its own.
  static Peer& peer(size_t which = 0);
  // The same, with every queue.
  static Peer& peerWithQueues(size_t which = 0) { return peer(2 + which); }

  testing::AssertionResult loggedOnce(const std::vector<std::string>& parts) {
    return logged(gpu.takeMessages(), parts);
  }
  // A host wait on another thread, which has been seen to block.
  std::future<VkResult> blockedWait(Step step);

  Gpu gpu;
};

// For tests that hold for every handle type of a sort.
class HandleTypeFixture : public Fixture, public testing::WithParamInterface<VkFlags> {
public:
  static std::string nameCase(const testing::TestParamInfo<VkFlags>& info) { return handleTypeName(info.param); }
};

} // namespace lavasync::tests
