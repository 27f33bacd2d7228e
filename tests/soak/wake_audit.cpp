#include "soak/wake_audit.h"

#include "protocol/keyed_mutex.h"
#include "support/intercept.h"
#include "win32/process.h"

#include <iostream>

namespace lavasync::tests {
namespace {

WakeAudit*& theAudit() {
  static WakeAudit* audit = nullptr;
  return audit;
}

BOOL WINAPI setMostEvents(HANDLE event) {
  static std::atomic<uint64_t> calls{0};
  return ++calls % 100 == 0 ? TRUE : SetEvent(event);
}

} // namespace

WakeAudit::WakeAudit(const Seat& seat, Board& board)
    : seat_(seat), board_(board), self_(identifyProcess(GetCurrentProcess())) {
  theAudit() = this;
  intercept(WaitForSingleObject, sleepInstead);
  if (seat.dropWakeUps) intercept(SetEvent, setMostEvents);
}

void WakeAudit::watch(const Name& payload) {
  page_.emplace(Handle(OpenFileMappingW(FILE_MAP_READ | SECTION_QUERY, FALSE, payload.get())).get());
}

bool WakeAudit::isThere(uint64_t wanted) const {
  if (!page_) return false;
  const Counters& counters = (*page_)->counters;
  if (seat_.semaphore.get() != nullptr) return counters.value.load() >= wanted;
  return counters.taken.load() == wanted && holderIn(counters.value.load()) == 0;
}

DWORD WakeAudit::sleepInstead(HANDLE event, DWORD milliseconds) {
  // The driver also asks whether processes live, and joins threads.
  if (milliseconds == 0 || milliseconds == INFINITE) return WaitForSingleObject(event, milliseconds);
  WakeAudit& audit = *theAudit();
  ++audit.board_.sleeps;
  DWORD result = WaitForSingleObject(event, milliseconds);
  const uint64_t wanted = GetCurrentThreadId() == audit.hostThread_ ? audit.hostWants_ : audit.queueWants_;
  if (result != WAIT_TIMEOUT || !audit.isThere(wanted)) return result;
  ++audit.board_.owed.at(audit.seat_.number);
  result = audit.awaitOwedWakeUp(event, wanted);
  --audit.board_.owed.at(audit.seat_.number);
  return result;
}

DWORD WakeAudit::awaitOwedWakeUp(HANDLE event, uint64_t wanted) {
  for (const Nanoseconds deadline = steadyNow() + kPatience; steadyNow() < deadline;) {
    if (WaitForSingleObject(event, 10) == WAIT_OBJECT_0) return WAIT_OBJECT_0;
    if (const ProcessId signaller = signallerOf(wanted); signaller != 0 && !isAlive(signaller)) {
      ++board_.signalsCutShort;
      return WAIT_TIMEOUT;
    }
  }
  const Counters& counters = (*page_)->counters;
  std::cerr << "In ring " << seat_.ring << ", " << (GetCurrentThreadId() == hostThread_ ? "the host" : "a queue")
            << " was not woken for " << wanted << ": value " << counters.value.load() << ", key "
            << counters.taken.load() << ", sleepers " << counters.sleepers.load() << ", signaller "
            << pidOf(signallerOf(wanted)) << '\n';
  ++board_.lostWakeUps;
  return WAIT_TIMEOUT;
}

std::atomic<ProcessId>& WakeAudit::signallerOf(uint64_t value) const {
  Board::Signallers& signallers = board_.signallers.at(seat_.ring);
  return signallers[value % signallers.size()];
}

} // namespace lavasync::tests
