// How queues are told apart: within a device by a number, and in a payload's page by an id.
//
// A device's ids are consecutive from a random one. Their low bits let a report name a queue; nothing else reads them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace lavasync {

// Counts through the families in order.
using QueueNumber = uint8_t;
constexpr std::array<uint32_t, 3> kQueuesInFamily{4, 2, 2};
constexpr size_t kMostQueues = 8;

struct QueuePlace {
  uint32_t family = 0;
  uint32_t index = 0;
};

constexpr QueueNumber numberOf(QueuePlace place) {
  for (uint32_t family = 0; family < place.family; ++family) place.index += kQueuesInFamily.at(family);
  return static_cast<QueueNumber>(place.index);
}
static_assert(numberOf({kQueuesInFamily.size(), 0}) == kMostQueues);

// The id of queue number 0, which also stands for the device. `several` is false if the device has no other queue.
uint64_t firstQueueId(uint64_t random, bool several);
// Empty for a device's only queue. The id may be garbage.
std::optional<QueuePlace> placeOfQueue(uint64_t id);
// "queue 1 of family 0", or "the queue".
std::string nameOfQueue(uint64_t id);

} // namespace lavasync
