// The protocol on real threads and real atomics, for the sanitizers.
#include "bare_counter.h"
#include "protocol/snapshot.h"
#include "protocol/wait.h"

#include <gtest/gtest.h>

#include <condition_variable>
#include <deque>
#include <thread>

namespace lavasync::tests {
namespace {

using std::chrono::seconds;

// A thread that stands for a process. Its token is its address, which every other can reach.
class Party final : public System, public Sleeper, public Supervisor {
public:
  [[nodiscard]] ProcessId self() const override { return reinterpret_cast<uintptr_t>(this); }
  [[nodiscard]] bool alive(ProcessId /*process*/) override { return true; }
  [[nodiscard]] uint64_t token(bool /*shared*/) noexcept override { return self(); }
  [[nodiscard]] Nanoseconds now() noexcept override { return std::chrono::steady_clock::now().time_since_epoch(); }
  [[nodiscard]] bool cancelled() override { return false; }
  [[nodiscard]] bool review(Nanoseconds /*waited*/) override { return true; }

  void wake(uint64_t token) noexcept override {
    Party& sleeper = *reinterpret_cast<Party*>(token);
    const std::lock_guard guard(sleeper.lock_);
    sleeper.woken_ = true;
    sleeper.wakeUp_.notify_one();
  }
  void sleep(Nanoseconds atMost) noexcept override {
    std::unique_lock guard(lock_);
    wakeUp_.wait_for(guard, atMost, [&] { return woken_; });
    woken_ = false;
  }

  bool wait(std::vector<Target> targets, bool any = false, Nanoseconds timeout = seconds(60)) {
    const Wait what{targets, any};
    return poll(what) || sleepUntilMet(what, now() + timeout, *this, *this) == WaitResult::Met;
  }

private:
  std::mutex lock_;
  std::condition_variable wakeUp_;
  bool woken_ = false;
};

void together(size_t count, const std::function<void(Party&, size_t)>& body) {
  std::deque<Party> parties(count);
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (size_t i = 0; i < count; ++i) threads.emplace_back([&, i] { body(parties[i], i); });
}

void passAround(size_t parties, uint64_t turns) {
  Page page;
  uint64_t guarded = 0; // Not atomic: only the hand-off orders its accesses.
  together(parties, [&](Party& me, size_t index) {
    BareCounter counter(page, me, index + 2, Rule::Timeline, true);
    for (uint64_t turn = index; turn < turns; turn += parties) {
      counter.promise(turn + 1, 0);
      ASSERT_TRUE(me.wait({counter.aim(turn)}));
      ASSERT_EQ(guarded++, turn);
      counter.endPromise(counter.signal(turn + 1), 0);
      if (turn % 64 == 0) {
        EXPECT_NE(counter.outlook(counter.aim(turns)).state, Outlook::State::Doomed);
      }
    }
  });
  EXPECT_EQ(guarded, turns);
  const Snapshot left = takeSnapshot(page, {});
  EXPECT_EQ(left.holders.size() + left.waiters.size() + page.counters.sleepers.load(), 0U);
}

TEST(Threads, ATimelineOrdersPlainMemory) { passAround(4, 40'000); }

TEST(Threads, MoreWaitersAndHoldersThanSlotsStillTakeTurns) { passAround(100, 600); }

TEST(Threads, BinarySemaphoresOrderPlainMemory) {
  std::array<Page, 2> pages;
  uint64_t guarded = 0;
  together(2, [&](Party& me, size_t index) {
    BareCounter mine(pages.at(index), me, index + 2, Rule::Binary, true);
    BareCounter theirs(pages.at(1 - index), me, index + 2, Rule::Binary, true);
    for (uint64_t turn = index; turn < 20'000; turn += 2) {
      if (turn != 0) {
        const uint64_t number = mine.claim(0);
        ASSERT_TRUE(me.wait({mine.aim(number)}));
        mine.endClaim(number, true, 0);
      }
      ASSERT_EQ(guarded++, turn);
      theirs.promise(std::nullopt, 0);
      theirs.endPromise(theirs.signal(std::nullopt), 0);
    }
  });
}

TEST(Threads, AWaitForAnyEndsByEitherAndAWaitForAllDoesNot) {
  std::array<Page, 3> pages;
  together(2, [&](Party& me, size_t index) {
    std::deque<BareCounter> counters;
    for (Page& page : pages) counters.emplace_back(page, me, index + 2, Rule::D3d12, true);
    for (uint64_t turn = 1; turn < 3000; ++turn) {
      if (index == 0) {
        ASSERT_TRUE(counters[turn % 2].signal(turn) && me.wait({counters[2].aim(turn)}));
        continue;
      }
      ASSERT_TRUE(me.wait({counters[0].aim(turn), counters[1].aim(turn)}, true));
      ASSERT_FALSE(me.wait({counters[0].aim(turn), counters[1].aim(turn)}, false, Nanoseconds(1000)));
      ASSERT_TRUE(counters[2].signal(turn));
    }
  });
}

} // namespace
} // namespace lavasync::tests
