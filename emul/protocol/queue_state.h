// Who runs a queue's batches, and when its thread may sleep. One word holds the number of batches that the thread has
// been handed and has not finished, and two flags. It is in one of four states:
//
//   Looking  nothing is handed, and the thread is awake     -> Working (Q2), Asleep (T3), Stopped
//   Asleep   nothing is handed, and the thread needs a wake -> Working (Q2), Stopped
//   Working  the thread has batches                         -> Looking (T2), Stopped
//   Stopped  nothing is handed, and the thread returns
//
//   submitter (one at a time)                              the queue's thread
//   Q1  unless Working, run the next batch here if it      T1  while Working, run the next batch, however long it waits
//       is brief and its waits are met; repeat             T2  count it off
//   Q2  add the rest to the count                          T3  when Looking has lasted, change it to Asleep
//   Q3  if that ended Asleep, wake the thread              T4  while Asleep, sleep with no timeout
//
// Q2 and T3 each read and change the word in one step, so either T3 fails or Q3 wakes. Only Q2 begins Working, so Q1
// never overtakes the thread. No batch is ever left to a timer, or to a later call.
#pragma once

#include "protocol/system.h"

namespace lavasync {

class QueueState {
public:
  enum class Phase : uint8_t { Looking, Asleep, Working, Stopped };

  // The batches and the thread. "The next batch" is the oldest that has not been run.
  class Work : public Interface {
  public:
    // Q1: false, with nothing done, if the next batch would take or wait more than microseconds.
    [[nodiscard]] virtual bool runNextIfReady() noexcept = 0;
    virtual void runNext() noexcept = 0;
    // May spin for a while. True if the phase has changed meanwhile.
    [[nodiscard]] virtual bool linger() noexcept = 0;
    // A wake ends the current or next sleep, which may also end for no reason.
    virtual void sleep() noexcept = 0;
    virtual void wake() noexcept = 0;
  };

  explicit QueueState(Work& work) : work_(work) {}

  // For that many new batches. Never blocks.
  void submit(uint64_t count) noexcept;
  // The thread's whole life.
  void serve() noexcept;
  // The thread returns once it has run what it was handed. Nothing may be submitted afterwards.
  void stop() noexcept;

  [[nodiscard]] Phase phase() const noexcept { return phaseOf(word_.load()); }
  [[nodiscard]] bool stopping() const noexcept { return (word_.load() & kStop) != 0; }

private:
  static constexpr uint64_t kAsleep = 1;
  static constexpr uint64_t kStop = 2;
  static constexpr uint64_t kBatch = 4;

  static constexpr Phase phaseOf(uint64_t word) {
    if (word >= kBatch) return Phase::Working;
    if ((word & kStop) != 0) return Phase::Stopped;
    return word == kAsleep ? Phase::Asleep : Phase::Looking;
  }

  Work& work_;
  Word word_;
};

} // namespace lavasync
