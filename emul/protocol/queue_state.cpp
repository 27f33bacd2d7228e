#include "protocol/queue_state.h"

namespace lavasync {

LAVASYNC_HOT void QueueState::submit(uint64_t count) noexcept {
  while (count != 0 && phase() != Phase::Working && work_.runNextIfReady()) --count; // Q1
  if (count == 0) return;
  const Phase before = phaseOf(word_.add(count * kBatch)); // Q2
  if (before == Phase::Asleep) work_.wake();               // Q3
}

LAVASYNC_HOT void QueueState::serve() noexcept {
  for (;;) {
    const uint64_t word = word_.load();
    switch (phaseOf(word)) {
    case Phase::Working:
      work_.runNext();                           // T1
      word_.subtract(kBatch + (word & kAsleep)); // T2
      break;
    case Phase::Looking:
      if (!work_.linger()) static_cast<void>(word_.replace(word, kAsleep)); // T3
      break;
    case Phase::Asleep: work_.sleep(); break; // T4
    case Phase::Stopped: return;
    }
  }
}

void QueueState::stop() noexcept {
  word_.set(kStop);
  work_.wake();
}

} // namespace lavasync
