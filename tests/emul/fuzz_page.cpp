// A libFuzzer target: a peer writes what it likes into a section, between and during the calls that we make on it.
#include "bare_counter.h"
#include "base/failure.h"
#include "cli/inspect/deadlock.h"
#include "protocol/wait.h"

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

namespace lavasync::tests {
namespace {

void insist(bool condition) {
  if (!condition) std::abort();
}

class HostileWorld final : public System, public Sleeper, public Supervisor {
public:
  HostileWorld(FuzzedDataProvider& input, Page& page) : input_(input), page_(page) {}

  uint64_t number() {
    return input_.ConsumeBool() ? input_.ConsumeIntegral<uint8_t>() : input_.ConsumeIntegral<uint64_t>();
  }
  // Runs of words, so that a few bytes of input can fill a table.
  void scribble() {
    const std::span words(&page_.header.magic, sizeof page_ / sizeof(Word));
    while (input_.ConsumeBool()) {
      const uint64_t value = number();
      const auto stride = input_.ConsumeIntegralInRange<size_t>(1, 8);
      auto at = input_.ConsumeIntegralInRange<size_t>(0, words.size() - 1);
      for (int left = input_.ConsumeIntegral<uint8_t>(); left >= 0 && at < words.size(); --left, at += stride) {
        words[at].store(value);
      }
    }
  }

  [[nodiscard]] ProcessId self() const override { return 1; }
  [[nodiscard]] bool alive(ProcessId process) override { return process % 2 == 1; }
  void wake(uint64_t /*token*/) noexcept override { scribble(); }
  [[nodiscard]] uint64_t token(bool /*shared*/) noexcept override { return 1; }
  void sleep(Nanoseconds atMost) noexcept override {
    clock_ += atMost;
    scribble();
  }
  [[nodiscard]] Nanoseconds now() noexcept override { return clock_; }
  [[nodiscard]] bool cancelled() override { return false; }
  [[nodiscard]] bool review(Nanoseconds /*waited*/) override { return judge(wait_, *this, kForever).doomed == nullptr; }

  void wait(Target target) {
    wait_.targets = {&target, 1};
    const Nanoseconds deadline = clock_ + kLongestSleep * 3 / 2;
    static_cast<void>(sleepUntilMet(wait_, deadline, *this, *this));
    insist(clock_ <= deadline);
  }

private:
  FuzzedDataProvider& input_;
  Page& page_;
  Nanoseconds clock_{0};
  Wait wait_;
};

void report(const Page& page, const Identity& identity) {
  const Snapshot snapshot = takeSnapshot(page, identity);
  insist(std::ranges::all_of(titleOf(snapshot) + partiesOf(snapshot), [](char c) { return c >= ' ' && c <= '~'; }));
  for (const cli::Cycle& cycle : cli::findCycles({&snapshot, 1})) insist(cycle.size() <= snapshot.waiters.size());
}

void useMutex(FuzzedDataProvider& input, HostileWorld& world, Page& page, const Identity& identity) {
  Bare<KeyedMutex> mutex(page, world, 2, true);
  for (int calls = 0; calls < 16 && input.remaining_bytes() != 0; ++calls) {
    world.scribble();
    const bool held = mutex.heldHere();
    switch (input.ConsumeIntegralInRange(0, 3)) {
    case 0: world.wait(mutex.aim(world.number())); break;
    case 1: report(page, identity); break;
    case 2: mutex.abandon(); break;
    default: insist(mutex.signal(world.number()) == held);
    }
  }
}

void use(FuzzedDataProvider& input, HostileWorld& world, Page& page, const Identity& identity) {
  const bool writable = input.ConsumeBool();
  BareCounter counter(page, world, 2, input.PickValueInArray({Rule::Binary, Rule::Timeline, Rule::D3d12, Rule::Fence}),
                      writable);
  for (int calls = 0; calls < 16 && input.remaining_bytes() != 0; ++calls) {
    world.scribble();
    const SignalValue value = input.ConsumeBool() ? SignalValue(world.number()) : std::nullopt;
    switch (input.ConsumeIntegralInRange(0, writable ? 4 : 1)) {
    case 0: world.wait(counter.aim(world.number())); break;
    case 1: report(page, identity); break;
    case 2: counter.reset(); break;
    case 3:
      counter.promise(value, 0);
      counter.endPromise(input.ConsumeBool() && counter.signal(value), 0);
      break;
    default:
      const uint64_t number = counter.claim(0);
      world.wait(counter.aim(number));
      counter.endClaim(number, input.ConsumeBool(), 0);
    }
  }
}

} // namespace
} // namespace lavasync::tests

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace lavasync;
  FuzzedDataProvider input(data, size);
  const auto page = std::make_unique<Page>();
  tests::HostileWorld world(input, *page);
  publish(*page, {input.ConsumeBool() ? Kind::Texture : Kind::Timeline});
  world.scribble();
  const uint64_t claimedSize = input.ConsumeBool() ? world.number() : 2 * sizeof(Page);
  try {
    const Identity identity = identify(page.get(), claimedSize);
    tests::insist(claimedSize >= sizeof(Page) &&
                  (!holdsMemory(identity.kind) || identity.memorySize <= claimedSize - memoryOffset(identity.kind)));
    (identity.kind == Kind::Texture ? tests::useMutex : tests::use)(input, world, *page, identity);
  } catch (const Failure& failure) {
    tests::insist(failure.cause() == Cause::BadHandle);
  }
  return 0;
}
