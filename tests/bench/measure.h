// Timing things side by side, and printing the result as a row of a Markdown table.
#pragma once

#include "client/resources.h"
#include "support/probes.h"

#include <optional>

namespace lavasync::tests {

// The time of each repetition, in nanoseconds.
using Samples = std::vector<double>;

// The processor's time-stamp counter, which all processes share. The system's clock is too coarse for one hand-off.
inline uint64_t ticks() { return __builtin_ia32_rdtsc(); }
double inNanoseconds(uint64_t tickCount);

// Leaves out the first tenth, as a warm-up. Each sample is the mean of `group` calls.
template <typename Body> Samples sample(int count, const Body& body, int group = 1) {
  Samples samples;
  samples.reserve(count);
  for (int i = -count / 10; i < count; ++i) {
    const uint64_t start = ticks();
    for (int call = 0; call < group; ++call) body();
    if (const uint64_t took = ticks() - start; i >= 0) samples.push_back(inNanoseconds(took) / group);
  }
  return samples;
}

double percentile(Samples samples, double fraction);

enum class Statistic : uint8_t { Median, Mean, P99 };

struct Contender {
  std::string name;
  std::function<Samples()> run;
  // Each of these statistics of ours may be at most this many times the contender's.
  std::optional<double> target;
  std::vector<Statistic> by{Statistic::Median};
};

// While it lives, every core has a thread that never sleeps, in another process.
class BusyMachine : Interface {
public:
  BusyMachine();
  // Throws Unexpected unless it has been busy until now.
  void confirm() const;

private:
  Peer hog_;
};

// The least that a real batch holds: a command that writes a little memory.
VkCommandBuffer smallCommands(Gpu& gpu);
// One workgroup, which the submitter never runs itself.
VkCommandBuffer smallDispatch(Gpu& gpu);
// A fragment shader over 512 x 512 pixels.
VkCommandBuffer renderedFrame(Gpu& gpu);
void submitAndWaitOnNewFence(Gpu& gpu, const VkSubmitInfo& batch);

// How often each contender has its turn. A machine's speed drifts by more than the margin of a close race.
constexpr int kRounds = 9;
constexpr int kRoundsOfCloseRace = 45;

struct Bench {
  std::string filter;     // Only rows whose name holds it are measured.
  std::wstring stockPath; // Empty if there is no stock driver to compare with.
  Gpu ours;
  std::unique_ptr<Gpu> stock;
  std::vector<Peer> peers = std::vector<Peer>(7);

  [[nodiscard]] bool wants(const std::string& row) const { return row.find(filter) != std::string::npos; }
  // Runs ours and the others in turn, several times over.
  void compare(const std::string& row, const std::function<Samples()>& run, const std::vector<Contender>& others,
               int rounds = kRounds) const;
  void compareWithStock(const std::string& row, const std::function<Samples(Gpu&)>& run, std::optional<double> target,
                        int rounds = kRounds);
};

void measureStarting(const Bench& bench);
void measureHandOffs(Bench& bench);
void measureCalls(Bench& bench);
void measureThroughput(Bench& bench);
void measureDebugging(Bench& bench);
// The round trip that measureHandOffs() holds others against.
Samples roundTripByEvents(Bench& bench);
// Only under `lavasync run --d3d11`.
void measureKeyedMutex(Bench& bench);
// Only under `lavasync run --gl`.
void measureOpenGl(Bench& bench);
// Also writes the figures to `csv`, for the plot.
void measureScaling(Bench& bench, std::ostream& csv);

} // namespace lavasync::tests
