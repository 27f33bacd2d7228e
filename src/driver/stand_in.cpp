#include "driver/stand_in.h"

#include "driver/device.h"
#include "win32/payloads.h"

namespace lavasync {

std::optional<StandIn::Facts> StandIn::Facts::of(const Queue& waiter, const Target& target) {
  if (target.met || target.payload->shared()) return std::nullopt;
  Facts facts{target.payload->value()};
  bool needed = false;
  for (Queue& queue : waiter.device().queues()) {
    const std::optional<uint64_t> promise = queue.promiseOf(*target.payload);
    if (&queue == &waiter || !promise || *promise < target.wanted) continue;
    if (!queue.blocked()) return std::nullopt;
    facts.promises.at(queue.number()) = target.payload->rule() == Rule::Binary ? target.wanted : *promise;
    needed = true;
  }
  return needed ? std::optional(facts) : std::nullopt;
}

StandIn::StandIn(const Queue& waiter, const Target& target, const Facts& facts)
    : facts_(facts),
      payload_(makeSharedPayload(waiter.device().party(),
                                 target.payload->rule() == Rule::Binary ? Use::BinarySemaphore : Use::TimelineSemaphore,
                                 facts.value, {.handleTypes = bit(HandleType::Opaque)})),
      target_(payload_->aim(target.wanted)) {
  payload_->setDebugName(target.payload->debugName().c_str());
  for (size_t queue = 0; queue < facts.promises.size(); ++queue) {
    if (facts.promises.at(queue)) payload_->promise(facts.promises.at(queue), static_cast<QueueNumber>(queue));
  }
  static_cast<void>(payload_->arm(target_, *this, waiter.device().party().firstQueue + waiter.number()));
}

} // namespace lavasync
