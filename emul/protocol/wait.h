// The one loop in which every thread sleeps: on any number of payloads, for all or any, with or without a deadline.
#pragma once

#include "protocol/payload.h"

#include <span>

namespace lavasync {

// No sleep is longer. This bounds the cost of a wake-up that never comes, and how late a death is noticed.
constexpr Nanoseconds kLongestSleep = std::chrono::milliseconds(100);

struct Wait {
  std::span<Target> targets;
  bool any = false;
  uint64_t role = kHostWaitsForAll; // What Waiter::role shows of it.
};

// Decides whether a wait that is not met goes on.
class Supervisor : public Interface {
public:
  // Cheap; asked before every sleep.
  [[nodiscard]] virtual bool cancelled() = 0;
  // Asked every kLongestSleep. False ends the wait.
  [[nodiscard]] virtual bool review(Nanoseconds waited) = 0;
};

enum class WaitResult : uint8_t { Met, TimedOut, Stopped };

// Whether the wait is met now. No system call.
[[nodiscard]] inline bool poll(const Wait& wait) {
  bool all = true;
  for (Target& target : wait.targets) {
    target.met = target.met || target.payload->reached(target);
    if (target.met && wait.any) return true;
    all = all && target.met;
  }
  return all;
}

// `deadline` is on the sleeper's clock, or kForever.
[[nodiscard]] WaitResult sleepUntilMet(const Wait& wait, Nanoseconds deadline, Sleeper& sleeper,
                                       Supervisor& supervisor);

struct Verdict {
  const Target* doomed = nullptr; // A target that can no longer be met, and why.
  std::string reason;
  bool hopeless = false;              // So neither can the wait: it is for all, or every target is doomed.
  const Target* unpromised = nullptr; // A shared binary wait whose signal nobody has submitted.
};

// Slow. Looks at no more targets once the sleeper's clock passes `giveUp`.
[[nodiscard]] Verdict judge(const Wait& wait, Sleeper& sleeper, Nanoseconds giveUp);

} // namespace lavasync
