// Looks at a wait on a peer, or on a blocked queue, that goes on for long: explains it, or ends it by losing the
// device.
#pragma once

#include "driver/device.h"
#include "driver/stand_in.h"
#include "protocol/wait.h"

namespace lavasync {

inline bool stuckOnPeer(const Target& target) { return !target.met && target.payload->shared(); }

// Tells that a signal of the payload will never come. If that leaves a wait `hopeless` it loses the device, unless
// LAVASYNC_DEAD_PEER says to wait; otherwise it warns once. Returns whether the device was spared.
[[nodiscard]] bool reportDoom(Device& device, Payload& payload, const std::string& reason, const std::string& details,
                              bool hopeless);

// As Direct3D does, a host wait for an abandoned keyed mutex fails and keeps its device. Throws Failure, unless
// LAVASYNC_DEAD_PEER says to wait.
void refuseAbandoned(const Device& device, const Payload& mutex, const std::string& reason);

class Watchdog final : public Supervisor {
public:
  Watchdog(Device& device, const char* who, const Wait& wait, Sleeper& clock, Nanoseconds deadline)
      : device_(device), who_(who), wait_(wait), clock_(clock), deadline_(deadline) {}
  Watchdog(const Queue& queue, const Wait& wait, Sleeper& clock)
      : Watchdog(queue.device(), queue.name().c_str(), wait, clock, kForever) {
    queue_ = &queue;
    start_ = clock.now();
  }

  [[nodiscard]] bool cancelled() override { return device_.lost() || (queue_ != nullptr && queue_->stopping()); }
  [[nodiscard]] bool review(Nanoseconds waited) override;
  // Loses the device, for a wait on one target whose time has run out.
  void giveUp(const std::string& reason) { giveUp(wait_.targets.front(), clock_.now() - start_, reason); }

private:
  [[nodiscard]] bool reviewPeers(Nanoseconds waited);
  void updateStandIn();
  [[nodiscard]] std::string describe(const Target& target, Nanoseconds waited) const;
  bool giveUp(const Target& target, Nanoseconds waited, const std::string& reason);

  Device& device_;
  const char* who_;
  const Wait& wait_;
  Sleeper& clock_;
  Nanoseconds deadline_;
  Nanoseconds start_{0}; // Of a queue's wait.
  Nanoseconds lastPromised_{0};
  bool reported_ = false;
  const Queue* queue_ = nullptr; // Null for a wait on the host.
  std::unique_ptr<StandIn> standIn_;
  const Target* stoodInFor_ = nullptr;
};

} // namespace lavasync
