// What stands behind a semaphore, fence or keyed mutex: a Counter in this process or in a section, or a real Direct3D
// fence.
#pragma once

#include "protocol/backoff.h"
#include "protocol/queue_id.h"
#include "protocol/system.h"

#include <optional>
#include <string>

namespace lavasync {

// How one import treats the counter.
enum class Rule : uint8_t {
  Binary,     // Each wait consumes one signal.
  Timeline,   // The value only grows.
  D3d12,      // The value is whatever was last signalled.
  Fence,      // Signalled until reset.
  KeyedMutex, // A wait takes it, and a signal lets it go. The value is the key.
};

class Payload;

// One thread's wait for one payload to reach one value.
struct Target {
  static constexpr uint32_t kUnlisted = UINT32_MAX;

  Payload* payload = nullptr;
  uint64_t wanted = 0;
  uint64_t rewindsBefore = 0; // Peaks older than the wait do not meet it.
  uint32_t slot = kUnlisted;  // Where the payload lists the waiter.
  bool met = false;           // Once met, always met.
  QueueNumber queue = 0;      // The queue that waits, if it has claimed a binary signal.
  bool mayEvict = true;       // Looking for dead waiters costs system calls, so it is done once per review.
};

// Whether a wait that is not met can still be.
struct Outlook {
  enum class State : uint8_t {
    Open,     // Nobody has submitted the signal yet.
    Promised, // A live queue has.
    Doomed,   // Only one that can no longer run it has.
  };
  State state = State::Open;
  std::string reason; // Doomed only.
};

// A signal's value. Binary semaphores and fences have none, and a D3D12 binary semaphore may have none.
using SignalValue = std::optional<uint64_t>;

class Payload : public Interface {
public:
  [[nodiscard]] Rule rule() const { return rule_; }
  [[nodiscard]] bool shared() const { return shared_; }
  [[nodiscard]] bool writable() const { return writable_; }
  [[nodiscard]] SpinHistory& spinHistory() { return spinHistory_; }
  // For waits too short to be reviewed: true once for each value of `period`.
  [[nodiscard]] bool dueForReview(uint64_t period) {
    return reviewed_ != period && reviewed_.exchange(period) != period;
  }
  // For a mistake that a program repeats every frame: true once.
  [[nodiscard]] bool firstWarning() { return !warned_.exchange(true); }
  // For a death that wait after wait finds: true unless the last call had the same reason.
  [[nodiscard]] bool isNews(const std::string& reason) {
    const size_t hash = std::hash<std::string>()(reason);
    return lastNews_.exchange(hash) != hash;
  }

  // Tells payloads apart. One in a section has the same in every process; any other takes `fresh()` when first asked.
  [[nodiscard]] uint64_t id(uint64_t (*fresh)()) {
    if (uint64_t none = 0; id_ == 0) id_.compare_exchange_strong(none, fresh());
    return id_;
  }
  // Whether others may wait for it without this driver.
  [[nodiscard]] virtual bool foreign() const { return false; }

  [[nodiscard]] virtual uint64_t value() = 0;
  // Needs writable(). False if the signal could not be given.
  [[nodiscard]] virtual bool signal(const SignalValue& value) noexcept = 0;
  // Fences only. Needs writable().
  virtual void reset() noexcept {}

  // Starts a wait. A fence ignores `wanted`; for a binary semaphore it is the number that claim() gave.
  [[nodiscard]] Target aim(uint64_t wanted) noexcept {
    return {.payload = this, .wanted = rule_ == Rule::Fence ? value() | 1U : wanted, .rewindsBefore = rewinds()};
  }
  [[nodiscard]] virtual bool reached(const Target& target) noexcept = 0;
  // Asks that the sleeper be woken once the target is reached. False if that cannot be had: the caller must poll.
  [[nodiscard]] virtual bool arm(Target& target, Sleeper& sleeper, uint64_t role) noexcept = 0;
  virtual void disarm(Target& target, Sleeper& sleeper) noexcept = 0;
  // Slow: asks the system who is alive. The target may be reached meanwhile, so check it afterwards.
  [[nodiscard]] virtual Outlook outlook(const Target& target) = 0;

  // A queue tells what it has submitted. It ends each promise and each claim once, in the order in which it made them.
  virtual void promise(SignalValue /*value*/, QueueNumber /*queue*/) noexcept {}
  virtual void endPromise(bool /*kept*/, QueueNumber /*queue*/) noexcept {}
  [[nodiscard]] virtual uint64_t claim(QueueNumber /*queue*/) noexcept { return 0; }
  virtual void endClaim(uint64_t /*number*/, bool /*met*/, QueueNumber /*queue*/) noexcept {}
  // Whether a queue's wait with no value consumes a signal.
  [[nodiscard]] virtual bool countsWaits() const { return rule_ == Rule::Binary; }

  // A new NT handle, or the KMT number. Throws Failure.
  [[nodiscard]] virtual void* exportAs(HandleType type) = 0;
  virtual void setDebugName(const char* /*name*/) {}
  // Of an unshared payload; the title of any other has it.
  [[nodiscard]] virtual std::string debugName() const { return {}; }
  // For reports: which payload this is, and then who holds it and has promised what.
  [[nodiscard]] virtual std::string title() const = 0;
  [[nodiscard]] virtual std::string parties() const { return {}; }

protected:
  Payload(Rule rule, bool shared, bool writable) : rule_(rule), shared_(shared), writable_(writable) {}

  void setId(uint64_t id) { id_ = id; }
  // How often the value has gone back, where the payload keeps count.
  [[nodiscard]] virtual uint64_t rewinds() noexcept { return 0; }

private:
  Rule rule_;
  bool shared_;
  bool writable_;
  std::atomic<bool> warned_{false};
  SpinHistory spinHistory_;
  std::atomic<uint64_t> id_{0};
  std::atomic<uint64_t> reviewed_{0};
  std::atomic<size_t> lastNews_{0};
};

} // namespace lavasync
