// What one device tells the trace of `lavasync run --trace`.
#pragma once

#include "protocol/wait.h"
#include "trace/journal.h"

#include <mutex>
#include <unordered_map>

namespace lavasync {

uint64_t idOf(Payload& payload);

class Tracer {
public:
  // Null if no trace is being made. Throws Failure if it cannot be joined.
  static std::unique_ptr<Tracer> join();
  Tracer(const trace::Journal& journal, uint32_t process) : journal_(journal), process_(process) {}

  [[nodiscard]] const trace::Journal& journal() const { return journal_; }
  // A new track, for a queue.
  [[nodiscard]] uint32_t addTrack(std::string_view name) const;
  void nameTrack(uint32_t track, std::string_view name) const;

  // An event of no length, at this moment, on the calling thread's track.
  [[nodiscard]] trace::Record now(trace::Act act) const noexcept;
  static void describe(trace::Record& record, Payload& payload, uint64_t value) noexcept;
  // These add such an event. Call the first just before the signal, so that no wait that it meets ends earlier.
  void signal(Payload& payload, const SignalValue& value, uint32_t track = 0) const noexcept;
  void sharing(trace::Act act, Payload& payload, HandleType type) const noexcept;
  void sharing(trace::Act act, uint64_t memory, HandleType type) const noexcept;
  void remark(trace::Act act, std::string_view text) const noexcept;

  // The program's words for its queues and command buffers, by their handles.
  struct Words {
    std::string name;
    std::vector<std::string> labels; // A queue's open ones; a command buffer's first.
  };
  template <typename Change> void changeWords(const void* handle, const Change& change) noexcept try {
    const std::lock_guard guard(lock_);
    change(words_[handle]);
  } catch (const std::bad_alloc&) {
    return; // The batch goes unlabelled.
  }
  // Appends the innermost label, or else the name if that is wanted.
  void appendWords(const void* handle, bool orName, std::string& text);

private:
  const trace::Journal& journal_;
  uint32_t process_;
  Lock lock_;
  std::unordered_map<const void*, Words> words_;
};

} // namespace lavasync
