// What the shaker and the tracer add to the life of one queue's batches. A queue has one only if either is on.
#pragma once

#include "driver/batch.h"
#include "driver/shaker.h"
#include "driver/tracer.h"

namespace lavasync {

class QueueNotes {
public:
  // Either may be null.
  QueueNotes(Tracer* tracer, const Shaker* shaker, VkQueue handle, QueueNumber number, const std::string& name,
             Payload& progress);

  [[nodiscard]] uint32_t track() const { return track_; }
  void rename(std::string_view name) const;

  // On the submitting thread, before any other sees the batch.
  void submitted(Batch& batch) noexcept;

  // The rest are for whoever runs the batch.
  // A hold counts from the submit or from the end of a wait, so that those of a backlog do not add up.
  void unblocked() noexcept { unblocked_ = steadyNow(); }
  void holdBack(const Batch& batch, Parker& parker, const std::function<bool()>& released) noexcept;
  void beginCommands(const Batch& batch) noexcept;
  // Before its signals.
  void finished(const Batch& batch, bool ran) noexcept;

private:
  [[nodiscard]] trace::Record recordOf(const Batch& batch, trace::Act act) const noexcept;

  Tracer* tracer_;
  const Shaker* shaker_;
  VkQueue handle_;
  QueueNumber number_;
  Payload& progress_;
  uint32_t track_ = 0;
  uint64_t withCommands_ = 0;
  Nanoseconds unblocked_{0};
  std::optional<Nanoseconds> began_; // Of the commands that run.
  size_t place_ = 0;
};

} // namespace lavasync
