// Numbers and names as messages show them. No Win32.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace lavasync {

// Printable ASCII in double quotes; all else is escaped, so that a name cannot forge a line or drive a terminal.
std::string inQuotes(std::u16string_view text);
std::string hex(uint64_t number);

} // namespace lavasync
