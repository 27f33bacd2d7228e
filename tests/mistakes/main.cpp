// Counts how often each program with a mistake, and its mended twin, gets a wrong frame, plain and shaken.
#include "programs.h"

#include <CLI/CLI.hpp>

#include <iostream>

namespace lavasync::mistakes {
namespace {

constexpr int kRunsOfASeed = 5;

// Plain and shaken; each with the mistake, and mended.
using Failures = std::array<std::array<int, 2>, 2>;

// A process takes its seed when it makes a device, so each seed has two new ones.
void play(const std::vector<Program>& programs, int seed, std::vector<Failures>& failures) {
  const PeerOptions options{.environment = {{L"LAVASYNC_SHAKE", std::to_wstring(seed)}}, .allQueues = true};
  Peer producer(options);
  Peer consumer(options);
  for (size_t i = 0; i < programs.size(); ++i) {
    for (int run = 0; run < 2 * kRunsOfASeed; ++run) {
      const bool mended = run % 2 != 0;
      if (!programs[i].run({producer, consumer, mended})) ++failures[i].at(seed != 0 ? 1 : 0).at(mended ? 1 : 0);
      for (Peer* peer : {&producer, &consumer})
        peer->run([](Gpu& gpu) { require(gpu.destroyAll(), "a queue is stuck"); });
    }
  }
}

// A line in the Test Anything Protocol, whose rest is a row of a Markdown table.
bool report(const Program& program, const Failures& failures, int runs) {
  const auto& [plain, shaken] = failures;
  const bool good = 2 * shaken[0] > runs && plain[1] + shaken[1] == 0;
  std::cout << (good ? "ok" : "not ok") << " | " << program.name << " | " << plain[0] << " | " << shaken[0] << " | "
            << plain[1] << " | " << shaken[1] << " |\n";
  return good;
}

} // namespace
} // namespace lavasync::mistakes

int main(int count, char** arguments) {
  using namespace lavasync::mistakes;
  try {
    Peer::serveIfPeer();
    int seeds = 1;
    std::string only;
    CLI::App app("Counts the runs with a wrong frame. Start it with `lavasync run --gl --d3d11`.");
    app.add_option("--seeds", seeds, "How many; each is good for five runs")->check(CLI::PositiveNumber);
    app.add_option("--only", only, "Only the programs whose name holds this");
    CLI11_PARSE(app, count, arguments);

    std::vector<Program> programs;
    for (const auto& group : {betweenProcesses(), inOneProcess(), betweenApis()}) {
      std::ranges::copy_if(group, std::back_inserter(programs), [&](const Program& one) {
        return std::string_view(one.name).find(only) != std::string::npos;
      });
    }
    std::vector<Failures> failures(programs.size());
    for (int seed = 1; seed <= seeds; ++seed) {
      play(programs, 0, failures);
      play(programs, seed, failures);
    }
    const int runs = seeds * kRunsOfASeed;
    std::cout << "# Failures in " << runs << " runs | plain | shaken | mended, plain | mended, shaken |\n";
    bool good = true;
    for (size_t i = 0; i < programs.size(); ++i) good = report(programs[i], failures[i], runs) && good;
    return good ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << "mistakes: " << error.what() << '\n';
    return 1;
  }
}
