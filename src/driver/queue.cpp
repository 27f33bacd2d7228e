#include "driver/queue.h"

#include "driver/waiting.h"
#include "win32/payloads.h"
#include "win32/spin.h"

#include <utility>

namespace lavasync {
namespace {

// Each attendance earns one point of trust. Batches are deferred only at full trust.
constexpr int kFullTrust = 16;
constexpr int kTrustAfterMiss = -256;
constexpr Nanoseconds kDoze = std::chrono::milliseconds(1);
constexpr size_t kMostSpares = 256;

} // namespace

Queue::Queue(Device& device)
    : device_(device), lease_(*device.party().host), progress_(makeUnsharedPayload(Use::TimelineSemaphore, 0)),
      thread_(mesa_thread_start(
          [](void* self) {
            static_cast<Queue*>(self)->run();
            return 0;
          },
          this)) {
  if (thread_ == nullptr) throw Failure(Cause::Exhausted, "cannot start the queue's thread");
}

bool Queue::stop() noexcept {
  if (thread_ == nullptr) return true;
  Guard guard(lock_);
  advance();
  const bool unfinished = !pending_.empty();
  stopping_ = true;
  guard.unlock();
  if (unfinished) device_.lose("the device was destroyed while its queue still had work");
  nudge();
  const bool returned = mesa_thread_join(std::exchange(thread_, nullptr));
  // The thread may have been killed, or never have started.
  while (!pending_.empty()) dropHead();
  return returned || Guard(execution_, std::try_to_lock).owns_lock();
}

void Queue::submit(Batches& batches) noexcept {
  Guard guard(lock_);
  uint64_t serial = submitted_;
  bool deferrable = trust_ == kFullTrust && absent_ == 0;
  for (Batch& batch : batches) {
    batch.commit(++serial);
    deferrable = deferrable && batch.commands().empty();
  }
  submitted_.store(serial, std::memory_order_release);
  pending_.splice(pending_.end(), batches);
  advance();
  if (spares_.size() < kMostSpares) spares_.splice(spares_.begin(), finished_);
  if (pending_.empty()) return;

  unattended_.store(true, std::memory_order_relaxed);
  if (deferrable) {
    deferredLately_ = true;
  } else {
    urgent_ = serial;
  }
  const bool wake = std::exchange(threadSleeps_, false) || (!deferrable && !threadOwnsHead_);
  guard.unlock();
  if (wake) nudge();
}

void Queue::attend() noexcept {
  if (!unattended_.load(std::memory_order_relaxed)) return;
  const std::lock_guard guard(lock_);
  unattended_.store(false, std::memory_order_relaxed);
  if (!pending_.empty()) trust_ = std::min(trust_ + 1, kFullTrust);
}

Queue::Absence::Absence(Queue& queue) : queue_(queue) {
  Guard guard(queue.lock_);
  ++queue.absent_;
  if (queue.pending_.empty() || queue.urgent_ == queue.submitted_) return;
  queue.urgent_ = queue.submitted_.load();
  guard.unlock();
  queue.nudge();
}

VkResult Queue::quiesce() noexcept {
  // Another thread may be half-way through losing the device.
  while (!device_.lost() && !processIsExiting()) SwitchToThread();
  const std::lock_guard guard(execution_);
  return VK_ERROR_DEVICE_LOST;
}

bool Queue::blocked() noexcept {
  const std::lock_guard guard(lock_);
  advance();
  return !pending_.empty() && pending_.front().blocked();
}

void Queue::tryAdvance() noexcept {
  const Guard guard(lock_, std::try_to_lock);
  if (guard) advance();
}

// Runs the batches at the head that need no thread.
void Queue::advance() noexcept {
  const auto headIsEmpty = [&] {
    return !threadOwnsHead_ && !pending_.empty() && pending_.front().commands().empty() && !device_.beingLost();
  };
  while (headIsEmpty() && poll(pending_.front().wait(device_.party().queue))) {
    pending_.front().endWaits(true);
    retireHead(true);
  }
  helpWanted_.store(headIsEmpty(), std::memory_order_relaxed);
  // The head's waits begin now, not when the thread comes to them.
  if (!pending_.empty() && !threadOwnsHead_) static_cast<void>(pending_.front().wait(device_.party().queue));
}

void Queue::retireHead(bool ran) noexcept {
  Batch& head = pending_.front();
  if (head.finish(ran)) {
    static_cast<void>(progress_->signal(head.serial()));
  } else if (ran) {
    device_.lose("a Direct3D fence refused the queue's signal");
  }
  finished_.splice(finished_.begin(), pending_, pending_.begin());
  if (finished_.size() > kMostSpares) finished_.pop_back();
}

void Queue::dropHead() noexcept {
  pending_.front().endWaits(false);
  retireHead(false);
}

bool Queue::headIsForThread() const { return !pending_.empty() && pending_.front().serial() <= urgent_; }

void Queue::run() noexcept {
  Guard guard(lock_);
  while (!stopping_ || !pending_.empty()) {
    lease_.parker().beginWait();
    if (!pending_.empty() && (device_.beingLost() || stopping_)) {
      dropHead();
    } else if (headIsForThread()) {
      runHead(guard);
    } else if (!pending_.empty() || std::exchange(deferredLately_, false)) {
      doze(guard);
    } else {
      rest(guard);
    }
  }
}

void Queue::runHead(Guard& guard) noexcept {
  Batch& head = pending_.front();
  const Wait wait = head.wait(device_.party().queue);
  threadOwnsHead_ = true;
  helpWanted_ = false;
  bool ran = poll(wait);
  if (!ran) {
    guard.unlock();
    ran = blockOnQueue(device_, wait, lease_.parker());
    guard.lock();
  }
  head.endWaits(ran);
  if (ran && !head.commands().empty()) {
    guard.unlock();
    {
      const std::lock_guard executing(execution_);
      const std::vector<VkCommandBuffer>& commands = head.commands();
      if (!device_.beingLost()) mesa_execute(device_.handle(), static_cast<uint32_t>(commands.size()), commands.data());
    }
    guard.lock();
  }
  // A loss cuts vkCmdWaitEvents short, so what ran during one does not count.
  retireHead(ran && !device_.beingLost());
  threadOwnsHead_ = false;
  advance();
}

void Queue::rest(Guard& guard) noexcept {
  const uint64_t seen = urgent_;
  const auto called = [&] { return urgent_ != seen; };
  guard.unlock();
  static_cast<void>(pauseUntil(idleHistory_.pausing, called) || yieldUntil(idleHistory_.yielding, kForever, called));
  guard.lock();
  // A nudge may be left over from work that is done.
  while (pending_.empty() && !stopping_ && !deferredLately_) {
    threadSleeps_ = true;
    guard.unlock();
    lease_.parker().sleep(kForever);
    guard.lock();
    threadSleeps_ = false;
  }
}

void Queue::doze(Guard& guard) noexcept {
  const uint64_t finished = progress_->value();
  const Nanoseconds until = steadyNow() + kDoze;
  for (bool over = false; !over;) {
    guard.unlock();
    lease_.parker().sleep(kDoze);
    over = steadyNow() >= until;
    guard.lock();
    if (stopping_ || device_.lost() || headIsForThread()) return;
  }

  if (!pending_.empty() && progress_->value() == finished) {
    trust_ = kTrustAfterMiss;
    urgent_ = submitted_.load();
  }
  advance();
}

} // namespace lavasync
