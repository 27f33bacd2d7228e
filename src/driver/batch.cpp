#include "driver/batch.h"

#include <algorithm>
#include <utility>

namespace lavasync {

void Batch::addWait(std::shared_ptr<Payload> payload, std::optional<uint64_t> value) {
  targets_.emplace_back();
  waits_.push_back({std::move(payload), !value, value.value_or(0)});
}

void Batch::commit(QueueNumber queue, uint64_t serial) noexcept {
  queue_ = queue;
  serial_ = serial;
  for (WaitOperation& wait : waits_) {
    if (wait.claims) wait.value = wait.payload->claim(queue);
  }
  for (const SignalOperation& signal : signals_) signal.payload->promise(signal.value, queue);
}

void Batch::beginWaits() noexcept {
  if (std::exchange(aimed_, true)) return;
  for (size_t i = 0; i < waits_.size(); ++i) {
    targets_[i] = waits_[i].payload->aim(waits_[i].value);
    targets_[i].queue = queue_;
  }
}

std::optional<uint64_t> Batch::promiseOf(const Payload& payload) const noexcept {
  std::optional<uint64_t> highest;
  for (const SignalOperation& signal : signals_) {
    if (signal.payload.get() == &payload) highest = std::max(highest.value_or(0), signal.value.value_or(UINT64_MAX));
  }
  return highest;
}

bool Batch::blocked() const noexcept {
  if (const MutexOperation* next = nextAcquire(); next != nullptr && next->mutex->blocks(next->key)) return true;
  // The waiting thread writes the other fields of a target.
  return !std::ranges::all_of(targets_, [](const Target& target) {
    return target.payload->reached({target.payload, target.wanted, target.rewindsBefore});
  });
}

bool Batch::acquireWithoutWaiting() noexcept {
  for (const MutexOperation* next = nextAcquire(); next != nullptr; acquired(), next = nextAcquire()) {
    if (!next->mutex->reached(next->mutex->aim(next->key))) return false;
  }
  return true;
}

bool Batch::releaseMutexes(bool ran) const noexcept {
  bool held = true;
  if (ran) {
    for (const MutexOperation& release : releases_) held = release.mutex->signal(release.key) && held;
  } else {
    for (const MutexOperation& acquire : std::span(acquires_).first(acquired_)) acquire.mutex->abandon();
    for (const MutexOperation& release : releases_) release.mutex->abandon();
  }
  return held;
}

void Batch::endWaits(bool met) noexcept {
  for (size_t i = 0; i < waits_.size(); ++i) {
    if (waits_[i].claims) waits_[i].payload->endClaim(waits_[i].value, met || targets_[i].met, queue_);
  }
  waits_.clear();
  targets_.clear();
}

bool Batch::giveSignals(bool ran) const noexcept {
  for (const SignalOperation& signal : signals_) {
    ran = ran && signal.payload->signal(signal.value);
    signal.payload->endPromise(ran, queue_);
  }
  return ran;
}

void Batch::clear() noexcept {
  signals_.clear();
  acquires_.clear();
  acquired_.store(0, std::memory_order_relaxed);
  commands_.clear();
  releases_.clear();
  aimed_ = false;
}

} // namespace lavasync
