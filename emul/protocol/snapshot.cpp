#include "protocol/snapshot.h"

#include "base/text.h"
#include "protocol/keyed_mutex.h"
#include "protocol/queue_id.h"

namespace lavasync {

bool Snapshot::Holding::standsForDevice() const { return numberOf(placeOfQueue(queue).value_or(QueuePlace())) == 0; }

std::string Snapshot::Holding::promise() const {
  return "has promised " + std::to_string(promised) + (placeOfQueue(queue) ? " on " + nameOfQueue(queue) : "");
}

Snapshot takeSnapshot(const Page& page, const Identity& identity) {
  Snapshot snapshot;
  snapshot.identity = identity;
  snapshot.label = readLabel(page);
  const bool texture = identity.kind == Kind::Texture;
  snapshot.mutexHolder = texture ? holderIn(page.counters.value.load()) : 0;
  snapshot.value = (texture ? page.counters.taken : page.counters.value).load();
  snapshot.claimed = page.counters.claimed.load();
  snapshot.unlistedPending = page.crowd.pending.load();
  if (const uint64_t debt = page.accounts.debt.load(); debt > (texture ? 0 : snapshot.value)) {
    snapshot.debt = debt;
    snapshot.debtor = page.accounts.debtor.load();
  }
  for (const Holder& holder : page.holders) {
    const Snapshot::Holding holding{holder.process.load(), holder.queue.load(), holder.pending.load(),
                                    holder.promised.load()};
    if (holding.process != 0 && (holding.pending != 0 || holding.standsForDevice()))
      snapshot.holders.push_back(holding);
  }
  for (const Waiter& waiter : page.waiters) {
    const Snapshot::Waiting waiting{waiter.process.load(), waiter.role.load(), waiter.wanted.load()};
    const bool unmet =
        texture ? snapshot.mutexHolder != 0 || waiting.wanted != snapshot.value : waiting.wanted > snapshot.value;
    if (waiting.process != 0 && unmet) snapshot.waiters.push_back(waiting);
  }
  return snapshot;
}

std::string titleOf(const Snapshot& snapshot) {
  return nameOf(snapshot.identity.kind) + " " +
         (snapshot.label.empty() ? "#" + hex(snapshot.identity.id) : inQuotes(snapshot.label));
}

std::string goalOf(bool keyedMutex, uint64_t wanted) {
  return (keyedMutex ? "to be released with key " : "to reach ") + std::to_string(wanted);
}

std::string mutexOf(const Snapshot& snapshot) {
  if (snapshot.debt != 0) return "process " + std::to_string(pidOf(snapshot.debtor)) + " has abandoned its keyed mutex";
  if (snapshot.mutexHolder == 0) return "its keyed mutex is free, with key " + std::to_string(snapshot.value);
  return "process " + std::to_string(pidOf(snapshot.mutexHolder)) + " holds its keyed mutex";
}

std::string partiesOf(const Snapshot& snapshot) {
  std::string holders;
  std::string promises;
  for (const Snapshot::Holding& holder : snapshot.holders) {
    const std::string who = "process " + std::to_string(pidOf(holder.process));
    if (holder.standsForDevice()) holders += (holders.empty() ? "" : ", ") + who;
    if (holder.pending != 0) promises += "; " + who + " " + holder.promise();
  }
  if (snapshot.identity.kind == Kind::Texture) return mutexOf(snapshot) + "; it is open in " + holders;
  if (snapshot.unlistedPending != 0) promises += "; an unlisted holder has promised a signal";
  return "held by " + (holders.empty() ? "readers only" : holders) +
         (promises.empty() ? "; nobody has promised a signal" : promises);
}

} // namespace lavasync
