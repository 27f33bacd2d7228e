#include "protocol/queue_id.h"

namespace lavasync {
namespace {

constexpr uint16_t kOnlyQueue = 0x7000;
constexpr uint16_t kFirstOfSeveral = 0x7100;

} // namespace

uint64_t firstQueueId(uint64_t random, bool several) {
  return (random << 16U) | (several ? kFirstOfSeveral : kOnlyQueue);
}

std::optional<QueuePlace> placeOfQueue(uint64_t id) {
  QueuePlace place{0, static_cast<uint16_t>(id - kFirstOfSeveral)};
  for (const uint32_t count : kQueuesInFamily) {
    if (place.index < count) return place;
    place = {place.family + 1, place.index - count};
  }
  return std::nullopt;
}

std::string nameOfQueue(uint64_t id) {
  const std::optional<QueuePlace> place = placeOfQueue(id);
  if (!place) return "the queue";
  return "queue " + std::to_string(place->index) + " of family " + std::to_string(place->family);
}

} // namespace lavasync
