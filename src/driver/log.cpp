#include "driver/log.h"

#include "base/windows_api.h"

#include <cstdio>

namespace lavasync {

void printLine(const char* severity, const char* message) noexcept {
  // One write, so that the lines of several processes do not mix.
  Line line{};
  const int length =
      std::snprintf(line.data(), line.size(), "lavasync[%lu]: %s: %.4000s\n", GetCurrentProcessId(), severity, message);
  DWORD written = 0;
  WriteFile(GetStdHandle(STD_ERROR_HANDLE), line.data(), length, &written, nullptr);
}

} // namespace lavasync
