// What `lavasync check` checks, and the tests with it. Scenarios use Vulkan alone, so they run on any driver.
#pragma once

#include "client/peer.h"

namespace lavasync::cli {

// Thrown by a scenario that this device or system cannot take part in.
struct Skipped : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Scenario {
  std::string name;
  VkFlags handleType = 0;
  // Throws Skipped, or Unexpected if the driver does wrong.
  std::function<void(client::Peer& exporter, client::Peer& importer)> play;
};

std::vector<Scenario> allScenarios();
// Those of them that use real Direct3D 12 fences.
std::vector<Scenario> direct3dScenarios();

// These are not among them. The importer uses OpenGL, and may be the exporter too.
std::vector<Scenario> openGlScenarios();
// Nor are these, whose exporter uses Direct3D 11. kOpaque stands for an NT handle, and kKmt for a legacy one.
std::vector<Scenario> textureScenarios();

// Throws Skipped unless the device has these features for that sort of semaphore.
void needSemaphores(client::Peer& peer, VkSemaphoreType type, VkFlags handleType, VkFlags features);

} // namespace lavasync::cli
