// Ten processes hand off in four rings, while this one kills and replaces them at random.
#include "soak/mutex_ring.h"
#include "soak/worker.h"
#include "win32/process.h"

#include <CLI/CLI.hpp>

#include <iostream>
#include <random>
#include <thread>

namespace lavasync::tests {
namespace {

struct Options {
  uint64_t kills = 1000;
  uint64_t handOffs = 10'000'000;
  uint64_t seed = 1;
  bool dropWakeUps = false;
};

// No ring may stand still for this long.
constexpr Nanoseconds kHang = seconds(30);
constexpr uint64_t kBeyondEveryTurn = uint64_t{1} << 60U;

class Soak {
public:
  explicit Soak(const Options& options) : options_(options), random_(options.seed) {
    for (const auto& [size, type] : {std::pair{2U, kOpaque}, {2U, kD3d12}, {4U, kOpaque}}) {
      const Name name = Name::unique();
      for (uint64_t index = 0; index < size; ++index)
        seats_.push_back({boardName_, name, type, seats_.size(), rings_.size(), index, size, 0, options.dropWakeUps});
      rings_.push_back({makeSemaphore(gpu_, kTimeline, {type, name}), type, name});
    }
    for (uint64_t index = 0; index < 2; ++index)
      seats_.push_back({boardName_, {}, 0, seats_.size(), rings_.size(), index, 2, 0, options.dropWakeUps});
    peers_.resize(seats_.size());
    for (size_t i = 0; i < seats_.size(); ++i) replace(i);
  }

  void run() {
    const Nanoseconds start = steadyNow();
    uint64_t kills = 0;
    uint64_t total = 0;
    for (; kills < options_.kills || total < options_.handOffs; total = watch()) {
      Sleep(random_() % 200);
      // Kills keep pace with hand-offs, so that most of them strike a busy ring.
      if (kills >= options_.kills || kills * options_.handOffs > total * options_.kills) continue;
      const size_t victim = random_() % seats_.size();
      if (board().owed.at(victim) != 0) continue;
      replace(victim);
      if (++kills % 100 == 0) std::cout << kills << " kills, " << total << " hand-offs\n" << std::flush;
    }
    finish();
    std::cout << kills << " kills and " << total << " hand-offs over " << seats_.size() << " processes in "
              << (steadyNow() - start) / seconds(1) << " s, seed " << options_.seed
              << ": no hang, no leak, no lost wake-up in " << board().sleeps << " sleeps; " << board().signalsCutShort
              << " signals cut short by a kill, " << board().lostDevices << " devices lost to a dead promise; "
              << keyedTurns_ << " more hand-offs by keyed mutexes, of which kills abandoned "
              << mutexRing_.abandonments() << '\n';
  }

private:
  struct Ring {
    VkSemaphore semaphore;
    VkFlags handleType;
    Name name;
    uint64_t value = 0;
    Nanoseconds movedAt = steadyNow();
  };

  [[nodiscard]] Board& board() const { return *reinterpret_cast<Board*>(section_.bytes()); }

  void requireNoLostWakeUp() const { require(board().lostWakeUps == 0, "a wake-up was lost"); }

  void replace(size_t which) {
    peers_[which].reset();
    board().owed.at(which) = 0;
    peers_[which] = std::make_unique<Peer>();
    seats_[which].seed = random_();
    peers_[which]->start([seat = seats_[which]] { work(seat); });
  }

  // Returns the hand-offs so far.
  uint64_t watch() {
    for (const std::unique_ptr<Peer>& peer : peers_) {
      if (peer->finishedWithin(Nanoseconds(0))) peer->finish();
    }
    requireNoLostWakeUp();
    if (const uint64_t turns = mutexRing_.tend(); std::exchange(keyedTurns_, turns) != turns) keyedAt_ = steadyNow();
    require(steadyNow() - keyedAt_ < kHang, "the keyed mutex hangs");
    uint64_t total = 0;
    for (Ring& ring : rings_) {
      const uint64_t value = valueOf(gpu_, ring.semaphore);
      if (std::exchange(ring.value, value) != value) ring.movedAt = steadyNow();
      require(steadyNow() - ring.movedAt < kHang, "a ring hangs at " + std::to_string(value));
      total += value;
    }
    return total;
  }

  void finish() {
    board().stop = true;
    for (const std::unique_ptr<Peer>& peer : peers_) {
      eventually(
          [&] {
            for (const Ring& ring : rings_) signal(gpu_, ring.semaphore, kBeyondEveryTurn);
            mutexRing_.nudge();
            return peer->finishedWithin(milliseconds(10));
          },
          "a worker stops");
      peer->finish();
    }
    peers_.clear();
    requireNoLostWakeUp();
    for (const Ring& ring : rings_) {
      requireFullCapacity(ring);
      gpu_.destroy(ring.semaphore);
      require(!Handle(OpenFileMappingW(FILE_MAP_READ, FALSE, ring.name.get())), "a payload outlives its holders");
    }
  }

  void requireFullCapacity(const Ring& ring) {
    const PageView page(gpu_, ring.semaphore, ring.handleType);
    std::vector<std::jthread> sleepers(page->waiters.size());
    for (std::jthread& sleeper : sleepers)
      sleeper = std::jthread([&] { tryWait(gpu_, {ring.semaphore, 2 * kBeyondEveryTurn}); });
    page.awaitSleepers(static_cast<int>(sleepers.size()));
    signal(gpu_, ring.semaphore, 2 * kBeyondEveryTurn);
    require(page->crowd.pending.load() == 0 && page->holders[0].references.load() == 1, "the ledger is out of balance");
  }

  Options options_;
  std::mt19937_64 random_;
  Gpu gpu_;
  Name boardName_ = Name::unique();
  Section section_ = newSection(sizeof(Board), boardName_);
  std::vector<Ring> rings_;
  MutexRing mutexRing_{board()};
  uint64_t keyedTurns_ = 0;
  Nanoseconds keyedAt_ = steadyNow();
  std::vector<Seat> seats_;
  std::vector<std::unique_ptr<Peer>> peers_;
};

} // namespace
} // namespace lavasync::tests

int main(int count, char** arguments) {
  using namespace lavasync::tests;
  try {
    Peer::serveIfPeer();
    Options options;
    CLI::App app("Kills processes at random while they hand off.");
    app.option_defaults()->always_capture_default();
    app.add_option("--kills", options.kills, "How many kills");
    app.add_option("--hand-offs", options.handOffs, "How many hand-offs, at least");
    app.add_option("--seed", options.seed, "Decides the victims, the pauses and each worker's calls");
    app.add_flag("--drop-wake-ups", options.dropWakeUps, "Swallow one wake-up in 100, which must fail the soak");
    app.add_option("--late-allowed")->group(""); // Accepted, and without effect: lateness fails no run.
    CLI11_PARSE(app, count, arguments);
    SetEnvironmentVariableW(L"LAVASYNC_D3D11", L"dxvk");
    Soak(options).run();
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "soak: " << error.what() << '\n';
    return 1;
  }
}
