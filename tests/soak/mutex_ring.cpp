#include "soak/mutex_ring.h"

#include "base/text.h"
#include "client/resources.h"
#include "driver/dxvk.h"

#include <algorithm>

namespace lavasync::tests {
namespace {

VkImage smallImage(Gpu& gpu, VkFlags type) {
  return makeImage(gpu, imageInfo(VK_FORMAT_R32_UINT, 1, 1, VK_IMAGE_USAGE_TRANSFER_DST_BIT), type);
}

VkResult acquireSync(Gpu& gpu, VkDeviceMemory memory, uint64_t key, uint32_t milliseconds) {
  using Function = VkResult(VKAPI_PTR*)(VkDevice, VkDeviceMemory, uint64_t, uint32_t);
  return reinterpret_cast<Function>(gpu.vkGetDeviceProcAddr(gpu.device, kAcquireForDxvk))(gpu.device, memory, key,
                                                                                          milliseconds);
}

void releaseSync(Gpu& gpu, VkDeviceMemory memory, uint64_t key) {
  using Function = VkResult(VKAPI_PTR*)(VkDevice, VkDeviceMemory, uint64_t);
  require(reinterpret_cast<Function>(gpu.vkGetDeviceProcAddr(gpu.device, kReleaseForDxvk))(gpu.device, memory, key),
          "ReleaseSync");
}

} // namespace

MutexRing::MutexRing(Board& board) : board_(board) { replaceTexture(); }

// The old ones stay, as a worker may be about to import one.
void MutexRing::replaceTexture() {
  if (turn_ != nullptr) earlierTurns_ += *turn_;
  memories_.push_back(back(gpu_, smallImage(gpu_, kKmt), {.as = {kKmt}}));
  turn_ = map(gpu_, memories_.back(), 4).data();
  board_.texture = exportOf(gpu_, memories_.back(), kKmt).handle;
}

uint64_t MutexRing::tend() {
  if (board_.abandoned == board_.texture) replaceTexture();
  return earlierTurns_ + *turn_;
}

void MutexRing::nudge() {
  if (const uint32_t turn = *turn_; acquireSync(gpu_, memories_.back(), turn, 0) == VK_SUCCESS) {
    releaseSync(gpu_, memories_.back(), *turn_ = turn + 1);
  }
}

void passKeys(const Seat& seat, Board& board, WakeAudit& audit, std::mt19937_64& random) {
  HANDLE texture = board.texture;
  if (texture == board.abandoned) {
    Sleep(10);
    return;
  }
  Gpu gpu({.allQueues = true});
  VkDeviceMemory memory = back(gpu, smallImage(gpu, kTextureKmt), {.from = {kTextureKmt, texture}});
  volatile uint32_t& count = map(gpu, memory, 4)[0];
  audit.watch(Name(L"Local\\lavasync-kmt-" + widen(hex(HandleToULong(texture)))));

  VkResult result = VK_SUCCESS;
  while (result == VK_SUCCESS && !board.stop) {
    const uint64_t now = count;
    const uint64_t turn = now + (seat.index + seat.size - now % seat.size) % seat.size;
    const auto onQueue = [&](const Batch& batch) {
      const VkResult submitted = trySubmit(gpu, {&batch, 1}, VK_NULL_HANDLE);
      return submitted == VK_SUCCESS ? gpu.vkQueueWaitIdle(gpu.queue) : submitted;
    };
    gpu.use(random() % gpu.queues.size());
    const bool takesOnQueue = random() % 4 == 0;
    audit.hostWants(takesOnQueue ? UINT64_MAX : turn);
    audit.queueWants(turn);
    result = takesOnQueue ? onQueue({.acquires = {{memory, turn}}}) : acquireSync(gpu, memory, turn, INFINITE);
    if (result != VK_SUCCESS) break;
    require(count == turn, "a keyed mutex was taken out of turn");
    count = turn + 1;
    audit.beginSignal(turn + 1);
    if (random() % 4 == 0) {
      require(onQueue({.releases = {{memory, turn + 1}}}), "a release");
    } else {
      releaseSync(gpu, memory, turn + 1);
    }
    audit.endSignal(turn + 1);
  }
  if (result == VK_SUCCESS) return;
  const auto explains = [](const std::string& line) { return line.find("died while it held") != std::string::npos; };
  require(std::ranges::any_of(gpu.takeMessages(), explains), "a keyed mutex was refused with no dead holder");
  board.abandoned = texture;
}

} // namespace lavasync::tests
