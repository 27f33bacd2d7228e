// A texture's keyed mutex: a lock that is let go with a key, and taken only by someone who names that key.
//
// It sleeps and wakes as a Counter does, and keeps its state in the counters of the page:
//
//   value    the holder's ProcessId, or while it is free the low 32 bits of `claimed`, which no ProcessId equals
//   claimed  how often it has been let go
//   taken    the key
//
//   taker                                  holder
//   A1  load the state; stop unless free   R1  count the release
//   A2  load the key; stop unless wanted   R2  store the key
//   A3  replace that state with itself     R3  store the count as the state, and wake those who want that key
//
// The count makes A3 fail if anyone has held it since A1. One word names the holder, so a kill at any step leaves the
// mutex either free or that process's. As in Direct3D, a mutex whose holder has gone stays abandoned.
#pragma once

#include "protocol/counter.h"
#include "protocol/ledger.h"

namespace lavasync {

// 0 if it is free.
constexpr ProcessId holderIn(uint64_t state) { return pidOf(state) != 0 ? state : 0; }

// One import's view of it.
class KeyedMutex : public Counter {
public:
  KeyedMutex(Page& page, System& system, uint64_t firstQueue, bool writable);

  // Takes the mutex, if it can be taken with the wanted key.
  [[nodiscard]] bool reached(const Target& target) noexcept final;
  // Lets it go with that key. False, with nothing done, unless this import holds it.
  [[nodiscard]] bool signal(const SignalValue& key) noexcept final;
  [[nodiscard]] Outlook outlook(const Target& target) final;

  [[nodiscard]] bool heldHere() const noexcept { return held_; }
  // False if it could be taken with that key now, or this import has taken it. It changes nothing.
  [[nodiscard]] bool blocks(uint64_t key) noexcept;
  // If this import holds it, tells all takers that it never will let go.
  void abandon() noexcept;
  // As of anyone's last outlook(). No system call.
  [[nodiscard]] bool abandoned() const noexcept { return page_.accounts.debt.load() != 0; }

private:
  [[nodiscard]] WaiterTable* waiters() noexcept final { return &page_.waiters; }
  void recordAbandonment(ProcessId holder) noexcept;

  Page& page_;
  Ledger ledger_; // Only lists the importers, for reports.
  std::atomic<uint32_t> taking_{0};
  std::atomic<bool> held_{false};
};

} // namespace lavasync
