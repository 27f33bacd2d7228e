#include "protocol/shared_counter.h"

namespace lavasync {

SharedCounter::SharedCounter(Page& page, System& system, uint64_t firstQueue, Rule rule, bool writable)
    : Counter(page.counters, system, rule, true, writable), page_(page), ledger_(page, system, firstQueue, writable) {
  // A process that replaces a killed one starts in step.
  if (rule == Rule::Binary && writable) skipOrphansBefore(page.counters.claimed.load() + 1);
}

LAVASYNC_HOT WaiterTable* SharedCounter::waiters() noexcept { return &page_.waiters; }

LAVASYNC_HOT bool SharedCounter::signal(const SignalValue& value) noexcept {
  if (rule() != Rule::D3d12) return Counter::signal(value);
  // With no value it sets 1, unless an importer treats the payload as a binary semaphore and counts.
  if (value || counters().claimed.load() == 0) {
    assign(value.value_or(1));
  } else {
    signalBinary();
  }
  return true;
}

LAVASYNC_HOT void SharedCounter::assign(uint64_t value) noexcept {
  for (;;) {
    const uint64_t old = this->value();
    if (value < old && !keepPeak()) continue;
    if (counters().value.replace(old, value)) break; // S1
  }
  wakeUpTo(value);
}

// Before the value goes back, it is kept as a peak for the waiters that have not run since it was reached. It is read
// after the count has moved, so every wait that began before that count has really lived through it.
bool SharedCounter::keepPeak() noexcept {
  const uint64_t count = rewinds();
  Word& peak = page_.peaks[count % page_.peaks.size()];
  peak.store(0);
  if (!counters().rewinds.replace(count, count + 1)) return false;
  peak.store(value());
  forgive();
  return true;
}

// Whoever takes a value back has stopped expecting what the dead had promised.
void SharedCounter::forgive() noexcept {
  if (ledger_.pending() != 0) ledger_.review();
  ledger_.forgiveDebt();
}

void SharedCounter::reset() noexcept {
  Counter::reset();
  forgive();
}

LAVASYNC_HOT bool SharedCounter::reached(const Target& target) noexcept {
  if (Counter::reached(target)) return true;
  const uint64_t missed = std::min<uint64_t>(rewinds() - target.rewindsBefore, page_.peaks.size());
  for (uint64_t i = 0; i < missed; ++i) {
    if (page_.peaks[(target.rewindsBefore + i) % page_.peaks.size()].load() >= target.wanted) return true;
  }
  return false;
}

Outlook SharedCounter::outlook(const Target& target) {
  const bool counted = rule() == Rule::Binary && writable();
  if (counted) {
    ledger_.holder(target.queue).floor.store(target.wanted);
    skipOrphansBefore(target.wanted);
  }
  const Ledger::Summary live = ledger_.review();
  if (live.pending != 0 && (counted || live.promised >= target.wanted)) return {Outlook::State::Promised, {}};

  const auto [debt, debtor] = ledger_.debt();
  if (debt < target.wanted) return {};
  const bool alive = debtor == system().self() || system().alive(debtor);
  return {Outlook::State::Doomed, "process " + std::to_string(pidOf(debtor)) + (alive ? " lost its device" : " died") +
                                      " before its signal of " + std::to_string(debt) + " ran"};
}

void SharedCounter::promise(SignalValue value, QueueNumber queue) noexcept {
  if (rule() == Rule::Fence) {
    ledger_.promise(this->value() | 1U, queue);
  } else if (value || (rule() == Rule::D3d12 && counters().claimed.load() == 0)) {
    ledger_.promise(value.value_or(1), queue);
  } else {
    const uint64_t ahead = ledger_.pending();
    ledger_.promise(this->value() + ahead + 1, queue);
  }
}

uint64_t SharedCounter::claim(QueueNumber queue) noexcept {
  const bool first = ledger_.holder(queue).claims.add(1) == 0;
  const uint64_t number = Counter::claim(queue);
  if (first) ledger_.holder(queue).floor.store(number);
  const uint64_t done = value();
  if (done >= number || done + ledger_.pending() >= number) counters().taken.raise(number);
  return number;
}

void SharedCounter::endClaim(uint64_t number, bool met, QueueNumber queue) noexcept {
  if (met) counters().taken.raise(number);
  ledger_.holder(queue).floor.store(number + 1);
  if (ledger_.holder(queue).claims.subtract(1) == 1 && !met) skipOrphansBefore(counters().claimed.load() + 1);
}

// A binary wait whose process died or gave up is an orphan. Left alone, it would swallow a signal meant for a later
// wait, and every wait after it would run one signal behind. An orphan keeps a signal that had been submitted when it
// was; any other signal that it got goes to wait `number`. Each step errs toward a wait that blocks.
void SharedCounter::skipOrphansBefore(uint64_t number) noexcept {
  const uint64_t last = number - 1;
  if (value() >= last && counters().taken.load() >= last) return;
  const Ledger::Summary live = ledger_.review();
  if (live.oldestClaim < number) return;

  const uint64_t done = value();
  const uint64_t taken = counters().taken.load();
  if (done < taken && live.pending != 0) return; // An orphan's own signal is still on its way.
  if (taken < last && !counters().taken.replace(taken, last)) return;
  const uint64_t caughtUp = taken < last && done > taken ? number : last;
  if (done < caughtUp && counters().value.replace(done, caughtUp)) wakeUpTo(caughtUp);
}

} // namespace lavasync
