#include "protocol/ledger.h"

#include <algorithm>
#include <span>

namespace lavasync {
namespace {

void release(Holder& holder) {
  for (Word* word : {&holder.pending, &holder.promised, &holder.claims, &holder.floor, &holder.references,
                     &holder.queue, &holder.process}) {
    word->store(0);
  }
}

} // namespace

Ledger::Ledger(Page& page, System& system, uint64_t firstQueue, bool writable)
    : page_(page), system_(system), writable_(writable), firstQueue_(firstQueue) {
  enlist(0);
}

Ledger::~Ledger() {
  for (Holder* mine : mine_) {
    if (mine != nullptr && mine != &page_.crowd && mine->references.subtract(1) == 1) release(*mine);
  }
}

Holder& Ledger::enlist(QueueNumber queue) {
  Holder* slot = writable_ ? join(firstQueue_ + queue) : &page_.crowd;
  if (slot == nullptr) {
    for (Holder& other : page_.holders) reapIfDead(other);
    slot = join(firstQueue_ + queue);
  }
  mine_[queue] = slot != nullptr ? slot : &page_.crowd;
  return *mine_[queue];
}

// A queue whose device imports one payload many times has one slot.
Holder* Ledger::join(uint64_t queue) {
  uint64_t count = 0;
  for (Holder& holder : page_.holders) {
    ++count;
    const ProcessId process = holder.process.load();
    if (process == 0 && holder.process.replace(0, system_.self())) {
      page_.accounts.holdersUsed.raise(count);
      holder.queue.store(queue);
      holder.references.store(1);
      return &holder;
    }
    if (process == system_.self() && holder.queue.load() == queue) {
      const uint64_t references = holder.references.load();
      if (references != 0 && holder.references.replace(references, references + 1)) return &holder;
    }
  }
  return nullptr;
}

size_t Ledger::used() const { return std::min<uint64_t>(page_.accounts.holdersUsed.load(), page_.holders.size()); }

void Ledger::promise(uint64_t value, QueueNumber queue) {
  Holder& mine = holder(queue);
  mine.promised.raise(value);
  mine.pending.add(1);
}

void Ledger::endPromise(bool kept, QueueNumber queue) {
  Holder& mine = holder(queue);
  if (!kept) recordDebt(mine.promised.load(), system_.self());
  if (mine.pending.subtract(1) == 1) mine.promised.store(0);
}

uint64_t Ledger::pending() const {
  uint64_t sum = page_.crowd.pending.load();
  for (const Holder& holder : std::span(page_.holders).first(used())) sum += holder.pending.load();
  return sum;
}

Ledger::Summary Ledger::review() {
  // The crowd cannot be asked whether it lives, so it counts as alive and as promising anything.
  Summary summary{.pending = page_.crowd.pending.load()};
  if (summary.pending != 0) summary.promised = UINT64_MAX;
  if (page_.crowd.claims.load() != 0) summary.oldestClaim = 0;

  for (Holder& holder : std::span(page_.holders).first(used())) {
    const uint64_t pending = holder.pending.load();
    const bool claims = holder.claims.load() != 0;
    if ((pending == 0 && !claims) || reapIfDead(holder)) continue;
    summary.pending += pending;
    if (pending != 0) summary.promised = std::max(summary.promised, holder.promised.load());
    if (claims) summary.oldestClaim = std::min(summary.oldestClaim, holder.floor.load());
  }
  return summary;
}

bool Ledger::reapIfDead(Holder& holder) {
  const ProcessId process = holder.process.load();
  if (process == 0) return true;
  if (process == system_.self() || system_.alive(process)) return false;
  const uint64_t owed = holder.pending.load() != 0 ? holder.promised.load() : 0;
  // Someone else may have freed the slot meanwhile, and what was just read would then be its next holder's.
  if (holder.process.load() != process) return false;
  recordDebt(owed, process);
  if (writable_ && holder.process.replace(process, system_.self())) release(holder);
  return true;
}

void Ledger::recordDebt(uint64_t value, ProcessId debtor) {
  Accounts& accounts = writable_ ? page_.accounts : seen_;
  if (value <= accounts.debt.load()) return;
  accounts.debtor.store(debtor);
  accounts.debt.raise(value);
}

std::pair<uint64_t, ProcessId> Ledger::debt() const {
  const Accounts& accounts = seen_.debt.load() > page_.accounts.debt.load() ? seen_ : page_.accounts;
  return {accounts.debt.load(), accounts.debtor.load()};
}

void Ledger::forgiveDebt() {
  if (page_.accounts.debt.load() != 0) page_.accounts.debt.store(0);
}

} // namespace lavasync
