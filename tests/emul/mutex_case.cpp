#include "mutex_case.h"

#include <algorithm>

namespace lavasync::tests {
namespace {

constexpr std::array<uint64_t, 3> kKeys{0, 0, 1};

// What the mutex guards.
struct Room {
  Word due; // The key that the last holder was to release with, or 2 while someone is inside.
  Word intrusions;
};

std::string judgeTaker(const Actor& taker, uint64_t key, const Page& page, ProcessId deadHolder, bool cutShort) {
  if (taker.dead) return {};
  const bool free = holderIn(page.counters.value.load()) == 0;
  if (!taker.result && deadHolder != 0) return "a wait for a dead holder hangs";
  if (!taker.result) return cutShort && free && page.counters.taken.load() != key ? "" : "a wake-up was lost";
  if (taker.neededTime && !cutShort) return "a wake-up was lost until the sleep's bound";
  return taker.result == WaitResult::Stopped && deadHolder == 0 ? "a wait was given up with no dead holder" : "";
}

} // namespace

Case threeTakers(bool lastIsTimed, const std::vector<size_t>& mortal) {
  const auto room = std::make_shared<Room>();
  const auto taker = [=](uint64_t key, bool timed) {
    return [=](Actor& me) {
      me.wait(me.mutex->aim(key), timed);
      if (me.result != WaitResult::Met) return;
      me.checkpoint(4);
      if (!room->due.replace(key, 2)) room->intrusions.add(1);
      room->due.store(1 - key);
      if (!me.mutex->signal(1 - key)) room->intrusions.add(1);
    };
  };
  return {.rule = Rule::KeyedMutex,
          .prepare = [=](std::span<Actor*> /*all*/) { std::construct_at(room.get()); },
          .processes = {taker(kKeys[0], false), taker(kKeys[1], false), taker(kKeys[2], lastIsTimed)},
          .mortal = mortal,
          .memory = [=] { return as_bytes(std::span(room.get(), 1)); },
          .verdict = [=](std::span<Actor*> all, const Page& page) -> std::string {
            if (room->intrusions.load() != 0) return "it was taken with the wrong key, or by two";
            const ProcessId holder = holderIn(page.counters.value.load());
            if (holder != 0 && !all[pidOf(holder) - 1]->dead) return "it was left held";
            // One that has died or timed out never releases its key.
            const bool cutShort = std::ranges::any_of(all, &Actor::dead) || all[2]->result == WaitResult::TimedOut;
            std::string faults;
            for (size_t i = 0; i < all.size(); ++i) faults += judgeTaker(*all[i], kKeys.at(i), page, holder, cutShort);
            return faults;
          }};
}

} // namespace lavasync::tests
