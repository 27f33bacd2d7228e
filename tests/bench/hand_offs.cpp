// Processes pass a turn around a ring, by each means in turn. With two of them, a lap is a round trip.
#include "bench/measure.h"

#include <boost/interprocess/sync/interprocess_semaphore.hpp>

#include <atomic>

namespace lavasync::tests {
namespace {

enum class Means : uint8_t {
  Host,
  Queue,
  QueueWithCommands,
  QueueWithDispatch,
  QueueWithNewFence,
  Events,
  Boost,
  Line
};

struct Table {
  alignas(64) std::atomic<uint64_t> line{0};
  alignas(64) std::atomic<uint64_t> stamp{0};
  std::array<boost::interprocess::interprocess_semaphore, 2> boost{boost::interprocess::interprocess_semaphore(1),
                                                                   boost::interprocess::interprocess_semaphore(0)};
};

struct Game {
  Means means = Means::Host;
  uint64_t size = 2;
  int laps = 0;
  Name name = Name::unique();

  [[nodiscard]] std::wstring part(const std::wstring& suffix) const { return name.get() + (L"-" + suffix); }
};

class Player {
public:
  Player(Gpu& gpu, const Game& game, uint64_t index)
      : gpu_(gpu), game_(game), index_(index), turn_(index),
        section_(Section::open(game.part(L"table"), Section::Access::WriteIfAllowed)), mine_(event(index)),
        next_(event((index + 1) % game.size)),
        semaphore_(importSemaphore(gpu, kTimeline, {kOpaque, nullptr, game.name})) {}

  [[nodiscard]] Table& table() const { return *reinterpret_cast<Table*>(section_.bytes()); }

  // The first turn needs no signal.
  void await() {
    switch (game_.means) {
    case Means::Host: require(tryWait(gpu_, {semaphore_, turn_}), "vkWaitSemaphores"); break;
    case Means::Events: WaitForSingleObject(mine_.get(), turn_ == 0 ? 0 : INFINITE); break;
    case Means::Boost: table().boost.at(index_).wait(); break;
    default: break; // The queue waits.
    }
  }

  void pass() {
    switch (game_.means) {
    case Means::Host: signal(gpu_, semaphore_, turn_ + 1); break;
    case Means::Events: SetEvent(next_.get()); break;
    case Means::Boost: table().boost.at(1 - index_).post(); break;
    default: passOnQueue();
    }
    turn_ += game_.size;
  }

private:
  [[nodiscard]] Handle event(uint64_t index) const {
    return Handle(CreateEventW(nullptr, FALSE, FALSE, game_.part(std::to_wstring(index)).c_str()));
  }

  // Each batch is submitted only when the one before it has run.
  void passOnQueue() {
    const uint64_t next = turn_ + 1;
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &turn_, 1, &next};
    const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO,         &values,    1, &semaphore_, &stage,
                            game_.means == Means::Queue ? 0U : 1U, &commands_, 1, &semaphore_};
    if (game_.means == Means::QueueWithNewFence) {
      submitAndWaitOnNewFence(gpu_, info);
    } else {
      require(gpu_.vkQueueSubmit(gpu_.queue, 1, &info, VK_NULL_HANDLE), "vkQueueSubmit");
      require(tryWait(gpu_, {semaphore_, next}), "vkWaitSemaphores");
    }
  }

  Gpu& gpu_;
  const Game& game_;
  uint64_t index_;
  uint64_t turn_;
  Section section_;
  Handle mine_;
  Handle next_;
  VkSemaphore semaphore_;
  VkCommandBuffer commands_ = game_.means == Means::QueueWithDispatch ? smallDispatch(gpu_) : smallCommands(gpu_);
};

// What the players of one game share.
Section setUp(Gpu& gpu, const Game& game) {
  makeSemaphore(gpu, kTimeline, {kOpaque, game.name});
  Section section = newSection(sizeof(Table), Name(game.part(L"table")));
  std::construct_at(reinterpret_cast<Table*>(section.bytes()));
  return section;
}

Samples playLaps(Gpu& gpu, const Game& game, uint64_t index) {
  Player player(gpu, game, index);
  if (game.means == Means::Line) {
    // The floor: one load in the loop, with no pause, and one plain store.
    std::atomic<uint64_t>& line = player.table().line;
    uint64_t turn = index;
    return sample(game.laps, [&] {
      while (line.load(std::memory_order_acquire) != turn) {
      }
      line.store(turn + 1, std::memory_order_release);
      turn += 2;
    });
  }
  return sample(game.laps, [&] {
    player.await();
    player.pass();
  });
}

void clearUp(Bench& bench, size_t peers) {
  for (Peer& peer : std::span(bench.peers).first(peers)) {
    peer.finish();
    peer.run([](Gpu& gpu) { gpu.destroyAll(); });
  }
  bench.ours.destroyAll();
}

