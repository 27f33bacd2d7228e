// Telling processes apart, and the clock.
#pragma once

#include "base/windows_api.h"
#include "protocol/system.h"

namespace lavasync {

// The handle needs PROCESS_QUERY_LIMITED_INFORMATION.
ProcessId identifyProcess(HANDLE process);

// False only when that is certain: a process that may not be opened counts as alive.
bool isAlive(ProcessId process);

// A monotonic clock.
Nanoseconds steadyNow();

} // namespace lavasync
