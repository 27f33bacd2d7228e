// Finds lost wake-ups, which the driver's bound on each sleep would turn into a mere delay.
//
// The driver sleeps only after it has listed itself and seen the value too low. So if a sleep runs out and the value is
// there, a wake-up is owed, and the audit makes the sleep go on until it comes. A thread that was kept off the
// processor pays late, and only a process killed within its signal is let off.
#pragma once

#include "soak/board.h"

namespace lavasync::tests {

// One to a process, made on the thread that waits on the host, once the driver is loaded.
class WakeAudit : Interface {
public:
  WakeAudit(const Seat& seat, Board& board);

  // The payload that they wait on, while none does.
  void watch(const Name& payload);
  // What this process's threads wait for from now on.
  void hostWants(uint64_t value) { hostWants_ = value; }
  void queueWants(uint64_t value) { queueWants_ = value; }
  // The second is called once all the wake-ups of that signal should have been given.
  void beginSignal(uint64_t value) { signallerOf(value) = self_; }
  void endSignal(uint64_t value) { signallerOf(value) = 0; }

private:
  static DWORD WINAPI sleepInstead(HANDLE event, DWORD milliseconds);
  [[nodiscard]] bool isThere(uint64_t wanted) const;
  DWORD awaitOwedWakeUp(HANDLE event, uint64_t wanted);
  [[nodiscard]] std::atomic<ProcessId>& signallerOf(uint64_t value) const;

  const Seat& seat_;
  Board& board_;
  std::optional<PageView> page_;
  ProcessId self_;
  DWORD hostThread_ = GetCurrentThreadId();
  std::atomic<uint64_t> hostWants_{0};
  std::atomic<uint64_t> queueWants_{0};
};

} // namespace lavasync::tests
