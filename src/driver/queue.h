// The device's one queue. It replaces Mesa's submit thread, whose locks and hand-offs cost more than a whole round
// trip.
//
// Batches run in order. Command buffers always run on the queue's own thread. A batch without any is run by whichever
// thread finds its waits met: the one that submits it, one that waits on the host, or the queue's.
//
// Waking the queue's thread costs a system call and a core. So while the program keeps following its submits with a
// host wait, such a batch is left to that wait ("deferred"), and the thread only looks in every millisecond. If it
// finds that nothing has moved, it takes over, and nothing is deferred for the next few hundred submits.
#pragma once

#include "driver/batch.h"
#include "win32/host.h"

#include <mutex>

namespace lavasync {

class Device;

class Queue : Interface {
public:
  explicit Queue(Device& device);
  ~Queue() override { static_cast<void>(stop()); }
  // Work that is still pending loses the device, so that peers learn that its signals will not come.
  // False if the thread was killed inside lavapipe, whose state must then be left alone.
  [[nodiscard]] bool stop() noexcept;

  // Empty batches to reuse; the caller may add more. Vulkan lets only one thread submit at a time.
  [[nodiscard]] Batches& spares() { return spares_; }
  // Never blocks on a wait.
  void submit(Batches& batches) noexcept;
  // Reaches n when the n-th batch has finished.
  [[nodiscard]] const std::shared_ptr<Payload>& progress() const { return progress_; }
  [[nodiscard]] uint64_t submitted() const { return submitted_; }

  // For threads that wait on the host. attend() says that one has come, and help() runs what it can.
  void attend() noexcept;
  void help() noexcept {
    if (helpWanted_.load(std::memory_order_relaxed)) tryAdvance();
  }
  // Held by such a thread while it sleeps and so cannot help.
  class Absence : Interface {
  public:
    explicit Absence(Queue& queue);
    ~Absence() override { --queue_.absent_; }

  private:
    Queue& queue_;
  };

  // Whether the next batch has a wait that is not met at this moment.
  [[nodiscard]] bool blocked() noexcept;
  // No command buffer runs while this is held.
  [[nodiscard]] Lock& execution() { return execution_; }
  // Returns once a batch that has given its signals has also let go of their payloads.
  void settle() noexcept { const std::lock_guard guard(lock_); }
  // After device loss: returns VK_ERROR_DEVICE_LOST once no command can touch what the program may now free.
  [[nodiscard]] VkResult quiesce() noexcept;
  void nudge() noexcept { lease_.parker().wake(); }

private:
  using Guard = std::unique_lock<Lock>;

  void run() noexcept;
  void dropHead() noexcept;
  void runHead(Guard& guard) noexcept;
  void rest(Guard& guard) noexcept;
  void doze(Guard& guard) noexcept;
  void tryAdvance() noexcept;
  void advance() noexcept;
  void retireHead(bool ran) noexcept;
  [[nodiscard]] bool headIsForThread() const;

  Device& device_;
  Host::Lease lease_;
  std::shared_ptr<Payload> progress_;
  Batches spares_;
  Lock execution_;
  SpinHistory idleHistory_;
  std::atomic<uint32_t> absent_{0};

  // Written only under lock_.
  Lock lock_;
  Batches pending_;
  Batches finished_;
  std::atomic<uint64_t> submitted_{0};
  std::atomic<uint64_t> urgent_{0}; // No batch up to this one is deferred.
  std::atomic<bool> helpWanted_{false};
  std::atomic<bool> unattended_{false}; // A batch was left pending, and no host wait has come since.
  bool threadOwnsHead_ = false;
  bool threadSleeps_ = false; // With no timeout.
  bool deferredLately_ = false;
  bool stopping_ = false;
  int trust_ = 0;

  void* thread_;
};

} // namespace lavasync
