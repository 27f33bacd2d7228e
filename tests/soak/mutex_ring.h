// The ring that passes its turn through a keyed mutex. Each key is the number of a turn, and whoever takes it counts
// that turn in the texture. A kill may abandon the mutex; the ring then starts again on a new texture.
#pragma once

#include "soak/wake_audit.h"

#include <random>

namespace lavasync::tests {

// The main process's side. It stands in for DXVK, whose devices take too long to start for a thousand kills.
class MutexRing {
public:
  explicit MutexRing(Board& board);

  // Replaces an abandoned texture. Returns the turns so far, on all textures.
  uint64_t tend();
  // Takes a turn itself, if it is free, so that those who wait get to see that the soak has stopped.
  void nudge();
  [[nodiscard]] uint64_t abandonments() const { return memories_.size() - 1; }

private:
  void replaceTexture();

  Board& board_;
  Gpu gpu_{{.engine = "DXVK"}};
  std::vector<VkDeviceMemory> memories_;
  uint32_t* turn_ = nullptr;
  uint64_t earlierTurns_ = 0;
};

// A worker's side, on the board's texture. Returns when that is abandoned, or the soak stops.
void passKeys(const Seat& seat, Board& board, WakeAudit& audit, std::mt19937_64& random);

} // namespace lavasync::tests
