// One trace in the making. Every process that starts while it lives, and uses the driver, is in it.
#pragma once

#include "cli/machine.h"
#include "cli/trace/story.h"

namespace lavasync::cli {

class Recording {
public:
  // Writes the file at once, so that a bad path is found before the program runs.
  explicit Recording(Path file);
  Recording(const Recording&) = delete;
  Recording(Recording&&) = delete;
  Recording& operator=(const Recording&) = delete;
  Recording& operator=(Recording&&) = delete;
  ~Recording();

  // Returns when the program has ended. Meanwhile it saves now and then, in case this process is killed too.
  void follow(HANDLE program);
  // Takes note of the processes that have come and gone.
  void look();
  // Replaces the file with the trace so far, and returns a few words on it.
  std::string save();

private:
  Path file_;
  std::wstring section_;
  std::wstring outer_; // The section of a trace that this process is itself part of.
  trace::Journal journal_;
  Nanoseconds began_;
  uint32_t seen_ = 0;
  uint32_t joinedBefore_ = 0;
  std::map<uint32_t, Handle> living_;
  Deaths deaths_;
};

} // namespace lavasync::cli
