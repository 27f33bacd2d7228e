#include "protocol/wait.h"

#include <algorithm>

namespace lavasync {
namespace {

using std::chrono::milliseconds;

// Keeps the waiter listed for as long as it lives.
class Listing : Interface {
public:
  Listing(const Wait& wait, Sleeper& sleeper) : wait_(wait), sleeper_(sleeper) {}
  ~Listing() override {
    for (Target& target : wait_.targets) target.payload->disarm(target, sleeper_);
  }

  // False if some payload will not wake the sleeper.
  bool arm() {
    bool all = true;
    for (Target& target : wait_.targets) {
      if (target.met) {
        target.payload->disarm(target, sleeper_);
      } else if (!target.payload->arm(target, sleeper_, wait_.role)) {
        all = false;
      }
    }
    return all;
  }

private:
  const Wait& wait_;
  Sleeper& sleeper_;
};

// A waiter that nobody will wake polls, at a rate that falls as the wait gets old.
Nanoseconds pollInterval(Nanoseconds waited) {
  return std::clamp<Nanoseconds>(waited / 8, milliseconds(1), milliseconds(10));
}

} // namespace

LAVASYNC_HOT WaitResult sleepUntilMet(const Wait& wait, Nanoseconds deadline, Sleeper& sleeper,
                                      Supervisor& supervisor) {
  Listing listing(wait, sleeper);
  const Nanoseconds start = sleeper.now();
  Nanoseconds nextReview = start + kLongestSleep;
  for (Nanoseconds now = start;;) {
    const bool armed = listing.arm();
    if (poll(wait)) return WaitResult::Met; // W3
    if (supervisor.cancelled()) return WaitResult::Stopped;
    if (now >= deadline) return WaitResult::TimedOut;

    const Nanoseconds left = std::min(deadline, nextReview) - now;
    sleeper.sleep(armed ? left : std::min(left, pollInterval(now - start))); // W4
    if (poll(wait)) return WaitResult::Met;

    now = sleeper.now();
    if (now >= nextReview) {
      if (!supervisor.review(now - start)) return WaitResult::Stopped;
      for (Target& target : wait.targets) target.mayEvict = true;
      now = sleeper.now();
      nextReview = now + kLongestSleep;
    }
  }
}

Verdict judge(const Wait& wait, Sleeper& sleeper, Nanoseconds giveUp) {
  Verdict verdict;
  size_t doomed = 0;
  for (Target& target : wait.targets) {
    if (target.met) continue;
    Outlook outlook = target.payload->outlook(target);
    // A holder signals first and withdraws its promise second, so only this order cannot miss both.
    target.met = target.payload->reached(target);
    if (target.met && wait.any) return {};
    if (target.met) continue;
    if (outlook.state == Outlook::State::Doomed && ++doomed == 1) {
      verdict.doomed = &target;
      verdict.reason = std::move(outlook.reason);
    } else if (outlook.state == Outlook::State::Open && target.payload->shared() &&
               target.payload->rule() == Rule::Binary) {
      verdict.unpromised = &target;
    }
    if (&target != &wait.targets.back() && sleeper.now() > giveUp) break;
  }
  verdict.hopeless = wait.any ? doomed == wait.targets.size() : doomed != 0;
  return verdict;
}

} // namespace lavasync
