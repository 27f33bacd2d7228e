// All that the protocol needs from an operating system. emul/win32 has the real ones, tests/emul the scheduled ones.
#pragma once

#include "protocol/hot.h"
#include "protocol/layout.h"

#include <chrono>

namespace lavasync {

using Nanoseconds = std::chrono::nanoseconds;
constexpr Nanoseconds kForever = Nanoseconds::max();

// A base for classes that are used through references and never copied or moved.
class Interface {
public:
  Interface() = default;
  Interface(const Interface&) = delete;
  Interface(Interface&&) = delete;
  Interface& operator=(const Interface&) = delete;
  Interface& operator=(Interface&&) = delete;
  virtual ~Interface() = default;
};

// The processes that share a payload, as one of them sees them.
class System : public Interface {
public:
  [[nodiscard]] virtual ProcessId self() const = 0;
  // False only when that is certain. The argument may be garbage.
  [[nodiscard]] virtual bool alive(ProcessId process) = 0;
  // Ends the current or next sleep of the Sleeper with this token, if it can. The argument may be garbage.
  virtual void wake(uint64_t token) noexcept = 0;
};

// The means of one thread to sleep.
class Sleeper : public Interface {
public:
  // What System::wake needs, in this process or (`shared`) in any. 0 if there is none to be had.
  [[nodiscard]] virtual uint64_t token(bool shared) noexcept = 0;
  // May return early for no reason.
  virtual void sleep(Nanoseconds atMost) noexcept = 0;
  [[nodiscard]] virtual Nanoseconds now() noexcept = 0;
};

} // namespace lavasync
