// IDXGIKeyedMutex, between Direct3D 11 processes.
#include "d3d11/shared.h"
#include "support/inspection.h"

#include <nlohmann/json.hpp>

namespace lavasync::tests {
namespace {

using KeyedMutexes = Fixture;

TEST_F(KeyedMutexes, OpenOnlyToTheKeyThatTheyWereReleasedWith) {
  const Opened first = Opened::make(peer(0));
  const Opened second = first.openIn(peer(1));
  EXPECT_EQ(second.tryAcquire(1, {}), kTimedOut);
  EXPECT_EQ(first.tryAcquire(0, {}), S_OK);
  uint64_t last = 0;
  for (const uint64_t key : {uint64_t{7}, uint64_t{3}, UINT64_MAX, uint64_t{1} << 32U, uint64_t{0}}) {
    second.beginAcquire(key);
    first.release(key);
    EXPECT_EQ(second.peer.finish<HRESULT>(), S_OK);
    EXPECT_EQ(first.tryAcquire(key, kGlance), kTimedOut) << "it is held";
    second.release(++last);
    for (const uint64_t wrong : {last - 1, last + 1, last + (uint64_t{1} << 32U)})
      EXPECT_EQ(first.tryAcquire(wrong, {}), kTimedOut);
    first.acquire(last);
  }
}

TEST_F(KeyedMutexes, TimeOutNoSoonerThanAsked) {
  const Opened texture = Opened::make(peer());
  const auto start = std::chrono::steady_clock::now();
  EXPECT_EQ(texture.tryAcquire(1, milliseconds(250)), kTimedOut);
  EXPECT_GE(std::chrono::steady_clock::now() - start, milliseconds(250));
}

TEST_F(KeyedMutexes, RefuseASecondAcquireAndAStrangersRelease) {
  const Opened first = Opened::make(peer(0), {.ntHandle = false});
  const Opened second = first.openIn(peer(1));
  EXPECT_EQ(first.tryRelease(5), DXGI_ERROR_INVALID_CALL);
  first.acquire(0);
  EXPECT_EQ(first.tryAcquire(0), DXGI_ERROR_INVALID_CALL);
  EXPECT_EQ(second.tryRelease(5), DXGI_ERROR_INVALID_CALL);
  EXPECT_EQ(first.openIn(peer(0)).tryRelease(5), DXGI_ERROR_INVALID_CALL) << "nor another opening in its process";
  EXPECT_EQ(second.tryAcquire(5, kGlance), kTimedOut);
  first.release(1);
  second.acquire(1);
}

TEST_F(KeyedMutexes, HaveOneHolderAtATime) {
  constexpr uint64_t kTurns = 3000;
  const Name name = Name::unique();
  const Section section = newSection(sizeof(uint64_t), name);
  const Opened first = Opened::make(peer(0));
  const std::array all{first, first.openIn(peer(1)), first.openIn(peer(2))};
  first.acquire(0);
  for (const Opened& one : all) {
    one.start([=, holds = &one == all.data()](const Texture& texture) {
      const Section mine = Section::open(name.get(), Section::Access::WriteIfAllowed);
      volatile uint64_t& count = *reinterpret_cast<uint64_t*>(mine.bytes());
      for (uint64_t turn = 0; turn < kTurns; ++turn) {
        if (turn != 0 || !holds) texture.acquire(0);
        const uint64_t before = count;
        if (turn % 100 == 0) Sleep(1);
        count = before + 1;
        texture.release(0);
      }
    });
  }
  for (const Opened& one : all) one.peer.finish();
  EXPECT_EQ(*reinterpret_cast<uint64_t*>(section.bytes()), all.size() * kTurns);
}

TEST_F(KeyedMutexes, FailEveryTakerOnceTheirHolderHasDied) {
  const ErrorPipe errors;
  Peer holder;
  Peer taker({.environment = {{L"LAVASYNC_LOG", L"1"}}, .errorOutput = errors.input()});
  const Opened held = Opened::make(holder);
  const Opened wanted = held.openIn(taker);
  const Opened other = held.openIn(peer());
  held.acquire(0);
  wanted.beginAcquire(1);
  holder.kill();
  const auto death = std::chrono::steady_clock::now();
  EXPECT_EQ(taker.finish<HRESULT>(), DXGI_ERROR_INVALID_CALL);
  RecordProperty("milliseconds", (std::chrono::steady_clock::now() - death) / milliseconds(1));
  EXPECT_TRUE(
      logged({errors.text()}, {"process " + std::to_string(holder.pid()) + " died while it held the keyed mutex"}));
  EXPECT_EQ(other.tryAcquire(0, {}), DXGI_ERROR_INVALID_CALL);
  EXPECT_EQ(Opened::make(taker).tryAcquire(0), S_OK) << "its device lives on";
}

TEST_F(KeyedMutexes, TellOfADeadHolderToThoseWhoOnlyPoll) {
  Peer holder;
  const Opened held = Opened::make(holder);
  const Opened wanted = held.openIn(peer());
  held.acquire(0);
  EXPECT_EQ(wanted.tryAcquire(1, {}), kTimedOut);
  holder.kill();
  eventually([&] { return wanted.tryAcquire(1, {}) == DXGI_ERROR_INVALID_CALL; }, "a poll fails");
}

TEST_F(KeyedMutexes, AreAbandonedByAHolderThatFreesItsTexture) {
  const Opened held = Opened::make(peer(0));
  const Opened wanted = held.openIn(peer(1));
  held.acquire(0);
  wanted.beginAcquire(1);
  held.destroy();
  EXPECT_EQ(wanted.peer.finish<HRESULT>(), DXGI_ERROR_INVALID_CALL);
}

TEST_F(KeyedMutexes, OutliveAMakerThatHasLetGo) {
  Peer maker;
  const Opened made = Opened::make(maker, {.ntHandle = false});
  const Import legacy = made.share();
  const Opened kept = made.openIn(peer(0));
  made.acquire(0);
  made.release(4);
  maker.kill();
  const Opened late{peer(1), peer(1).run([=] { return Texture::open(legacy); })};
  late.beginAcquire(5);
  kept.acquire(4);
  kept.release(5);
  EXPECT_EQ(late.peer.finish<HRESULT>(), S_OK);
}

TEST_F(KeyedMutexes, AreNamedByAStuckWaitAndEndedByTheHangTimeout) {
  const ErrorPipe errors;
  Peer taker({.environment = {{L"LAVASYNC_HANG_REPORT", L"0.1"}, {L"LAVASYNC_HANG_TIMEOUT", L"0.4"}},
              .errorOutput = errors.input()});
  const Opened held = Opened::make(peer());
  held.acquire(0);
  EXPECT_EQ(held.openIn(taker).tryAcquire(9, kForever), DXGI_ERROR_INVALID_CALL);
  EXPECT_TRUE(logged({errors.text()},
                     {"warning: AcquireSync has waited", "Direct3D 11 texture", "to be released with key 9",
                      "process " + std::to_string(peer().pid()) + " holds its keyed mutex", "LAVASYNC_HANG_TIMEOUT"}));
}

TEST_F(KeyedMutexes, AreShownByInspectWhichFindsTheirDeadlock) {
  Peer one;
  Peer two;
  const Opened first = Opened::make(one);
  const Opened second = Opened::make(two);
  const Opened firstThere = first.openIn(two);
  const Opened secondHere = second.openIn(one);
  first.acquire(0);
  second.acquire(0);
  firstThere.beginAcquire(6);
  const Inspection waiting(true);
  EXPECT_EQ(waiting.code, 0) << "one wait alone is no deadlock";
  const auto payloads = nlohmann::json::parse(waiting.output)["payloads"];
  EXPECT_EQ(std::ranges::count_if(payloads,
                                  [&](const nlohmann::json& payload) {
                                    return payload["waiters"].size() == 1 && payload["waiters"][0]["wanted"] == 6 &&
                                           payload["keyed_mutex"]["holder"]["pid"] == one.pid();
                                  }),
            1)
      << waiting.output;

  secondHere.beginAcquire(7);
  const Inspection stuck(false);
  EXPECT_EQ(stuck.code, 1);
  EXPECT_TRUE(
      stuck.says({"Probable deadlock", "to be released with key 6", "to be released with key 7", "waits for key 7"}));
  two.kill();
  EXPECT_TRUE(Inspection(false).says({"process " + std::to_string(two.pid()) + " has abandoned its keyed mutex"}));
}

} // namespace
} // namespace lavasync::tests
