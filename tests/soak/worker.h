// One of the soak's processes. It passes a turn around a ring through a timeline semaphore, and may be killed at any
// moment: the semaphore's value alone tells its successor where to go on.
#pragma once

#include "soak/board.h"

namespace lavasync::tests {

// Returns when the board says so. Throws Unexpected at a wrong result or a leak.
void work(const Seat& seat);

} // namespace lavasync::tests
