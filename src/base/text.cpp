#include "base/text.h"

#include <array>
#include <charconv>

namespace lavasync {

std::string hex(uint64_t number) {
  std::array<char, 16> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number, 16).ptr};
}

std::string inQuotes(std::u16string_view text) {
  std::string result = "\"";
  for (const char16_t unit : text) {
    if (unit < u' ' || unit > u'~') {
      result += "\\u" + hex(0x10000U + unit).substr(1);
      continue;
    }
    if (unit == u'"' || unit == u'\\') result += '\\';
    result += static_cast<char>(unit);
  }
  return result + '"';
}

} // namespace lavasync
