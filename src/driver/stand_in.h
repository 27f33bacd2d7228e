// Shows a deadlock between the queues of one device, whose semaphores need not be shared.
//
// An unshared payload has no page for `inspect` to read. So while a queue has long been waiting for one, and another
// queue that is blocked too has promised it, a shared payload with the same name, value, promises and waiter stands in.
#pragma once

#include "driver/queue.h"

namespace lavasync {

class StandIn final : Sleeper {
public:
  // What the stand-in shows.
  struct Facts {
    uint64_t value = 0;
    std::array<std::optional<uint64_t>, kMostQueues> promises;

    // Empty unless the queue's target needs a stand-in.
    static std::optional<Facts> of(const Queue& waiter, const Target& target);
    bool operator==(const Facts&) const = default;
  };

  // Throws Failure.
  StandIn(const Queue& waiter, const Target& target, const Facts& facts);

  [[nodiscard]] const Facts& facts() const { return facts_; }
  [[nodiscard]] const Target& target() const { return target_; }

private:
  // It is listed as a waiter, but nobody signals its payload.
  [[nodiscard]] uint64_t token(bool /*shared*/) noexcept override { return 1; }
  void sleep(Nanoseconds /*atMost*/) noexcept override {}
  [[nodiscard]] Nanoseconds now() noexcept override { return {}; }

  Facts facts_;
  std::shared_ptr<Payload> payload_;
  Target target_;
};

} // namespace lavasync
