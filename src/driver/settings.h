// The LAVASYNC_* environment variables. docs/behaviour.md describes them.
#pragma once

#include "protocol/system.h"

#include <string>
#include <vector>

namespace lavasync {

struct Settings {
  bool logToStderr = false;
  bool nativeD3d12 = false;
  bool dxvk = false; // Direct3D 11 textures and keyed mutexes are on.
  bool waitForDeadPeers = false;
  uint64_t shakeSeed = 0; // 0 is off.
  // kForever switches each off.
  Nanoseconds hangReport = std::chrono::seconds(10);
  Nanoseconds hangTimeout = kForever;
  Nanoseconds binaryTimeout = std::chrono::seconds(30);
  bool cachesShaders = true;
  std::wstring shaderFolder; // Empty for the default.
  uint64_t shaderCacheLimit = 256'000'000;
  // One line for each variable that made no sense and was ignored.
  std::vector<std::string> complaints;

  static Settings fromEnvironment();
};

} // namespace lavasync
