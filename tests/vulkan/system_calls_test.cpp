// Which calls the driver makes to Windows to wait and to wake, counted in a peer.
#include "support/fixture.h"
#include "support/intercept.h"

namespace lavasync::tests {
namespace {

struct Tally {
  int wakes = 0;
  int others = 0;
};

// Of this thread alone: the queue's thread and the sleepers make calls of their own.
Tally& tally() {
  thread_local Tally calls;
  return calls;
}

template <int Tally::* Kind, typename Result, typename... Arguments> void countCalls(Result (*function)(Arguments...)) {
  static const auto kOriginal = function; // No two functions that are counted have the same type.
  intercept(
      function, +[](Arguments... arguments) -> Result {
        ++(tally().*Kind);
        return kOriginal(arguments...);
      });
}

void startCounting() {
  // MinGW declares this library's functions without dllimport, so their address in a program is that of a stub.
  HMODULE synch = LoadLibraryW(L"api-ms-win-core-synch-l1-2-0.dll");
  countCalls<&Tally::wakes>(SetEvent);
  countCalls<&Tally::wakes>(findFunction<decltype(&WakeByAddressSingle)>(synch, "WakeByAddressSingle"));
  countCalls<&Tally::others>(OpenEventW);
  countCalls<&Tally::others>(SwitchToThread);
  countCalls<&Tally::others>(WaitForSingleObject);
  countCalls<&Tally::others>(findFunction<decltype(&WaitOnAddress)>(synch, "WaitOnAddress"));
  countCalls<&Tally::others>(QueryPerformanceCounter);
}

using SystemCalls = Fixture;

TEST_F(SystemCalls, NoneForASignalWithNoSleeperAReadOrAMetWait) {
  Peer counted;
  counted.run([](Gpu& /*theirs*/) { startCounting(); });
  for (const VkFlags type : {VkFlags{0}, kOpaque, kKmt, kD3d12}) {
    const auto [fast, blocked] = counted.run([=](Gpu& theirs) {
      VkSemaphore semaphore = makeSemaphore(theirs, kTimeline, {type});
      tally() = {};
      signal(theirs, semaphore, valueOf(theirs, semaphore) + 1);
      await(theirs, Step{semaphore, 1});
      const Tally before = tally();
      requireBlocked(theirs, Step{semaphore, 2});
      return std::array{before, tally()};
    });
    EXPECT_EQ(fast.wakes + fast.others, 0) << type;
    EXPECT_GT(blocked.others, 0) << "the count misses a sleep";
  }
}

TEST_F(SystemCalls, YieldsThatGiveAwayATimeSliceSoonStopWhateverTheFence) {
  constexpr int kSubmits = 300;
  const int yields = Peer().run([](Gpu& theirs) {
    static std::atomic<int> count{0};
    intercept(
        SwitchToThread, +[]() -> BOOL {
          ++count;
          Sleep(10);
          return TRUE;
        });
    VkCommandBuffer nothing = theirs.record([](VkCommandBuffer /*commands*/) {});
    for (int i = 0; i < kSubmits; ++i) {
      const Step late{makeSemaphore(theirs, kTimeline), 1};
      VkFence done = submit(theirs, {{late}, {nothing}});
      require(tryWait(theirs, done, std::chrono::microseconds(50)), "a blocked fence", VK_TIMEOUT);
      signal(theirs, late.semaphore, 1);
      await(theirs, done);
    }
    return count.load();
  });
  EXPECT_GT(yields, 0) << "the count misses a yield";
  EXPECT_LT(yields, kSubmits / 10);
}

TEST_F(SystemCalls, ASignalWakesOnlyTheSleepersWhoseValueItReaches) {
  Peer counted;
  const Shared shared = share(gpu, counted, kTimeline);
  counted.run([] { startCounting(); });
  const PageView page(gpu, shared.here);
  std::vector<std::future<VkResult>> sleepers;
  for (const uint64_t value : {2, 3, 5}) sleepers.push_back(blockedWait({shared.here, value}));
  page.awaitSleepers(3);

  std::vector<int> wakes;
  for (uint64_t value = 1; value <= 5; ++value) {
    wakes.push_back(counted.run([=](Gpu& theirs) {
      tally() = {};
      signal(theirs, shared.there, value);
      return tally().wakes;
    }));
  }
  EXPECT_EQ(wakes, (std::vector{0, 1, 1, 0, 1}));
  for (std::future<VkResult>& sleeper : sleepers) EXPECT_EQ(sleeper.get(), VK_SUCCESS);
}

} // namespace
} // namespace lavasync::tests