// This process plays in the first ring, and takes the time.
Samples play(Bench& bench, Means means, int laps, uint64_t size = 2, size_t rings = 1) {
  std::vector<Game> games;
  std::vector<Section> tables;
  tables.reserve(rings);
  for (size_t ring = 0; ring < rings; ++ring)
    tables.push_back(setUp(bench.ours, games.emplace_back(Game{means, size, laps})));
  const size_t peers = size * rings - 1;
  for (size_t i = 0; i < peers; ++i) bench.peers.at(i).run([](Gpu& /*gpu*/) { inNanoseconds(0); });
  for (size_t i = peers; i > 0; --i) {
    bench.peers.at(i - 1).start([game = games[i / size], index = i % size](Gpu& gpu) { playLaps(gpu, game, index); });
  }
  Samples samples = playLaps(bench.ours, games[0], 0);
  clearUp(bench, peers);
  return samples;
}

// From just before the signal until the sleeper runs.
Samples wakeSleeper(Bench& bench, Means means) {
  const Game game{means, 2, 100};
  const Section table = setUp(bench.ours, game);
  Player sleeper(bench.ours, game, 0);
  bench.peers[0].start([=](Gpu& gpu) {
    Player waker(gpu, game, 1);
    for (int lap = 0; lap < game.laps; ++lap) {
      waker.await();
      Sleep(2);
      waker.table().stamp = ticks();
      waker.pass();
    }
  });
  Samples samples;
  for (int lap = 0; lap < game.laps; ++lap) {
    sleeper.pass();
    sleeper.await();
    samples.push_back(inNanoseconds(ticks() - sleeper.table().stamp));
  }
  clearUp(bench, 1);
  return samples;
}

Samples onOneCore(Bench& bench, Means means) {
  DWORD_PTR all = 0;
  DWORD_PTR unused = 0;
  GetProcessAffinityMask(GetCurrentProcess(), &all, &unused);
  const auto pin = [&](DWORD_PTR mask) {
    for (HANDLE process : {GetCurrentProcess(), bench.peers[0].process()}) {
      require(SetProcessAffinityMask(process, mask) != 0, "cannot pin a process");
    }
  };
  pin(all & (0 - all));
  Samples samples = play(bench, means, 3000);
  pin(all);
  return samples;
}

} // namespace

Samples roundTripByEvents(Bench& bench) { return play(bench, Means::Events, 3000); }

void measureHandOffs(Bench& bench) {
  const auto by = [&](Means means, int laps, uint64_t size = 2, size_t rings = 1) {
    return [=, &bench] { return play(bench, means, laps, size, rings); };
  };
  const auto events = [&](std::optional<double> target) {
    return Contender{"raw events", [&] { return roundTripByEvents(bench); }, target};
  };
  bench.compare(
      "Host round trip between processes", by(Means::Host, 100'000),
      {events(1.0 / 60), {"cache line", by(Means::Line, 100'000), 2}, {"Boost semaphore", by(Means::Boost, 3000)}});
  bench.compare("Queue-to-queue round trip", by(Means::Queue, 30'000), {events(1.0 / 5)});
  bench.compare("Queue-to-queue, a command buffer in each batch", by(Means::QueueWithCommands, 3000),
                {events(1.0 / 5)});
  bench.compare("Queue-to-queue, a dispatch in each batch", by(Means::QueueWithDispatch, 1000), {events({})});
  if (const std::string row = "Busy machine: the same between processes, on new fences"; bench.wants(row)) {
    const BusyMachine busy;
    bench.compare(row, by(Means::QueueWithNewFence, 1000),
                  {{"raw events", by(Means::Events, 1000), 1, {Statistic::Mean, Statistic::P99}}}, 2 * kRounds);
    busy.confirm();
  }
  bench.compare(
      "Waking a sleeper", [&] { return wakeSleeper(bench, Means::Host); },
      {{"raw event", [&] { return wakeSleeper(bench, Means::Events); }, 1.2}}, kRoundsOfCloseRace);
  for (const auto& [name, means] : {std::pair{"host", Means::Host}, {"queue", Means::Queue}}) {
    bench.compare("Pinned to one core, " + std::string(name), [&, how = means] { return onOneCore(bench, how); },
                  {{"raw events", [&] { return onOneCore(bench, Means::Events); }, 1.2}});
  }
  bench.compare("8 processes in one ring, a lap", by(Means::Host, 1000, 8),
                {{"raw events", by(Means::Events, 1000, 8), 1.2}});
  bench.compare("8 processes in four pairs", by(Means::Host, 3000, 2, 4),
                {{"raw events", by(Means::Events, 3000, 2, 4), 1.2}});
}

} // namespace lavasync::tests
