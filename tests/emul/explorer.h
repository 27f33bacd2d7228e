// Runs the real protocol code in every order in which its processes' accesses to shared memory can fall.
//
// Each process is a fiber that stops before every access. The search is depth-first and replays from the start. It cuts
// a branch at a state that it has been in: the same memory, events and deaths, and the same values seen by each process
// since its last checkpoint. A checkpoint is a place where all that the process remembers is known.
//
// Real sleeps are bounded, which would hide a lost wake-up. Here a sleep with no deadline ends only when it is woken,
// except that time passes once everything has stopped after a kill.
#pragma once

#include "bare_counter.h"
#include "protocol/wait.h"

#include <functional>
#include <memory>
#include <optional>

namespace lavasync::tests {

template <typename Protocol> class Watched final : public Bare<Protocol> {
public:
  using Bare<Protocol>::Bare;
  void disarm(Target& target, Sleeper& sleeper) noexcept override;
};

// One process, as the protocol sees it.
class Actor final : public System, public Sleeper, public Supervisor {
public:
  Actor(Page& page, size_t index, Rule rule);

  [[nodiscard]] ProcessId self() const override { return (index_ + 1) << 32U; }
  [[nodiscard]] bool alive(ProcessId process) override;
  void wake(uint64_t token) noexcept override;
  [[nodiscard]] uint64_t token(bool /*shared*/) noexcept override;
  void sleep(Nanoseconds atMost) noexcept override;
  [[nodiscard]] Nanoseconds now() noexcept override { return clock_; }
  [[nodiscard]] bool cancelled() override;
  [[nodiscard]] bool review(Nanoseconds waited) override;

  // As the driver waits. The deadline of a timed wait may pass during any sleep.
  void wait(Target target, bool timed = false);
  // Forgets how this process came to that place.
  void checkpoint(uint64_t place) const;

  // It has one of the two, by the case's rule.
  std::optional<Watched<SharedCounter>> counter;
  std::optional<Watched<KeyedMutex>> mutex;
  std::optional<WaitResult> result; // Empty until wait() has returned.
  bool dead = false;
  bool returned = false;
  bool neededTime = false; // It slept until a sleep's bound.

private:
  size_t index_;
  Nanoseconds clock_{0};
  bool timed_ = false;
  bool doomed_ = false;
  Target target_;
};

template <typename Protocol> void Watched<Protocol>::disarm(Target& target, Sleeper& sleeper) noexcept {
  dynamic_cast<Actor&>(sleeper).checkpoint(3);
  Protocol::disarm(target, sleeper);
}

struct Case {
  Rule rule = Rule::Timeline;
  // Runs before the processes start, in one fixed order.
  std::function<void(std::span<Actor*>)> prepare;
  std::vector<std::function<void(Actor&)>> processes;
  std::vector<size_t> mortal; // Any one of these may be killed before any of its steps.
  // What they share outside the page, if anything.
  std::function<std::span<const std::byte>()> memory;
  // Once nothing can move: what is wrong, or nothing.
  std::function<std::string(std::span<Actor*>, const Page&)> verdict;
};

struct Findings {
  size_t states = 0;
  size_t endings = 0;
  std::string fault; // The first, with the schedule that leads to it.
};

Findings explore(const Case& what);

} // namespace lavasync::tests
