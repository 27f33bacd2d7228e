// Who holds a shared payload, and what each holder's queue has promised and claimed.
//
// Holders only write their own slot. A dead holder's slot is freed by whoever notices, after its promise has been
// copied into the page's debt; every step of that can be repeated, so the one who noticed may be killed too.
#pragma once

#include "protocol/queue_id.h"
#include "protocol/system.h"

namespace lavasync {

class Ledger {
public:
  // What the live holders have under way.
  struct Summary {
    uint64_t pending = 0;
    uint64_t promised = 0;
    uint64_t oldestClaim = UINT64_MAX;
  };

  // Lists the device's first queue as a holder. On a page that cannot be written, the ledger only reads.
  Ledger(Page& page, System& system, uint64_t firstQueue, bool writable);
  Ledger(const Ledger&) = delete;
  Ledger(Ledger&&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  Ledger& operator=(Ledger&&) = delete;
  ~Ledger();

  // Any other queue is listed when it first asks, which it does as it submits.
  [[nodiscard]] Holder& holder(QueueNumber queue) { return mine_[queue] != nullptr ? *mine_[queue] : enlist(queue); }
  void promise(uint64_t value, QueueNumber queue);
  void endPromise(bool kept, QueueNumber queue);
  // Signals submitted by anyone, dead or alive. No system call.
  [[nodiscard]] uint64_t pending() const;

  // Finds the dead among the holders with work under way, and sums up the others.
  Summary review();
  // The highest promise that will never be kept and who made it, as of the last review.
  [[nodiscard]] std::pair<uint64_t, ProcessId> debt() const;
  void forgiveDebt();

private:
  [[nodiscard]] size_t used() const;
  Holder& enlist(QueueNumber queue);
  Holder* join(uint64_t queue);
  bool reapIfDead(Holder& holder);
  void recordDebt(uint64_t value, ProcessId debtor);

  Page& page_;
  System& system_;
  bool writable_;
  uint64_t firstQueue_;
  std::array<Holder*, kMostQueues> mine_{};
  // Where a reader keeps the debt that it cannot write into the page.
  Accounts seen_;
};

} // namespace lavasync
