// One VkQueue. It replaces Mesa's submit thread, whose locks and hand-offs cost more than a whole round trip.
//
// protocol/queue_state.h decides which thread runs a batch; this class runs it. A queue waits on its own thread and
// holds nothing meanwhile, so it never holds up another. Command buffers take turns on lavapipe's one context.
#pragma once

#include "driver/queue_notes.h"
#include "protocol/queue_state.h"
#include "win32/host.h"

#include <mutex>

namespace lavasync {

class Device;

class Queue final : QueueState::Work {
public:
  // Throws Failure.
  Queue(Device& device, const VkDeviceQueueCreateInfo& family, uint32_t index);
  ~Queue() override { static_cast<void>(stop()); }
  static Queue& from(VkQueue handle) { return *static_cast<Queue*>(mesa_queue_state(handle)); }

  [[nodiscard]] Device& device() const { return device_; }
  [[nodiscard]] QueueNumber number() const { return number_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  [[nodiscard]] uint32_t track() const { return notes_ ? notes_->track() : 0; }
  void nameInTrace(const std::string& name) const {
    if (notes_) notes_->rename(name.empty() ? name_ : name);
  }

  // Empty batches to reuse; the caller may add more. Vulkan lets only one thread submit at a time.
  [[nodiscard]] Batches& spares() { return spares_; }
  // Never blocks on a wait.
  void submit(Batches& batches) noexcept;
  // Reaches n when the n-th batch has finished.
  [[nodiscard]] const std::shared_ptr<Payload>& progress() const { return progress_; }
  [[nodiscard]] uint64_t submitted() const { return submitted_; }
  // For an exiting process, whose queue may have been killed between a batch's signals. False if work has not run.
  [[nodiscard]] bool finishAtExit() noexcept { return progress_->signal(ran_.load()) && ran_ == submitted_; }

  // Whether the next batch waits for a semaphore, a keyed mutex or an event that has not come at this moment.
  [[nodiscard]] bool blocked() noexcept;
  // The highest value that a batch here is to signal. A signal with no value counts as the highest of all.
  [[nodiscard]] std::optional<uint64_t> promiseOf(const Payload& payload) noexcept;
  // Returns once a batch that has given its signals has also let go of their payloads.
  void settle() noexcept { const std::lock_guard guard(signalling_); }
  // After device loss: returns once no command of this queue runs.
  void quiesce() noexcept { const std::lock_guard guard(executing_); }

  // For lavapipe, in the middle of a command buffer. Gives the context up until the event is set or the device is lost.
  void awaitEvent(const volatile uint64_t& event) noexcept;
  void eventWasSet() noexcept;
  void wake() noexcept override { lease_.parker().wake(); }

  // Work that cannot finish at once loses the device, so that peers learn that its signals will not come.
  // False if the thread was killed inside lavapipe, whose state must then be left alone.
  [[nodiscard]] bool stop() noexcept;
  [[nodiscard]] bool stopping() const { return state_.stopping(); }

private:
  [[nodiscard]] bool runNextIfReady() noexcept override;
  void runNext() noexcept override;
  [[nodiscard]] bool linger() noexcept override;
  void sleep() noexcept override;

  [[nodiscard]] Batch& next() noexcept;
  [[nodiscard]] bool awaitSemaphores(Batch& batch) noexcept;
  // Shaken: whether a wait depends on any batch here.
  [[nodiscard]] bool awaited() noexcept;
  void execute(VkCommandBuffer commands) noexcept;
  void retire(Batch& batch, bool waitsMet) noexcept;

  Device& device_;
  QueueNumber number_;
  std::string name_;
  std::unique_ptr<std::remove_pointer_t<VkQueue>, Releaser<mesa_queue_destroy>> handle_;
  Host::Lease lease_;
  std::shared_ptr<Payload> progress_;
  std::unique_ptr<QueueNotes> notes_; // Null unless the device is shaken or traced.
  SpinHistory lingering_;
  Backoff pausingInSubmit_;
  Batches spares_;
  std::atomic<uint64_t> submitted_{0};
  std::atomic<uint64_t> ran_{0}; // Ahead of `progress_` while a batch gives its signals.
  Lock executing_;               // Held while a batch's commands run.
  Lock signalling_;              // Held from a batch's first signal until it is in `finished_`.

  // Guards the rest, and what the pending batches hold. Nobody waits or wakes under it.
  Lock lock_;
  Batches pending_;
  Batches finished_;
  const volatile uint64_t* event_ = nullptr; // The one in awaitEvent().

  QueueState state_{*this};
  void* thread_; // Last: it uses all the rest.
};

} // namespace lavasync
