#include "protocol/counter.h"

#include <bit>
#include <utility>

namespace lavasync {
namespace {

constexpr uint64_t bitOf(uint32_t slot) { return uint64_t{1} << slot; }

} // namespace

LAVASYNC_HOT bool Counter::signal(const SignalValue& value) noexcept {
  if (rule() == Rule::Fence) {
    counters_.value.set(1); // S1
    wakeUpTo(this->value());
  } else if (value) {
    counters_.value.raise(*value); // S1
    wakeUpTo(*value);
  } else {
    signalBinary();
  }
  return true;
}

// A second signal with no wait between them counts once.
LAVASYNC_HOT void Counter::signalBinary() noexcept {
  for (uint64_t done = value(); done <= counters_.claimed.load(); done = value()) {
    if (counters_.value.replace(done, done + 1)) {
      wakeUpTo(done + 1);
      return;
    }
  }
}

// The value goes on to the next even number, so a waiter that slept through a signal and a reset still sees the signal.
void Counter::reset() noexcept {
  if (const uint64_t old = value(); (old & 1U) != 0) counters_.value.raise(old + 1);
}

LAVASYNC_HOT void Counter::wakeBetween(uint64_t lowest, uint64_t highest) noexcept {
  uint64_t sleepers = counters_.sleepers.load(); // S2
  WaiterTable* table = sleepers != 0 ? waiters() : nullptr;
  for (; table != nullptr && sleepers != 0; sleepers &= sleepers - 1) {
    const auto slot = static_cast<uint32_t>(std::countr_zero(sleepers));
    const Waiter& waiter = (*table)[slot];
    if (const uint64_t wanted = waiter.wanted.load(); wanted < lowest || wanted > highest) continue;
    // S3. The token is loaded last: if the slot has changed hands, the bit that was cleared is the new waiter's.
    if (counters_.sleepers.clear(bitOf(slot))) system_.wake(waiter.token.load());
  }
}

LAVASYNC_HOT bool Counter::reached(const Target& target) noexcept { return value() >= target.wanted; }

bool Counter::arm(Target& target, Sleeper& sleeper, uint64_t role) noexcept {
  const uint64_t token = writable() ? sleeper.token(shared()) : 0;
  WaiterTable* table = token != 0 ? waiters() : nullptr;
  if (table == nullptr) return false;
  if (target.slot == Target::kUnlisted) target.slot = takeSlot(*table);
  if (target.slot == Target::kUnlisted && std::exchange(target.mayEvict, false)) {
    evictDead(*table);
    target.slot = takeSlot(*table);
  }
  if (target.slot == Target::kUnlisted) return false;

  Waiter& waiter = (*table)[target.slot];
  waiter.token.store(token); // W1
  waiter.role.store(role);
  waiter.wanted.store(target.wanted);
  counters_.sleepers.set(bitOf(target.slot)); // W2
  return true;
}

LAVASYNC_HOT void Counter::disarm(Target& target, Sleeper& /*sleeper*/) noexcept {
  if (target.slot != Target::kUnlisted) freeSlot(*waiters(), std::exchange(target.slot, Target::kUnlisted));
}

uint32_t Counter::takeSlot(WaiterTable& table) noexcept {
  for (uint32_t slot = 0; slot < table.size(); ++slot) {
    Word& process = table[slot].process;
    if (process.load() == 0 && process.replace(0, system_.self())) return slot;
  }
  return Target::kUnlisted;
}

void Counter::evictDead(WaiterTable& table) noexcept {
  ProcessId knownAlive = system_.self();
  for (uint32_t slot = 0; slot < table.size(); ++slot) {
    const ProcessId process = table[slot].process.load();
    if (process == 0 || process == knownAlive || process == system_.self()) continue;
    if (system_.alive(process)) {
      knownAlive = process;
    } else if (table[slot].process.replace(process, system_.self())) {
      freeSlot(table, slot);
    }
  }
}

LAVASYNC_HOT void Counter::freeSlot(WaiterTable& table, uint32_t slot) noexcept {
  counters_.sleepers.clear(bitOf(slot));
  table[slot].wanted.store(0);
  table[slot].process.store(0);
}

} // namespace lavasync
