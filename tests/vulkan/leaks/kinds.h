// The table of everything that a program makes and destroys on a device.
#pragma once

#include "parts.h"
#include "usage.h"

namespace lavasync::tests::leaks {

// How many rounds are run, unless LAVASYNC_TEST_ROUNDS says otherwise.
constexpr int kCheap = 1000;
constexpr int kSlow = 50;  // A round waits for other threads, or for Wine's server.
constexpr int kCostly = 2; // A round compiles.

struct Kind {
  const char* name = nullptr;
  int rounds = 0;
  // Makes what all rounds share. The Gpu owns that until the last is over.
  std::function<Round(Gpu&)> prepare;
};

// A kind whose rounds share nothing: all that the Gpu owns is destroyed after each.
inline Kind afresh(const char* name, int rounds, void (*make)(Gpu&)) {
  return {name, rounds, [=](Gpu& gpu) -> Round {
            return [=, &gpu] {
              make(gpu);
              require(gpu.destroyAll(), "the queue is stuck");
              gpu.takeMessages();
            };
          }};
}

std::vector<Kind> objectKinds();
std::vector<Kind> commandKinds();
std::vector<Kind> pipelineKinds();

} // namespace lavasync::tests::leaks
