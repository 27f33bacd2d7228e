// The wait protocol: a counter, and a table of the threads that sleep on it.
//
//   waiter (wait.cpp)                      signaller
//   W1  write its token and wanted value   S1  store the value
//   W2  set its bit in `sleepers`          S2  load `sleepers`
//   W3  load the value; done if reached    S3  for each bit whose wanted value is reached:
//   W4  sleep, for a bounded time                clear the bit, then load the token and wake it
//
// W2 and W3 pair with S1 and S2: one side always sees the other. Nobody makes a system call when nobody sleeps. A wake
// is only a hint, and the waiter goes back to W1; only the value ends a wait. A signaller killed after S1 delays the
// waiter until its sleep ends.
#pragma once

#include "protocol/payload.h"

namespace lavasync {

class Counter : public Payload {
public:
  [[nodiscard]] uint64_t value() final { return counters_.value.load(); }
  [[nodiscard]] bool signal(const SignalValue& value) noexcept override;
  void reset() noexcept override;
  [[nodiscard]] bool reached(const Target& target) noexcept override;
  [[nodiscard]] bool arm(Target& target, Sleeper& sleeper, uint64_t role) noexcept final;
  void disarm(Target& target, Sleeper& sleeper) noexcept override;
  [[nodiscard]] uint64_t claim(QueueNumber /*queue*/) noexcept override { return counters_.claimed.add(1) + 1; }

protected:
  Counter(Counters& counters, System& system, Rule rule, bool shared, bool writable)
      : Payload(rule, shared, writable), counters_(counters), system_(system) {}

  // Null if there is no memory for it.
  [[nodiscard]] virtual WaiterTable* waiters() noexcept = 0;
  [[nodiscard]] Counters& counters() const { return counters_; }
  [[nodiscard]] System& system() const { return system_; }
  void signalBinary() noexcept;
  void wakeUpTo(uint64_t value) noexcept { wakeBetween(0, value); }
  void wakeBetween(uint64_t lowest, uint64_t highest) noexcept;

private:
  uint32_t takeSlot(WaiterTable& table) noexcept;
  void evictDead(WaiterTable& table) noexcept;
  void freeSlot(WaiterTable& table, uint32_t slot) noexcept;

  Counters& counters_;
  System& system_;
};

} // namespace lavasync
