#include "bench/measure.h"

#include "win32/process.h"

#include <algorithm>
#include <iomanip>
#include <iostream>
#include <sstream>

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

std::string spread(const Samples& samples) {
  return duration(percentile(samples, 0.5)) + " / " + duration(percentile(samples, 0.99));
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
    const double measured = percentile(mine, 0.5) / percentile(theirs[i], 0.5);
    const std::optional<double> target = others[i].target;
    std::cout << "| " << (i == 0 ? row + " | " + spread(mine) : "|") << " | " << others[i].name << " | "
              << spread(theirs[i]) << " | " << ratio(measured) << " | ";
    if (target) std::cout << ratio(*target) << (measured <= *target ? ": met " : ": **missed** ");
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
