// LAVASYNC_SHAKE: holds back work that nobody is waiting for.
//
// The shaken processes of a session share a board, on which each wait says what it is for. A queue sleeps before a
// batch's commands until its time is up, or until the board shows a wait for anything that the queue is to signal.
//
//   waiter                                  queue
//   1  counts itself at the payload's place  1  lists itself as holding
//   2  wakes every queue that is holding     2  looks at the places of its payloads, and sleeps unless one is wanted
//
// Whatever is on the board, work runs no sooner than it would unshaken and at most kLongestHold later.
#pragma once

#include "base/section.h"
#include "protocol/wait.h"
#include "win32/host.h"

namespace lavasync {

constexpr Nanoseconds kLongestHold = std::chrono::milliseconds(50);

class Shaker {
public:
  // Throws Failure.
  Shaker(uint64_t seed, Host& host);

  // For the n-th batch with commands on that queue. It follows from the seed and from what this process has done.
  [[nodiscard]] Nanoseconds holdFor(QueueNumber queue, uint64_t batch) const noexcept;
  // Tells apart the processes of one program.
  void noteImport() noexcept { ++imports_; }

  // Around a wait that is not met at once.
  void beginWait(const Wait& wait) const noexcept;
  void endWait(const Wait& wait) const noexcept;
  // For a poll. The third at one value counts as a wait.
  void look(Payload& payload) const noexcept;
  [[nodiscard]] bool awaited(Payload& payload) const noexcept;

  // Sleeps until then, or until `released()`.
  void hold(Parker& parker, Nanoseconds until, const std::function<bool()>& released) const noexcept;

private:
  struct Board;
  [[nodiscard]] Board& board() const;
  void wakeHolders() const noexcept;

  uint64_t seed_;
  std::atomic<uint64_t> imports_{0};
  Host& host_;
  Section section_;
};

} // namespace lavasync
