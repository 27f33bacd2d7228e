// A private copy of what a page says, for reports. Taking one writes nothing.
#pragma once

#include "protocol/header.h"

#include <vector>

namespace lavasync {

struct Snapshot {
  struct Holding {
    ProcessId process = 0;
    uint64_t queue = 0;
    uint64_t pending = 0;
    uint64_t promised = 0;

    // A device's other queues are listed only while they have promised something.
    [[nodiscard]] bool standsForDevice() const;
    // "has promised 3 on queue 1 of family 0".
    [[nodiscard]] std::string promise() const;
  };
  struct Waiting {
    ProcessId process = 0;
    uint64_t role = kHostWaitsForAll;
    uint64_t wanted = 0;

    bool operator==(const Waiting&) const = default;
  };

  Identity identity;
  std::u16string label;
  uint64_t value = 0;        // Of a texture, its key.
  ProcessId mutexHolder = 0; // Of a texture, unless its mutex is free.
  uint64_t claimed = 0;
  uint64_t debt = 0; // 0 unless it lies above the value, or a texture's mutex is abandoned.
  ProcessId debtor = 0;
  uint64_t unlistedPending = 0; // Signals submitted by holders that found no slot.
  std::vector<Holding> holders;
  std::vector<Waiting> waiters;
};

Snapshot takeSnapshot(const Page& page, const Identity& identity);

// `timeline semaphore "frames"`, or its id where it has no label.
std::string titleOf(const Snapshot& snapshot);
// "to reach 3", or of a texture "to be released with key 3".
std::string goalOf(bool keyedMutex, uint64_t wanted);
// "process 8 holds its keyed mutex".
std::string mutexOf(const Snapshot& snapshot);
// Who holds it and who has promised what.
std::string partiesOf(const Snapshot& snapshot);

} // namespace lavasync
