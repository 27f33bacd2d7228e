// A Counter in a page that other processes map. It adds what only peers bring: values that go back, and death.
#pragma once

#include "protocol/counter.h"
#include "protocol/ledger.h"

namespace lavasync {

class SharedCounter : public Counter {
public:
  SharedCounter(Page& page, System& system, uint64_t firstQueue, Rule rule, bool writable);

  [[nodiscard]] bool signal(const SignalValue& value) noexcept final;
  void reset() noexcept final;
  [[nodiscard]] bool reached(const Target& target) noexcept final;
  [[nodiscard]] Outlook outlook(const Target& target) final;
  void promise(SignalValue value, QueueNumber queue) noexcept final;
  void endPromise(bool kept, QueueNumber queue) noexcept final { ledger_.endPromise(kept, queue); }
  [[nodiscard]] uint64_t claim(QueueNumber queue) noexcept final;
  void endClaim(uint64_t number, bool met, QueueNumber queue) noexcept final;

private:
  [[nodiscard]] WaiterTable* waiters() noexcept final;
  [[nodiscard]] uint64_t rewinds() noexcept final { return counters().rewinds.load(); }
  void assign(uint64_t value) noexcept;
  [[nodiscard]] bool keepPeak() noexcept;
  void forgive() noexcept;
  void skipOrphansBefore(uint64_t number) noexcept;

  Page& page_;
  Ledger ledger_;
};

} // namespace lavasync
