// What a waiter tries before it sleeps.
//
// It first pauses, which wins when the signaller runs on another core, and then yields, which wins when the signaller
// needs this one. The CPU is also the GPU here, so each is skipped for more and more waits while it does not pay.
#pragma once

#include "protocol/backoff.h"
#include "protocol/yield_ban.h"
#include "win32/process.h"

#include <utility>

namespace lavasync {

inline YieldBan& yieldBan() {
  static constinit YieldBan ban;
  return ban;
}

constexpr int kPauses = 128; // A few microseconds.

template <typename Done> [[nodiscard]] bool pauseUntil(Backoff& history, const Done& done, int pauses = kPauses) {
  if (!history.worthTrying()) return false;
  for (int i = 0; i < pauses; ++i) {
    YieldProcessor();
    if (done()) {
      history.succeeded();
      return true;
    }
  }
  history.failed();
  return false;
}

template <typename Done> [[nodiscard]] bool yieldUntil(Backoff& history, Nanoseconds deadline, const Done& done) {
  // Long enough for a peer that has gone to sleep to wake and answer, or two sleepers would never start spinning.
  constexpr Nanoseconds kBudget = std::chrono::microseconds(100);
  if (!history.worthTrying()) return false;
  const Nanoseconds start = steadyNow();
  for (Nanoseconds now = start; now < deadline && !yieldBan().holds(now);) {
    SwitchToThread();
    const bool finished = done();
    const Nanoseconds before = std::exchange(now, steadyNow());
    if (now - before > YieldBan::kSlow) yieldBan().slowYield(now - before, now);
    if (finished) {
      history.succeeded();
      return true;
    }
    if (now - start > kBudget) {
      history.failed();
      break;
    }
  }
  return false;
}

} // namespace lavasync
