// How a thread sleeps, and how others wake it.
//
// A wait on unshared payloads alone sleeps on an address and needs no kernel object. Any other sleeps on an auto-reset
// event that the waiter owns, whose name follows from a random token. Anyone may set that event and do nothing else
// with it. That grants nothing: a wake only makes the waiter look at the value again.
#pragma once

#include "base/try_lock.h"
#include "base/windows_api.h"
#include "protocol/system.h"

#include <array>
#include <atomic>

namespace lavasync {

class Parker final : public Sleeper {
public:
  ~Parker() override;

  [[nodiscard]] uint64_t token(bool shared) noexcept override;
  void sleep(Nanoseconds atMost) noexcept override;
  [[nodiscard]] Nanoseconds now() noexcept override;

  // Ends the current or next sleep. Any thread of this process may call it.
  void wake() noexcept;
  // Goes back to sleeping on an address, until token(true) is next called.
  void beginWait() noexcept { onEvent_ = false; }

  // The event, after token(true) has succeeded.
  [[nodiscard]] HANDLE event() const { return event_; }
  // For an event that Direct3D has been asked to set: the request cannot be withdrawn, so the handle must stay valid.
  // It passes to a later Parker.
  void neverCloseEvent() { static_cast<void>(owner_.release()); }

private:
  void createEvent();

  Handle owner_;
  HANDLE event_ = nullptr;
  uint64_t token_ = 0;
  std::atomic<bool> onEvent_{false};
  std::atomic<uint32_t> woken_{0};
};

// The System of unshared payloads, whose tokens are the addresses of Parkers.
System& thisProcessAlone();

// Sets the events of Parkers in any process, and keeps a bounded number of them open.
class Waker {
public:
  void wake(uint64_t token) noexcept;

private:
  struct Kept {
    std::atomic<uint64_t> token{0};
    TryLock lock;
    Handle event;
  };

  void openAndWake(uint64_t token) noexcept;

  std::array<Kept, 128> kept_;
  std::atomic<size_t> opened_{0};
};

// Never 0 or 1, and in practice never the same twice on a machine.
uint64_t randomNumber();

} // namespace lavasync
