// Looks at a wait on shared payloads that goes on for long: explains it, or ends it by losing the device.
#pragma once

#include "driver/device.h"
#include "protocol/wait.h"

namespace lavasync {

inline bool stuckOnPeer(const Target& target) { return !target.met && target.payload->shared(); }

// Tells that a signal of the payload will never come. If that leaves a wait `hopeless` it loses the device, unless
// LAVASYNC_DEAD_PEER says to wait; otherwise it warns once. Returns whether the device was spared.
[[nodiscard]] bool reportDoom(Device& device, Payload& payload, const std::string& reason, const std::string& details,
                              bool hopeless);

class Watchdog final : public Supervisor {
public:
  Watchdog(Device& device, const char* who, const Wait& wait, Sleeper& clock, Nanoseconds deadline)
      : device_(device), who_(who), wait_(wait), clock_(clock), deadline_(deadline) {}

  [[nodiscard]] bool cancelled() override { return device_.lost(); }
  [[nodiscard]] bool review(Nanoseconds waited) override;

private:
  [[nodiscard]] std::string describe(const Target& target, Nanoseconds waited) const;
  bool giveUp(const Target& target, Nanoseconds waited, const std::string& reason);

  Device& device_;
  const char* who_;
  const Wait& wait_;
  Sleeper& clock_;
  Nanoseconds deadline_;
  Nanoseconds lastPromised_{0};
  bool reported_ = false;
};

} // namespace lavasync
