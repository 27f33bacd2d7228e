#include "protocol/keyed_mutex.h"

namespace lavasync {

KeyedMutex::KeyedMutex(Page& page, System& system, uint64_t firstQueue, bool writable)
    : Counter(page.counters, system, Rule::KeyedMutex, true, writable), page_(page),
      ledger_(page, system, firstQueue, writable) {}

LAVASYNC_HOT bool KeyedMutex::reached(const Target& target) noexcept {
  const uint64_t state = value();                                                     // A1
  if (holderIn(state) != 0 || counters().taken.load() != target.wanted) return false; // A2
  ++taking_;
  const bool taken = counters().value.replace(state, system().self()); // A3
  if (taken) held_ = true;
  --taking_;
  return taken;
}

LAVASYNC_HOT bool KeyedMutex::signal(const SignalValue& key) noexcept {
  if (!key || !held_.exchange(false)) return false;
  const auto count = static_cast<uint32_t>(counters().claimed.add(1) + 1); // R1
  counters().taken.store(*key);                                            // R2
  counters().value.store(count);                                           // R3
  wakeBetween(*key, *key);
  return true;
}

// In this order, it cannot fall between another thread's A3 and its note of that.
bool KeyedMutex::blocks(uint64_t key) noexcept {
  return (holderIn(value()) != 0 || counters().taken.load() != key) && taking_ == 0 && !held_;
}

Outlook KeyedMutex::outlook(const Target& /*target*/) {
  // A process may let go and then exit, so the state is read again once it is known to be dead.
  const ProcessId holder = holderIn(value());
  if (holder != 0 && holder != system().self() && !system().alive(holder) && value() == holder) {
    recordAbandonment(holder);
  }
  if (!abandoned()) return {};
  const ProcessId debtor = page_.accounts.debtor.load();
  return {Outlook::State::Doomed, "process " + std::to_string(pidOf(debtor)) +
                                      (system().alive(debtor) ? " freed the texture or lost its device" : " died") +
                                      " while it held the keyed mutex"};
}

void KeyedMutex::abandon() noexcept {
  if (held_.exchange(false)) recordAbandonment(system().self());
}

void KeyedMutex::recordAbandonment(ProcessId holder) noexcept {
  page_.accounts.debtor.store(holder);
  page_.accounts.debt.store(1);
}

} // namespace lavasync
