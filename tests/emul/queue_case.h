// A submitter, a queue's thread and a peer, around the real QueueState and the real wait protocol.
#pragma once

#include "explorer.h"

namespace lavasync::tests {

struct ModelBatch {
  uint64_t waitsFor = 0; // The peer signals 1.
  bool commands = false; // More than the submitter may run.
};

// Each submit is a list of batches. The n-th batch signals n + 1, and the peer waits for the last.
// Without `stops` the thread is left asleep, so that no wake from stopping it can hide a lost one.
Case queueWith(const std::vector<std::vector<ModelBatch>>& submits, bool stops);

} // namespace lavasync::tests
