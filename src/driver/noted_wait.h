// For as long as it lives, a wait is known to the shaker and the tracer. Without them it costs a comparison.
#pragma once

#include "driver/device.h"

namespace lavasync {

class NotedWait {
public:
  // `polls` is for a timeout of 0. `track` is a queue's, or 0 for the calling thread.
  NotedWait(const Device& device, const char* who, const Wait& wait, bool polls, uint32_t track = 0) noexcept
      : wait_(wait) {
    if (device.observed() && !wait.targets.empty()) [[unlikely]] {
      notes_.emplace(device, polls);
      begin(who, track);
    }
  }
  NotedWait(const NotedWait&) = delete;
  NotedWait(NotedWait&&) = delete;
  NotedWait& operator=(const NotedWait&) = delete;
  NotedWait& operator=(NotedWait&&) = delete;
  ~NotedWait() {
    if (notes_) [[unlikely]] {
      end();
    }
  }

private:
  struct Notes {
    Notes(const Device& of, bool timeless) : device(of), polls(timeless) {}
    const Device& device;
    bool polls;
    bool blocks = false;
    trace::Record record;
    std::array<size_t, 8> places{}; // In the journal, of the first targets that are not met.
    size_t posted = 0;
  };

  void begin(const char* who, uint32_t track) noexcept;
  void end() noexcept;

  const Wait& wait_;
  std::optional<Notes> notes_;
};

} // namespace lavasync
