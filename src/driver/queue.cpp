#include "driver/queue.h"

#include "driver/waiting.h"
#include "win32/payloads.h"
#include "win32/spin.h"

#include <utility>

namespace lavasync {
namespace {

constexpr size_t kMostSpares = 256;
constexpr const char* kDestroyedEarly = "the device was destroyed while its queue still had work";

// Whether running it takes about as long as handing it to another thread would.
LAVASYNC_HOT bool isBrief(const Batch& batch) {
  constexpr uint64_t kMostBytes = 8192;
  uint64_t cost = 0;
  return std::ranges::all_of(batch.commands(), [&](VkCommandBuffer commands) {
    return (cost += mesa_cost_of_commands(commands, kMostBytes)) <= kMostBytes;
  });
}

int serve(void* state) {
  static_cast<QueueState*>(state)->serve();
  return 0;
}

} // namespace

Queue::Queue(Device& device, const VkDeviceQueueCreateInfo& family, uint32_t index)
    : device_(device), number_(numberOf({family.queueFamilyIndex, index})),
      name_(nameOfQueue(device.party().firstQueue + number_)),
      handle_(mesa_queue_create(device.handle(), &family, index, this)), lease_(*device.party().host),
      progress_(makeUnsharedPayload(Use::TimelineSemaphore, 0)),
      notes_(device.observed() ? std::make_unique<QueueNotes>(device.tracer(), device.shaker(), handle_.get(), number_,
                                                              name_, *progress_)
                               : nullptr),
      thread_(mesa_thread_start(serve, &state_)) {
  if (handle_ && thread_ != nullptr) return;
  static_cast<void>(stop());
  throw Failure(Cause::Exhausted, "there is no memory or no thread for " + name_);
}

bool Queue::stop() noexcept {
  if (thread_ == nullptr) return true;
  settle();
  std::unique_lock guard(lock_);
  const bool commands = std::ranges::any_of(pending_, [](const Batch& batch) { return !batch.commands().empty(); });
  guard.unlock();
  if (commands) device_.lose(kDestroyedEarly);
  state_.stop();
  const bool returned = mesa_thread_join(std::exchange(thread_, nullptr));
  // The thread may have been killed, or never have started.
  if (!pending_.empty()) device_.lose(kDestroyedEarly);
  while (!pending_.empty()) retire(next(), false);
  return returned || std::unique_lock(executing_, std::try_to_lock).owns_lock();
}

LAVASYNC_HOT void Queue::submit(Batches& batches) noexcept {
  const size_t count = batches.size();
  if (count == 0) return;
  uint64_t serial = submitted_;
  for (Batch& batch : batches) {
    batch.commit(number_, ++serial);
    if (notes_) notes_->submitted(batch);
  }
  submitted_.store(serial, std::memory_order_release);
  {
    const std::lock_guard guard(lock_);
    pending_.splice(pending_.end(), batches);
    pending_.front().beginWaits();
    if (spares_.size() < kMostSpares) spares_.splice(spares_.begin(), finished_);
  }
  // A batch that is being held back may now stand before one that is awaited.
  if (device_.shaker() != nullptr && state_.phase() == QueueState::Phase::Working && awaited()) wake();
  state_.submit(count);
}

LAVASYNC_HOT Batch& Queue::next() noexcept {
  const std::lock_guard guard(lock_);
  return pending_.front();
}

LAVASYNC_HOT bool Queue::runNextIfReady() noexcept {
  Batch& batch = next();
  if (!isBrief(batch)) return false;
  if (notes_ && (batch.nextAcquire() != nullptr || (batch.notes.hold != Nanoseconds(0) && !awaited()))) return false;
  const Wait wait = batch.wait(device_.party().firstQueue);
  const auto met = [&] { return poll(wait) && batch.acquireWithoutWaiting(); };
  // Long enough for a peer whose own thread runs its batch, or two submitters would never get in step.
  if (!met() && !pauseUntil(pausingInSubmit_, met, 4 * kPauses)) return false;
  std::unique_lock turn(device_.context(), std::defer_lock);
  // A thread that was killed at exit may have left lavapipe's own lock held.
  if (!batch.commands().empty() && (processIsExiting() || !turn.try_lock())) return false;
  if (notes_) static_cast<void>(awaitSemaphores(batch)); // They are met; this tells the trace.
  if (turn) {
    const std::lock_guard guard(executing_);
    if (notes_) notes_->beginCommands(batch);
    for (VkCommandBuffer commands : batch.commands()) execute(commands);
    turn.unlock();
  }
  retire(batch, true);
  return true;
}

LAVASYNC_HOT void Queue::execute(VkCommandBuffer commands) noexcept {
  if (!device_.beingLost()) mesa_execute(device_.handle(), commands, this);
}

LAVASYNC_HOT bool Queue::awaitSemaphores(Batch& batch) noexcept {
  const Wait wait = batch.wait(device_.party().firstQueue);
  const NotedWait noted(device_, "a batch", wait, false, track());
  if (poll(wait)) return true;
  lease_.parker().beginWait();
  const bool met = blockOnQueue(*this, wait, lease_.parker());
  if (notes_) notes_->unblocked();
  return met;
}

bool Queue::awaited() noexcept {
  const Shaker& shaker = *device_.shaker();
  bool found = shaker.awaited(*progress_);
  const std::lock_guard guard(lock_);
  for (auto batch = pending_.begin(); !found && batch != pending_.end(); ++batch) {
    batch->forEachSignal([&](Payload& payload, SignalValue /*value*/) { found = found || shaker.awaited(payload); });
  }
  return found;
}

LAVASYNC_HOT void Queue::runNext() noexcept {
  Batch& batch = next();
  const bool acquires = batch.nextAcquire() != nullptr;
  const bool met = !device_.beingLost() && awaitSemaphores(batch) && acquireOnQueue(*this, batch, lease_.parker());
  if (notes_ && acquires) notes_->unblocked();
  if (!met && stopping()) device_.lose(kDestroyedEarly);
  if (met && !batch.commands().empty()) {
    {
      const std::lock_guard guard(lock_);
      batch.endWaits(true);
    }
    if (notes_) notes_->holdBack(batch, lease_.parker(), [this] { return device_.beingLost() || awaited(); });
    const std::lock_guard guard(executing_);
    if (notes_) notes_->beginCommands(batch);
    for (VkCommandBuffer commands : batch.commands()) {
      const std::lock_guard turn(device_.context());
      execute(commands);
    }
  }
  retire(batch, met);
}

LAVASYNC_HOT void Queue::retire(Batch& batch, bool waitsMet) noexcept {
  const std::lock_guard signalling(signalling_);
  std::unique_lock guard(lock_, std::defer_lock);
  if (batch.hasWaits()) {
    guard.lock();
    batch.endWaits(waitsMet);
    guard.unlock();
  }
  // A loss cuts vkCmdWaitEvents short, so what ran during one does not count.
  const bool ran = waitsMet && !device_.beingLost();
  if (notes_) notes_->finished(batch, ran);
  if (!batch.releaseMutexes(ran)) device_.logError("vkQueueSubmit", "a batch releases a keyed mutex that is not held");
  if (ran) ran_.store(batch.serial(), std::memory_order_release);
  if (batch.giveSignals(ran)) {
    static_cast<void>(progress_->signal(batch.serial()));
  } else if (ran) {
    device_.lose("a Direct3D fence refused the queue's signal");
  }

  guard.lock();
  batch.clear();
  finished_.splice(finished_.begin(), pending_, pending_.begin());
  if (finished_.size() > kMostSpares) finished_.pop_back();
  if (!pending_.empty()) pending_.front().beginWaits();
}

LAVASYNC_HOT bool Queue::linger() noexcept {
  const auto called = [&] { return state_.phase() != QueueState::Phase::Looking; };
  return pauseUntil(lingering_.pausing, called) || yieldUntil(lingering_.yielding, kForever, called);
}

void Queue::sleep() noexcept {
  lease_.parker().beginWait();
  lease_.parker().sleep(kForever);
}

bool Queue::blocked() noexcept {
  const std::lock_guard guard(lock_);
  return event_ != nullptr ? *event_ == 0 : !pending_.empty() && pending_.front().blocked();
}

std::optional<uint64_t> Queue::promiseOf(const Payload& payload) noexcept {
  const std::lock_guard guard(lock_);
  std::optional<uint64_t> highest;
  for (const Batch& batch : pending_) highest = std::max(highest, batch.promiseOf(payload));
  return highest;
}

void Queue::awaitEvent(const volatile uint64_t& event) noexcept {
  const auto tell = [&](const volatile uint64_t* awaited) {
    const std::lock_guard guard(lock_);
    event_ = awaited;
  };
  tell(&event);
  device_.context().unlock();
  lease_.parker().beginWait();
  // Only vkSetEvent and a loss wake it. Vulkan lets no other queue set the event; one that does is seen late.
  while (event == 0 && !device_.lost()) lease_.parker().sleep(kLongestSleep);
  tell(nullptr);
  device_.context().lock();
}

void Queue::eventWasSet() noexcept {
  std::unique_lock guard(lock_);
  const bool awaited = event_ != nullptr && *event_ != 0;
  guard.unlock();
  if (awaited) wake();
}

} // namespace lavasync

void lavasync_await_event(void* queue, const volatile uint64_t* event) {
  static_cast<lavasync::Queue*>(queue)->awaitEvent(*event);
}
