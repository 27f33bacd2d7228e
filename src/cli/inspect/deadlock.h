// Finding waits that wait for each other.
#pragma once

#include "protocol/snapshot.h"

#include <span>

namespace lavasync::cli {

// One wait in a cycle. What it waits for would have to come from the next one's process.
struct Link {
  const Snapshot* payload = nullptr;
  Snapshot::Waiting wait;
  // The next one's queue has submitted the signal, behind its own wait. If not, its process merely holds the payload,
  // and some other thread of it could still signal.
  bool promised = false;
};

using Cycle = std::vector<Link>;

// The snapshots must list live processes only.
std::vector<Cycle> findCycles(std::span<const Snapshot> payloads);

} // namespace lavasync::cli
