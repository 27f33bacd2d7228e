// Every interleaving of small cases.
#include "cases.h"
#include "mutex_case.h"
#include "queue_case.h"

#include <gtest/gtest.h>

namespace lavasync::tests {
namespace {

void expectNoFault(const Case& what) {
  const Findings findings = explore(what);
  EXPECT_EQ(findings.fault, "");
  EXPECT_GT(findings.endings, 0U);
  std::cout << findings.states << " states\n";
}

void give(Actor& me) { me.counter->endPromise(me.counter->signal(std::nullopt), 0); }

void take(Actor& me) {
  const uint64_t number = me.counter->claim(0);
  me.wait(me.counter->aim(number));
  me.counter->endClaim(number, me.result == WaitResult::Met, 0);
}

bool met(const Actor* actor) { return actor->result == WaitResult::Met; }

TEST(Interleavings, TwoSignallersTwoWaitersATimeoutAndAKillAtEachStep) {
  expectNoFault(twoSignallersAndTwoWaiters(true, {0, 1, 2, 3}));
}

TEST(Interleavings, TwoSignallersAndTwoWaitersWithNoDeadline) { expectNoFault(twoSignallersAndTwoWaiters(false, {})); }

// Each of three batches has commands, waits for the peer or neither, and they come in two or three submits.
TEST(Interleavings, AQueueRunsEveryBatchOnceAndInOrderWithNoTimer) {
  const std::array<ModelBatch, 3> kinds{{{}, {.waitsFor = 1}, {.commands = true}}};
  size_t states = 0;
  for (size_t choice = 0; choice < 27; ++choice) {
    const ModelBatch a = kinds.at(choice % 3);
    const ModelBatch b = kinds.at(choice / 3 % 3);
    const ModelBatch c = kinds.at(choice / 9);
    for (const Case& what : {queueWith({{a}, {b}, {c}}, false), queueWith({{a, b}, {c}}, true)}) {
      const Findings findings = explore(what);
      EXPECT_EQ(findings.fault, "") << "choice " << choice;
      EXPECT_GT(findings.endings, 0U);
      states += findings.states;
    }
  }
  std::cout << states << " states\n";
}

TEST(Interleavings, AKeyedMutexHasOneHolderWithTheRightKey) { expectNoFault(threeTakers(false, {})); }

TEST(Interleavings, AKeyedMutexWithATimeoutAndAKillAtEachStep) { expectNoFault(threeTakers(true, {0, 2})); }

TEST(Interleavings, OneBinarySignalEndsJustOneOfTwoWaits) {
  expectNoFault(
      {.rule = Rule::Binary,
       .prepare = [](std::span<Actor*> all) { all[0]->counter->promise(std::nullopt, 0); },
       .processes = {give, take, take},
       .verdict = [](std::span<Actor*> all,
                     const Page& /*page*/) { return met(all[1]) != met(all[2]) ? "" : "not exactly one wait ended"; }});
}

TEST(Interleavings, ABinaryWaitEndsOneWayOrTheOtherWhenItsSignallerIsKilled) {
  expectNoFault({.rule = Rule::Binary,
                 .prepare = [](std::span<Actor*> all) { all[0]->counter->promise(std::nullopt, 0); },
                 .processes = {give, take},
                 .mortal = {0},
                 .verdict =
                     [](std::span<Actor*> all, const Page& page) {
                       if (!all[1]->result) return "the wait hangs";
                       if (met(all[1])) return page.counters.value.load() == 0 ? "no signal" : "";
                       return all[0]->dead ? "" : "the wait was given up";
                     }});
}

TEST(Interleavings, AKilledBinaryWaiterNeverLetsTheNextWaitThroughWithNoSignal) {
  expectNoFault(
      {.rule = Rule::Binary,
       .processes = {take, take},
       .mortal = {0},
       .verdict = [](std::span<Actor*> all, const Page& /*page*/) { return met(all[1]) ? "no signal" : ""; }});
}

// The waiter has begun before the signal, and must see it however soon it is taken back.
Case signalTakenBack(Rule rule, const std::function<void(Actor&)>& signaller) {
  const auto target = std::make_shared<Target>();
  return {.rule = rule,
          .prepare = [=](std::span<Actor*> all) { *target = all[1]->counter->aim(5); },
          .processes = {signaller, [=](Actor& me) { me.wait(*target); }},
          .verdict = [](std::span<Actor*> all,
                        const Page& /*page*/) { return met(all[1]) ? "" : "the signal was missed"; }};
}

TEST(Interleavings, AFenceThatIsResetAtOnceIsStillSeen) {
  expectNoFault(signalTakenBack(Rule::Fence, [](Actor& me) {
    if (me.counter->signal(std::nullopt)) me.counter->reset();
  }));
}

TEST(Interleavings, AD3d12ValueThatGoesBackIsStillSeen) {
  expectNoFault(signalTakenBack(Rule::D3d12, [](Actor& me) {
    for (const uint64_t value : {5, 0, 3}) static_cast<void>(me.counter->signal(value));
  }));
}

TEST(Interleavings, AValueThatTwoTakeBackBeforeAWaitDoesNotMeetIt) {
  const auto takeBack = [](Actor& me) { static_cast<void>(me.counter->signal(0)); };
  expectNoFault(
      {.rule = Rule::D3d12,
       .prepare = [](std::span<Actor*> all) { static_cast<void>(all[0]->counter->signal(10)); },
       .processes = {takeBack, takeBack,
                     [](Actor& me) {
                       if (me.counter->value() == 0) me.wait(me.counter->aim(10));
                     }},
       .verdict = [](std::span<Actor*> all, const Page& /*page*/) { return met(all[2]) ? "no signal" : ""; }});
}

} // namespace
} // namespace lavasync::tests
