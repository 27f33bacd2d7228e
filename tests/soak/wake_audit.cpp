#include "soak/wake_audit.h"

#include "support/intercept.h"
#include "win32/process.h"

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
    : seat_(seat), board_(board),
      page_(Handle(OpenFileMappingW(FILE_MAP_READ | SECTION_QUERY, FALSE, seat.semaphore.get())).get()),
      self_(identifyProcess(GetCurrentProcess())) {
  theAudit() = this;
  intercept(WaitForSingleObject, sleepInstead);
  if (seat.dropWakeUps) intercept(SetEvent, setMostEvents);
}

DWORD WakeAudit::sleepInstead(HANDLE event, DWORD milliseconds) {
  // The driver also asks whether processes live, and joins threads.
  if (milliseconds == 0 || milliseconds == INFINITE) return WaitForSingleObject(event, milliseconds);
  WakeAudit& audit = *theAudit();
  ++audit.board_.sleeps;
  DWORD result = WaitForSingleObject(event, milliseconds);
  const uint64_t wanted = GetCurrentThreadId() == audit.hostThread_ ? audit.hostWants_ : audit.queueWants_;
  if (result != WAIT_TIMEOUT || audit.page_->counters.value.load() < wanted) return result;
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
  ++board_.lostWakeUps;
  return WAIT_TIMEOUT;
}

std::atomic<ProcessId>& WakeAudit::signallerOf(uint64_t value) const {
  Board::Signallers& signallers = board_.signallers.at(seat_.ring);
  return signallers[value % signallers.size()];
}

} // namespace lavasync::tests
