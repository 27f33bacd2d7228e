// The case that both the keyed mutex and its mutant are put through.
#pragma once

#include "explorer.h"

namespace lavasync::tests {

// Processes 0 and 1 each take key 0 and release key 1. Process 2 takes key 1 and releases key 0.
Case threeTakers(bool lastIsTimed, const std::vector<size_t>& mortal);

} // namespace lavasync::tests
