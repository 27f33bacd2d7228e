// How an operation says why it did nothing. src/driver/errors.h turns this into a VkResult and a log line.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace lavasync {

enum class Cause : uint8_t {
  BadHandle,   // The handle, name or handle type does not lead to a payload that fits.
  BadRequest,  // The arguments contradict each other or the system's state.
  ReadOnly,    // The import has no right to change the payload.
  Exhausted,   // The system is out of handles, sections or memory.
  Unavailable, // The system lacks what the operation needs.
};

class Failure : public std::runtime_error {
public:
  Failure(Cause cause, const std::string& message) : std::runtime_error(message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

private:
  Cause cause_;
};

} // namespace lavasync
