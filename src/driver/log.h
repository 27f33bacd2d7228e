// Lines on stderr.
#pragma once

#include <array>

namespace lavasync {

// Lines are put together on the stack, so that running out of memory can be reported too.
using Line = std::array<char, 4096>;

void printLine(const char* severity, const char* message) noexcept;

} // namespace lavasync
