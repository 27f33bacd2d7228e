// The signals of one payload, and which of them met a wait.
#pragma once

#include "trace/journal.h"

namespace lavasync::cli {

class Signals {
public:
  void add(Nanoseconds time, uint64_t value, size_t slice) { all_.push_back({time, value, slice}); }
  // After the last add().
  void sort();
  // The slice of the signal. Empty if it is not in the trace, which may have lost its start.
  [[nodiscard]] std::optional<size_t> thatMet(const trace::Record& wait, bool startIsLost) const;

private:
  struct Signal {
    Nanoseconds time;
    uint64_t value;
    size_t slice;
    size_t rise = 0; // From that signal to this one, the value has never gone back.
  };
  std::vector<Signal> all_;
};

} // namespace lavasync::cli
