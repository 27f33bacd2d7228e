#include "driver/watchdog.h"

#include <algorithm>
#include <utility>

namespace lavasync {
namespace {

// How far a review may run past the wait's deadline. Only garbage in very many payloads makes one that slow.
constexpr Nanoseconds kReviewGrace = std::chrono::milliseconds(10);

std::string inSeconds(Nanoseconds time) {
  const auto tenths = time / std::chrono::milliseconds(100);
  return std::to_string(tenths / 10) + "." + std::to_string(tenths % 10) + " s";
}

} // namespace

bool reportDoom(Device& device, Payload& payload, const std::string& reason, const std::string& details,
                bool hopeless) {
  const std::string message = reason + ": " + details;
  if (hopeless && !device.settings().waitForDeadPeers) {
    device.lose(message.c_str());
    return false;
  }
  if (payload.isNews(reason)) {
    device.logWarning(message +
                      (hopeless ? "; the device is kept (LAVASYNC_DEAD_PEER)" : "; one of those may still end it"));
  }
  return true;
}

bool Watchdog::review(Nanoseconds waited) {
  if (std::ranges::none_of(wait_.targets, stuckOnPeer)) return true;
  const Verdict verdict = judge(wait_, clock_, deadline_ == kForever ? kForever : deadline_ + kReviewGrace);
  if (const Target* doomed = verdict.doomed; doomed != nullptr) {
    if (!reportDoom(device_, *doomed->payload, verdict.reason, describe(*doomed, waited), verdict.hopeless))
      return false;
  }

  const Settings& settings = device_.settings();
  if (verdict.unpromised == nullptr) {
    lastPromised_ = waited;
  } else if (waited - lastPromised_ >= settings.binaryTimeout) {
    return giveUp(*verdict.unpromised, waited,
                  "a binary semaphore's signal must be submitted before its wait (LAVASYNC_BINARY_TIMEOUT)");
  }

  const auto stuck = std::ranges::find_if(wait_.targets, stuckOnPeer);
  if (stuck == wait_.targets.end() || poll(wait_)) return true;
  if (waited >= settings.hangTimeout) return giveUp(*stuck, waited, "LAVASYNC_HANG_TIMEOUT has passed");
  if (waited >= settings.hangReport && !std::exchange(reported_, true)) device_.logWarning(describe(*stuck, waited));
  return true;
}

std::string Watchdog::describe(const Target& target, Nanoseconds waited) const {
  Payload& payload = *target.payload;
  std::string text = std::string(who_) + " has waited " + inSeconds(waited) + " for " + payload.title() + " to reach " +
                     std::to_string(target.wanted) + ", and it is at " + std::to_string(payload.value()) + "; " +
                     payload.parties();
  if (const auto others = std::ranges::count(wait_.targets, false, &Target::met) - 1; others > 0) {
    text += "; the wait is for " + std::to_string(others) + " more as well";
  }
  return text;
}

bool Watchdog::giveUp(const Target& target, Nanoseconds waited, const std::string& reason) {
  device_.lose((reason + ": " + describe(target, waited)).c_str());
  return false;
}

} // namespace lavasync
