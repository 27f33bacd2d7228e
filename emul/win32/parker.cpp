#include "win32/parker.h"

#include "base/text.h"
#include "win32/process.h"

#include <mutex>
#include <random>
#include <tuple>

namespace lavasync {
namespace {

// Everyone, down to low integrity, gets EVENT_MODIFY_STATE. The entry for S-1-3-4 takes away the owner's implicit right
// to change that. The creator's handle has every right all the same.
constexpr const wchar_t* kEventSecurity = L"D:(A;;0x2;;;WD)(A;;0x2;;;S-1-3-4)S:(ML;;NW;;;LW)";
constexpr uint64_t kSessionOnly = 1;

// The global namespace reaches across sessions, and takes events without any privilege.
std::wstring eventName(uint64_t token) {
  return ((token & kSessionOnly) != 0 ? L"Local\\lavasync-wake-" : L"Global\\lavasync-wake-") + widen(hex(token));
}

// Events that may not be closed and whose Parker has gone. It has no destructor to run.
struct SpareEvents {
  Lock lock;
  size_t count = 0;
  std::array<std::pair<HANDLE, uint64_t>, 64> all{};
};
constinit SpareEvents spareEvents;

class ThisProcessAlone final : public System {
public:
  [[nodiscard]] ProcessId self() const override { return 1; }
  [[nodiscard]] bool alive(ProcessId /*process*/) override { return true; }
  void wake(uint64_t token) noexcept override { reinterpret_cast<Parker*>(token)->wake(); }
};

} // namespace

uint64_t randomNumber() {
  // Never destroyed: queue threads may still run while a process exits.
  static std::atomic<uint64_t> state{[] {
    std::random_device device;
    return ((uint64_t{device()} << 32U) | device()) ^ identifyProcess(GetCurrentProcess());
  }()};
  // Multiplying by an odd number never maps two counts to one result.
  return std::max<uint64_t>(state.fetch_add(1) * 0x9e3779b97f4a7c15, 2);
}

Parker::~Parker() {
  if (event_ == nullptr || owner_) return;
  const std::lock_guard guard(spareEvents.lock);
  if (spareEvents.count < spareEvents.all.size()) spareEvents.all[spareEvents.count++] = {event_, token_};
}

uint64_t Parker::token(bool shared) noexcept {
  if (!shared) return reinterpret_cast<uintptr_t>(this);
  try {
    if (event_ == nullptr) createEvent();
  } catch (const std::bad_alloc&) {
    return 0;
  }
  if (event_ != nullptr) onEvent_ = true;
  return token_;
}

void Parker::createEvent() {
  if (const std::lock_guard guard(spareEvents.lock); spareEvents.count != 0) {
    std::tie(event_, token_) = spareEvents.all[--spareEvents.count];
    return;
  }
  const LocalMemory descriptor = securityDescriptor(kEventSecurity);
  if (!descriptor) return;
  SECURITY_ATTRIBUTES attributes{sizeof attributes, descriptor.get(), FALSE};
  // A sandbox may have no global namespace, and may not be allowed to label an object.
  for (const bool sandboxed : {false, true}) {
    const uint64_t token = (randomNumber() << 1U) | (sandboxed ? kSessionOnly : 0);
    const std::wstring name = eventName(token);
    Handle event(CreateEventW(sandboxed ? nullptr : &attributes, FALSE, FALSE, name.c_str()));
    if (!event || GetLastError() == ERROR_ALREADY_EXISTS) continue;
    owner_ = std::move(event);
    event_ = owner_.get();
    token_ = token;
    return;
  }
}

LAVASYNC_HOT void Parker::sleep(Nanoseconds atMost) noexcept {
  const DWORD milliseconds =
      atMost == kForever ? INFINITE : static_cast<DWORD>(std::chrono::ceil<std::chrono::milliseconds>(atMost).count());
  // A wake() that came before token(true) has only set the flag.
  if (woken_.exchange(0) != 0) return;
  if (onEvent_) {
    if (WaitForSingleObject(event_, milliseconds) == WAIT_FAILED) Sleep(1);
  } else {
    uint32_t asleep = 0;
    WaitOnAddress(&woken_, &asleep, sizeof asleep, milliseconds);
  }
  woken_.exchange(0);
}

Nanoseconds Parker::now() noexcept { return steadyNow(); }

void Parker::wake() noexcept {
  woken_ = 1;
  if (onEvent_) {
    SetEvent(event_);
  } else {
    WakeByAddressSingle(&woken_);
  }
}

System& thisProcessAlone() {
  static ThisProcessAlone system;
  return system;
}

LAVASYNC_HOT void Waker::wake(uint64_t token) noexcept {
  for (Kept& kept : kept_) {
    if (kept.token != token) continue;
    const std::unique_lock guard(kept.lock, std::try_to_lock);
    if (guard && kept.token == token) {
      SetEvent(kept.event.get());
      return;
    }
  }
  openAndWake(token);
}

void Waker::openAndWake(uint64_t token) noexcept {
  Handle event;
  try {
    event.reset(OpenEventW(EVENT_MODIFY_STATE, FALSE, eventName(token).c_str()));
  } catch (const std::bad_alloc&) {
    return; // The waiter looks again when its sleep ends.
  }
  if (!event) return;
  SetEvent(event.get());
  // The oldest makes room, so the events of waiters that have exited go in time.
  Kept& kept = kept_[opened_++ % kept_.size()];
  const std::unique_lock guard(kept.lock, std::try_to_lock);
  if (!guard) return;
  kept.event.swap(event);
  kept.token = token;
}

} // namespace lavasync
