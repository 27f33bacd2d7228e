#include "driver/batch.h"

#include <algorithm>

namespace lavasync {

void Batch::addWait(std::shared_ptr<Payload> payload, std::optional<uint64_t> value) {
  targets_.emplace_back();
  waits_.push_back({std::move(payload), !value, value.value_or(0)});
}

void Batch::commit(uint64_t serial) noexcept {
  serial_ = serial;
  for (WaitOperation& wait : waits_) {
    if (wait.claims) wait.value = wait.payload->claim();
  }
  for (const SignalOperation& signal : signals_) signal.payload->promise(signal.value);
}

Wait Batch::wait(uint64_t queue) noexcept {
  for (size_t i = 0; !aimed_ && i < waits_.size(); ++i) targets_[i] = waits_[i].payload->aim(waits_[i].value);
  aimed_ = true;
  return {targets_, false, queue};
}

bool Batch::blocked() const noexcept {
  // The waiting thread writes the other fields of a target.
  return !std::ranges::all_of(targets_, [](const Target& target) {
    return target.payload->reached({target.payload, target.wanted, target.rewindsBefore});
  });
}

void Batch::endWaits(bool met) noexcept {
  for (size_t i = 0; i < waits_.size(); ++i) {
    if (waits_[i].claims) waits_[i].payload->endClaim(waits_[i].value, met || targets_[i].met);
  }
  waits_.clear();
  targets_.clear();
}

bool Batch::finish(bool ran) noexcept {
  for (const SignalOperation& signal : signals_) {
    ran = ran && signal.payload->signal(signal.value);
    signal.payload->endPromise(ran);
  }
  signals_.clear();
  commands_.clear();
  aimed_ = false;
  return ran;
}

} // namespace lavasync
