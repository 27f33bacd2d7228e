#include "soak/worker.h"

#include "client/resources.h"
#include "protocol/queue_id.h"
#include "soak/mutex_ring.h"

#include <algorithm>
#include <random>
#include <utility>

namespace lavasync::tests {
namespace {

// The driver keeps up to 128 wake-up events open, and has one for each thread that has slept.
constexpr size_t kKeptHandles = 128 + 1 + kMostQueues;

class Worker {
public:
  Worker(const Seat& seat, Board& board, WakeAudit& audit, std::mt19937_64& random)
      : seat_(seat), board_(board), audit_(audit), random_(random), semaphore_(import()) {}

  // False if the device was lost, which a killed peer's promise allows.
  bool run() {
    churn();
    const Footprint before = Footprint::now();
    while (!board_.stop) {
      if (random_() % 512 == 0) churn();
      const VkResult result = takeTurn();
      if (result == VK_SUCCESS) continue;
      require(result, "a turn", VK_ERROR_DEVICE_LOST);
      const std::vector<std::string> said = gpu_.takeMessages();
      const auto explains = [](const std::string& line) {
        return line.find("before its signal of") != std::string::npos;
      };
      require(std::ranges::any_of(said, explains), "the device was lost for no dead promise");
      return false;
    }
    const Footprint after = Footprint::now();
    require(after.views == before.views && after.handles <= before.handles + kKeptHandles, "handles or views leaked");
    return true;
  }

private:
  VkSemaphore import() { return importSemaphore(gpu_, kTimeline, {seat_.handleType, nullptr, seat_.semaphore}); }

  // Gives the killer a chance to strike while something is created or imported.
  void churn() {
    gpu_.destroy(std::exchange(semaphore_, import()));
    VkFence fence = makeFence(gpu_, {kKmt});
    gpu_.destroy(importFence(gpu_, exportOf(gpu_, fence, kKmt)));
    gpu_.destroy(fence);
    gpu_.destroy(allocate(gpu_, {.size = 4096, .as = {kOpaque}}));
  }

  VkResult await(uint64_t value) {
    audit_.hostWants(value);
    return tryWait(gpu_, {semaphore_, value}, seconds(60));
  }

  VkResult takeTurn() {
    uint64_t value = 0;
    VkResult result = gpu_.vkGetSemaphoreCounterValue(gpu_.device, semaphore_, &value);
    const uint64_t turn = value + (seat_.index + seat_.size - value % seat_.size) % seat_.size;
    // Once the soak has stopped, the value may be the one that ends every wait, and no turn comes after that.
    if (result != VK_SUCCESS || board_.stop) return result;
    if (random_() % 4 == 0) return takeTurnOnQueue(turn);
    result = await(turn);
    if (result != VK_SUCCESS || board_.stop) return result;
    require(valueOf(gpu_, semaphore_) == turn || board_.stop, "a wait ended out of turn");
    audit_.beginSignal(turn + 1);
    signal(gpu_, semaphore_, turn + 1);
    audit_.endSignal(turn + 1);
    return VK_SUCCESS;
  }

  VkResult takeTurnOnQueue(uint64_t turn) {
    Batch batch{{{semaphore_, turn}}, {}, {{semaphore_, turn + 1}}};
    gpu_.use(random_() % gpu_.queues.size());
    VkCommandBuffer& nothing = nothing_[gpu_.family];
    if (nothing == VK_NULL_HANDLE) nothing = gpu_.record([](VkCommandBuffer /*commands*/) {});
    if (random_() % 8 == 0) batch.commands = {nothing};
    audit_.queueWants(turn);
    audit_.beginSignal(turn + 1);
    VkResult result = trySubmit(gpu_, {&batch, 1}, VK_NULL_HANDLE);
    if (result == VK_SUCCESS) result = await(turn + 1);
    // The value shows before the queue's thread has woken anybody.
    if (result == VK_SUCCESS) result = gpu_.vkQueueWaitIdle(gpu_.queue);
    audit_.endSignal(turn + 1);
    return result;
  }

  const Seat& seat_;
  Board& board_;
  WakeAudit& audit_;
  std::mt19937_64& random_;
  Gpu gpu_{{.allQueues = true}};
  VkSemaphore semaphore_;
  std::map<uint32_t, VkCommandBuffer> nothing_; // By family.
};

} // namespace

void work(const Seat& seat) {
  const Section section = Section::open(seat.board.get(), Section::Access::WriteIfAllowed);
  Board& board = *reinterpret_cast<Board*>(section.bytes());
  std::mt19937_64 random(seat.seed);
  static_cast<void>(Gpu()); // Loads the driver, which then stays.
  WakeAudit audit(seat, board);
  if (seat.semaphore.get() == nullptr) {
    while (!board.stop) passKeys(seat, board, audit, random);
    return;
  }
  audit.watch(seat.semaphore);
  while (!Worker(seat, board, audit, random).run()) ++board.lostDevices;
}

} // namespace lavasync::tests
