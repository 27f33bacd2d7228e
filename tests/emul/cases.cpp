#include "cases.h"

namespace lavasync::tests {
namespace {

std::string judgeWaiter(const Actor& waiter, uint64_t wanted, uint64_t value, bool signallerDied) {
  if (waiter.dead) return {};
  if (!waiter.result) return value >= wanted ? "a wake-up was lost" : "a wait for a dead promise hangs";
  if (waiter.neededTime && !signallerDied) return "a wake-up was lost until the sleep's bound";
  if (waiter.result == WaitResult::Met && value < wanted) return "a wait ended without its signal";
  if (waiter.result == WaitResult::Stopped && value >= wanted) return "a wait was given up though its signal came";
  return {};
}

} // namespace

Case twoSignallersAndTwoWaiters(bool firstWaiterIsTimed, const std::vector<size_t>& mortal) {
  const auto signaller = [](uint64_t value) {
    return [=](Actor& me) { me.counter->endPromise(me.counter->signal(value), 0); };
  };
  return {.prepare =
              [](std::span<Actor*> all) {
                all[0]->counter->promise(1, 0);
                all[1]->counter->promise(2, 0);
              },
          .processes = {signaller(1), signaller(2), [=](Actor& me) { me.wait(me.counter->aim(1), firstWaiterIsTimed); },
                        [](Actor& me) { me.wait(me.counter->aim(2)); }},
          .mortal = mortal,
          .verdict = [](std::span<Actor*> all, const Page& page) -> std::string {
            const uint64_t value = page.counters.value.load();
            const bool signallerDied = all[0]->dead || all[1]->dead;
            if (!all[1]->dead && value != 2) return "the value went back";
            for (const Waiter& slot : std::span(page.waiters).first(2)) {
              const ProcessId holder = slot.process.load();
              const Actor* owner = holder != 0 ? all[pidOf(holder) - 1] : nullptr;
              if (owner != nullptr && owner->result) return "a waiter kept its slot";
            }
            return judgeWaiter(*all[2], 1, value, signallerDied) + judgeWaiter(*all[3], 2, value, signallerDied);
          }};
}

} // namespace lavasync::tests
