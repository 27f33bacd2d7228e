#include "driver/watchdog.h"

#include "protocol/snapshot.h"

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

void refuseAbandoned(const Device& device, const Payload& mutex, const std::string& reason) {
  if (!device.settings().waitForDeadPeers) throw Failure(Cause::Unavailable, reason + " of " + mutex.title());
}

bool Watchdog::review(Nanoseconds waited) {
  if (std::ranges::any_of(wait_.targets, stuckOnPeer) && !reviewPeers(waited)) return false;
  if (queue_ != nullptr) updateStandIn();

  const auto shared = std::ranges::find_if(wait_.targets, stuckOnPeer);
  if ((shared == wait_.targets.end() && !standIn_) || poll(wait_)) return true;
  const Target& stuck = shared != wait_.targets.end() ? *shared : standIn_->target();
  const Settings& settings = device_.settings();
  if (waited >= settings.hangTimeout) return giveUp(stuck, waited, "LAVASYNC_HANG_TIMEOUT has passed");
  if (waited >= settings.hangReport && !std::exchange(reported_, true)) device_.logWarning(describe(stuck, waited));
  return true;
}

void Watchdog::updateStandIn() {
  for (const Target& target : wait_.targets) {
    const std::optional<StandIn::Facts> facts = StandIn::Facts::of(*queue_, target);
    if (!facts) continue;
    if (standIn_ && stoodInFor_ == &target && standIn_->facts() == *facts) return;
    try {
      standIn_ = std::make_unique<StandIn>(*queue_, target, *facts);
      stoodInFor_ = &target;
      return;
    } catch (const Failure&) {
      break; // With no section to be had, the wait goes on unseen.
    }
  }
  standIn_.reset();
}

bool Watchdog::reviewPeers(Nanoseconds waited) {
  const Verdict verdict = judge(wait_, clock_, deadline_ == kForever ? kForever : deadline_ + kReviewGrace);
  if (const Target* doomed = verdict.doomed; doomed != nullptr) {
    if (queue_ == nullptr && doomed->payload->rule() == Rule::KeyedMutex) {
      refuseAbandoned(device_, *doomed->payload, verdict.reason);
    }
    if (!reportDoom(device_, *doomed->payload, verdict.reason, describe(*doomed, waited), verdict.hopeless))
      return false;
  }

  if (verdict.unpromised == nullptr) {
    lastPromised_ = waited;
  } else if (waited - lastPromised_ >= device_.settings().binaryTimeout) {
    return giveUp(*verdict.unpromised, waited,
                  "a binary semaphore's signal must be submitted before its wait (LAVASYNC_BINARY_TIMEOUT)");
  }
  return true;
}

std::string Watchdog::describe(const Target& target, Nanoseconds waited) const {
  Payload& payload = *target.payload;
  const bool mutex = payload.rule() == Rule::KeyedMutex;
  std::string text = std::string(who_) + " has waited " + inSeconds(waited) + " for " + payload.title() + " " +
                     goalOf(mutex, target.wanted) + (mutex ? "" : ", and it is at " + std::to_string(payload.value())) +
                     "; " + payload.parties();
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
