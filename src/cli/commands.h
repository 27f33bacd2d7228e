// The commands of lavasync.exe. Each returns the exit code, and throws if it cannot do its work at all.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace lavasync::cli {

enum ExitCode : uint8_t {
  kSuccess = 0,
  kFailed = 1, // A check or a frame was wrong, or there is a deadlock.
  kUsage = 2,
  // These follow env(1), and so stay clear of the codes of most programs that `run` runs.
  kCannotWork = 125,
  kCannotStart = 126,
  kNotFound = 127,
};

int install();
int uninstall(bool onlyThisCopy);

struct RunOptions {
  size_t program = 0; // Which argument of this process's command line is the program. The rest are its own.
  bool allowOtherDrivers = false;
  bool openGl = false;
  bool direct3d11 = false;
  std::string shake; // A seed, "on" for any, or empty.
  std::filesystem::path trace;
};
int run(const RunOptions& options);
// For lavasync-wine, as Wine has no exit code for a missing program.
int lookFor(const std::string& program);

struct CheckOptions {
  std::string device; // Empty: the driver beside this program.
  std::filesystem::path junit;
  bool json = false;
};
int check(const CheckOptions& options);

struct DemoOptions {
  std::filesystem::path output = "lavasync-demo.png";
  bool skipWait = false;
  bool openGl = false;
};
int demo(const DemoOptions& options);

int inspect(bool json);

} // namespace lavasync::cli
