// One VkSubmitInfo on its way through the queue. It holds its own references, so the program may import into a
// semaphore, or end a temporary import, as soon as the submit returns.
#pragma once

#include "driver/bridge.h"
#include "protocol/keyed_mutex.h"
#include "protocol/wait.h"

#include <list>
#include <memory>
#include <vector>

namespace lavasync {

class Batch {
public:
  struct MutexOperation {
    std::shared_ptr<KeyedMutex> mutex;
    uint64_t key = 0;
    uint32_t milliseconds = 0; // Of an acquire.
  };

  // Putting it together. These may throw, and change nothing outside the batch.
  // A wait with no value consumes a signal.
  void addWait(std::shared_ptr<Payload> payload, std::optional<uint64_t> value);
  void addAcquire(MutexOperation acquire) { acquires_.push_back(std::move(acquire)); }
  void addRelease(MutexOperation release) { releases_.push_back(std::move(release)); }
  void addCommands(VkCommandBuffer commands) { commands_.push_back(commands); }
  void addSignal(std::shared_ptr<Payload> payload, SignalValue value) {
    signals_.push_back({std::move(payload), value});
  }

  // For the shaker and the tracer, and left alone without them.
  struct Notes {
    Nanoseconds submitted{0};
    Nanoseconds hold{0};
    std::string words;
  };
  Notes notes;

  // The rest are called in this order. Those that change what blocked() and promiseOf() read need the queue's lock.
  // Claims the binary waits and promises the signals.
  void commit(QueueNumber queue, uint64_t serial) noexcept;
  // Once the batch is at the head of the queue. Only from then on can a value that is reached and taken back meet it.
  void beginWaits() noexcept;
  [[nodiscard]] Wait wait(uint64_t firstQueue) noexcept { return {targets_, false, firstQueue + queue_}; }
  // Once the waits are met, so that no mutex is held during one. Null when all are taken.
  [[nodiscard]] const MutexOperation* nextAcquire() const noexcept {
    const size_t next = acquired_;
    return next < acquires_.size() ? &acquires_[next] : nullptr;
  }
  void acquired() noexcept { ++acquired_; }
  // Takes them for as long as each is free. True if that is all.
  [[nodiscard]] bool acquireWithoutWaiting() noexcept;
  void endWaits(bool met) noexcept;
  // Or abandons every mutex that it has taken or was to release. False if one to release was not held.
  [[nodiscard]] bool releaseMutexes(bool ran) const noexcept;
  // Or breaks the promises. False if a signal was not given.
  [[nodiscard]] bool giveSignals(bool ran) const noexcept;
  // For reuse.
  void clear() noexcept;

  // After beginWaits(), even while another thread is in the wait.
  [[nodiscard]] bool blocked() const noexcept;
  [[nodiscard]] std::optional<uint64_t> promiseOf(const Payload& payload) const noexcept;
  // Calls `visit(payload, value)` for each keyed mutex that it releases and each signal.
  template <typename Visit> void forEachSignal(const Visit& visit) const {
    for (const MutexOperation& release : releases_) visit(*release.mutex, SignalValue(release.key));
    for (const SignalOperation& signal : signals_) visit(*signal.payload, signal.value);
  }
  [[nodiscard]] bool hasWaits() const { return !waits_.empty(); }
  [[nodiscard]] uint64_t serial() const { return serial_; }
  [[nodiscard]] const std::vector<VkCommandBuffer>& commands() const { return commands_; }

private:
  struct WaitOperation {
    std::shared_ptr<Payload> payload;
    bool claims;
    uint64_t value;
  };
  struct SignalOperation {
    std::shared_ptr<Payload> payload;
    SignalValue value;
  };

  uint64_t serial_ = 0;
  QueueNumber queue_ = 0;
  bool aimed_ = false;
  std::vector<WaitOperation> waits_;
  std::vector<Target> targets_;
  std::vector<MutexOperation> acquires_;
  std::atomic<size_t> acquired_{0};
  std::vector<VkCommandBuffer> commands_;
  std::vector<MutexOperation> releases_;
  std::vector<SignalOperation> signals_;
};

// Batches move between lists and keep their capacity, so a steady stream of submits allocates nothing.
using Batches = std::list<Batch>;

} // namespace lavasync
