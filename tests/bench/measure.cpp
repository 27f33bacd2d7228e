#include "bench/measure.h"

#include "win32/process.h"

#include <algorithm>
#include <iomanip>
#include <iostream>
#include <numeric>
#include <sstream>
#include <thread>

namespace lavasync::tests {
namespace {

std::string figure(double number) {
  std::ostringstream text;
  const int decimals = number < 10 ? 2 : 1;
  text << std::fixed << std::setprecision(number < 100 ? decimals : 0) << number;
  return text.str();
}

std::string duration(double nanoseconds) {
  if (nanoseconds < 1e3) return figure(nanoseconds) + " ns";
  return nanoseconds < 1e6 ? figure(nanoseconds / 1e3) + " us" : figure(nanoseconds / 1e6) + " ms";
}

double statisticOf(const Samples& samples, Statistic which) {
  if (which == Statistic::Mean)
    return std::reduce(samples.begin(), samples.end()) / static_cast<double>(samples.size());
  return percentile(samples, which == Statistic::Median ? 0.5 : 0.99);
}

std::string spread(const Samples& samples) {
  return duration(statisticOf(samples, Statistic::Median)) + " / " + duration(statisticOf(samples, Statistic::Mean)) +
         " / " + duration(statisticOf(samples, Statistic::P99));
}

std::string ratio(double oursOverTheirs) {
  return oursOverTheirs < 1 ? figure(1 / oursOverTheirs) + "x faster" : figure(oursOverTheirs) + "x slower";
}

} // namespace

double inNanoseconds(uint64_t tickCount) {
  static const double kPerTick = [] {
    const Nanoseconds start = steadyNow();
    const uint64_t first = ticks();
    Sleep(200);
    return static_cast<double>((steadyNow() - start).count()) / static_cast<double>(ticks() - first);
  }();
  return static_cast<double>(tickCount) * kPerTick;
}

double percentile(Samples samples, double fraction) {
  const auto at = samples.begin() + static_cast<ptrdiff_t>(fraction * static_cast<double>(samples.size()));
  std::ranges::nth_element(samples, at);
  return *at;
}

BusyMachine::BusyMachine() {
  hog_.run([] {
    for (unsigned core = 0; core < std::thread::hardware_concurrency(); ++core) {
      std::thread([] {
        for (volatile uint64_t count = 0;;) count = count + 1;
      }).detach();
    }
  });
}

void BusyMachine::confirm() const {
  require(WaitForSingleObject(hog_.process(), 0) == WAIT_TIMEOUT, "the busy threads have died");
}

VkCommandBuffer smallCommands(Gpu& gpu) {
  VkBuffer buffer = HostBuffer::make(gpu, 64).buffer;
  return gpu.record([&](VkCommandBuffer commands) { gpu.vkCmdFillBuffer(commands, buffer, 0, 64, 1); });
}

void submitAndWaitOnNewFence(Gpu& gpu, const VkSubmitInfo& batch) {
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkFence fence = VK_NULL_HANDLE;
  require(gpu.vkCreateFence(gpu.device, &info, nullptr, &fence), "vkCreateFence");
  require(gpu.vkQueueSubmit(gpu.queue, 1, &batch, fence), "vkQueueSubmit");
  require(tryWait(gpu, fence, kForever), "vkWaitForFences");
  gpu.vkDestroyFence(gpu.device, fence, nullptr);
}

void Bench::compare(const std::string& row, const std::function<Samples()>& run, const std::vector<Contender>& others,
                    int rounds) const {
  if (!wants(row)) return;
  Samples mine;
  std::vector<Samples> theirs(others.size());
  for (int round = 0; round < rounds; ++round) {
    std::ranges::copy(run(), std::back_inserter(mine));
    for (size_t i = 0; i < others.size(); ++i) std::ranges::copy(others[i].run(), std::back_inserter(theirs[i]));
  }
  if (others.empty()) std::cout << "| " << row << " | " << spread(mine) << " | | | | |\n";
  for (size_t i = 0; i < others.size(); ++i) {
    const std::optional<double> target = others[i].target;
    std::string ratios;
    bool met = true;
    for (const Statistic which : others[i].by) {
      const double measured = statisticOf(mine, which) / statisticOf(theirs[i], which);
      ratios += (ratios.empty() ? "" : ", ") +
                (std::array{"", "mean ", "p99 "}.at(static_cast<size_t>(which)) + ratio(measured));
      met = met && measured <= target.value_or(measured);
    }
    std::cout << "| " << (i == 0 ? row + " | " + spread(mine) : "|") << " | " << others[i].name << " | "
              << spread(theirs[i]) << " | " << ratios << " | ";
    if (target) std::cout << ratio(*target) << (met ? ": met " : ": **missed** ");
    std::cout << "|\n" << std::flush;
  }
}

void Bench::compareWithStock(const std::string& row, const std::function<Samples(Gpu&)>& run,
                             std::optional<double> target, int rounds) {
  std::vector<Contender> others;
  if (stock) others.push_back({"stock", [&] { return run(*stock); }, target});
  compare(row, [&] { return run(ours); }, others, rounds);
}

} // namespace lavasync::tests
