#include "driver/shaker.h"

#include "base/imports.h"
#include "driver/log.h"
#include "driver/tracer.h"

#include <algorithm>

namespace lavasync {
namespace {

constexpr Nanoseconds kShortestHold = std::chrono::milliseconds(20);
constexpr uint64_t kLooksOfAWait = 3;

// SplitMix64's last step, over a running sum.
constexpr uint64_t stir(uint64_t state, uint64_t with) {
  uint64_t bits = state + (with + 1) * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31U);
}

// Each device of each program gets choices of its own.
uint64_t seedOfDevice(uint64_t seed) {
  static constinit std::atomic<uint64_t> devices{0};
  static constinit std::atomic<uint64_t> announced{0};
  if (announced.exchange(seed) != seed) printLine("shaking", ("LAVASYNC_SHAKE=" + std::to_string(seed)).c_str());
  for (const wchar_t letter : moduleName(nullptr)) seed = stir(seed, letter | 0x20U);
  return stir(seed, devices++);
}

Section openBoard(uint64_t size) {
  const std::wstring name = L"Local\\lavasync-shake-1";
  for (int attempt = 0; attempt < 8; ++attempt) {
    try {
      if (std::optional<Section> made = Section::create(size, name, nullptr)) return std::move(*made);
      Section opened = Section::open(name, Section::Access::WriteIfAllowed);
      if (opened.writable() && opened.size() >= size) return opened;
    } catch (const Failure&) {
      continue; // Its last user may just have gone.
    }
  }
  // It is another account's. Waits within this device still count.
  return *Section::create(size, {}, nullptr);
}

} // namespace

struct Shaker::Board {
  // Payloads that share a place, or a waiter that is killed, only make work run sooner.
  struct Place {
    Word waits;
    Word wanted; // The highest among them.
    Word polled; // The payload and value that were last looked at, stirred together.
    Word looks;
  };
  struct Holding {
    Word until;
    Word token;
  };

  std::array<Holding, 64> holdings;
  std::array<Place, 16384> places;

  Place& placeOf(Payload& payload) { return places[(idOf(payload) >> 32U) % places.size()]; }
};

Shaker::Shaker(uint64_t seed, Host& host)
    : seed_(seedOfDevice(seed)), host_(host), section_(openBoard(sizeof(Board))) {}

Shaker::Board& Shaker::board() const { return *reinterpret_cast<Board*>(section_.bytes()); }

// One batch in sixteen is not held, so that work can also come earlier than its neighbours.
Nanoseconds Shaker::holdFor(QueueNumber queue, uint64_t batch) const noexcept {
  const uint64_t choice = stir(stir(stir(seed_, imports_), queue), batch);
  if (choice % 16 == 0) return Nanoseconds(0);
  return kShortestHold + Nanoseconds((choice >> 8U) % (kLongestHold - kShortestHold).count());
}

void Shaker::beginWait(const Wait& wait) const noexcept {
  for (const Target& target : wait.targets) {
    Board::Place& place = board().placeOf(*target.payload);
    if (place.waits.add(1) == 0) place.wanted.store(0);
    place.wanted.raise(target.wanted);
  }
  wakeHolders();
}

void Shaker::endWait(const Wait& wait) const noexcept {
  for (const Target& target : wait.targets) board().placeOf(*target.payload).waits.subtract(1);
}

void Shaker::look(Payload& payload) const noexcept {
  Board::Place& place = board().placeOf(payload);
  if (const uint64_t state = stir(idOf(payload), payload.value()); place.polled.load() != state) {
    place.looks.store(0);
    place.polled.store(state);
  }
  if (place.looks.add(1) + 1 == kLooksOfAWait) wakeHolders();
}

// A waiter whose value has come may not have left yet, and must not hurry the next batch.
bool Shaker::awaited(Payload& payload) const noexcept {
  if (payload.foreign()) return true;
  const Board::Place& place = board().placeOf(payload);
  const uint64_t value = payload.value();
  return (place.waits.load() != 0 && (payload.rule() == Rule::KeyedMutex || place.wanted.load() > value)) ||
         (place.looks.load() >= kLooksOfAWait && place.polled.load() == stir(idOf(payload), value));
}

void Shaker::wakeHolders() const noexcept {
  std::optional<uint64_t> now;
  for (const Board::Holding& holding : board().holdings) {
    const uint64_t until = holding.until.load();
    if (until == 0) continue;
    if (!now) now = steadyNow().count();
    if (until > *now) host_.wake(holding.token.load());
  }
}

void Shaker::hold(Parker& parker, Nanoseconds until, const std::function<bool()>& released) const noexcept {
  const uint64_t end = until.count();
  const uint64_t token = parker.token(true);
  // A killed holder's place is free again once its time is up.
  auto* const mine = std::ranges::find_if(board().holdings, [&](Board::Holding& holding) {
    const uint64_t theirs = holding.until.load();
    return (theirs == 0 || Nanoseconds(theirs) < steadyNow()) && holding.until.replace(theirs, end);
  });
  if (mine == board().holdings.end()) return;
  mine->token.store(token);
  for (Nanoseconds now = steadyNow(); token != 0 && now < until && !released(); now = steadyNow()) {
    parker.sleep(until - now);
  }
  static_cast<void>(mine->until.replace(end, 0));
}

} // namespace lavasync
