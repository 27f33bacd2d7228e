// `lavasync check`: plays every scenario, and reports as a matrix, as JSON or for JUnit.
#include "cli/check/scenarios.h"
#include "cli/commands.h"
#include "cli/launch/companions.h"
#include "cli/launch/selection.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace lavasync::cli {
namespace {

using namespace client;

struct Outcome {
  std::string name;
  std::string handleType;
  std::string result; // "pass", "fail" or "skip".
  std::string reason;
};

struct Report {
  std::string device;
  std::string driver; // The DLL, if it is ours.
  std::vector<Outcome> outcomes;

  [[nodiscard]] ptrdiff_t count(const std::string& result) const {
    return std::ranges::count(outcomes, result, &Outcome::result);
  }
};

void play(const std::vector<Scenario>& scenarios, PeerOptions options, Report& report) {
  options.allQueues = true;
  auto peers = std::make_unique<std::pair<Peer, Peer>>(options, options);
  report.device = peers->first.run([](Gpu& gpu) { return Text(gpu.description); }).str();
  for (const Scenario& scenario : scenarios) {
    Outcome outcome{scenario.name, handleTypeName(scenario.handleType), "pass", {}};
    try {
      scenario.play(peers->first, peers->second);
    } catch (const Skipped& skipped) {
      outcome.result = "skip";
      outcome.reason = skipped.what();
    } catch (const Unexpected& failure) {
      outcome.result = "fail";
      outcome.reason = failure.what();
      // They may be stuck or dead, which must not count against the next scenario.
      peers = std::make_unique<std::pair<Peer, Peer>>(options, options);
    }
    report.outcomes.push_back(outcome);
  }
}

void playWith(const Companion& companion, void (*select)(), const std::vector<Scenario>& scenarios, Report& report) {
  if (isPresent(companion)) {
    select();
    play(scenarios, {}, report);
    return;
  }
  for (const Scenario& scenario : scenarios) {
    report.outcomes.push_back({scenario.name, handleTypeName(scenario.handleType), "skip",
                               "there is no " + narrow(companion.folder) + " folder"});
  }
}

void printMatrix(const Report& report) {
  const std::array columns{handleTypeName(kOpaque), handleTypeName(kKmt), handleTypeName(kD3d12)};
  const auto printRow = [](const std::string& name, const std::array<std::string, 3>& cells) {
    std::cout << std::left << std::setw(32) << name << std::setw(14) << cells[0] << std::setw(18) << cells[1]
              << cells[2] << '\n';
  };
  std::cout << "Device: " << report.device << '\n' << (report.driver.empty() ? "" : "Driver: " + report.driver + "\n");
  std::cout << '\n';
  printRow("", columns);

  std::vector<std::string> notes;
  for (auto outcome = report.outcomes.begin(); outcome != report.outcomes.end();) {
    const std::string name = outcome->name;
    std::array<std::string, 3> cells{"-", "-", "-"};
    for (; outcome != report.outcomes.end() && outcome->name == name; ++outcome) {
      std::string& cell = cells.at(std::ranges::find(columns, outcome->handleType) - columns.begin());
      cell = outcome->result == "fail" ? "FAIL" : outcome->result;
      if (outcome->reason.empty()) continue;
      if (std::ranges::find(notes, outcome->reason) == notes.end()) notes.push_back(outcome->reason);
      cell += " [" + std::to_string(std::ranges::find(notes, outcome->reason) - notes.begin() + 1) + "]";
    }
    printRow(name, cells);
  }
  std::cout << '\n';
  for (size_t i = 0; i < notes.size(); ++i) std::cout << '[' << i + 1 << "] " << notes[i] << '\n';
  std::cout << report.count("pass") << " passed, " << report.count("fail") << " failed, " << report.count("skip")
            << " skipped\n";
}

std::string asJson(const Report& report) {
  nlohmann::ordered_json all{{"device", report.device},
                             {"driver", report.driver},
                             {"passed", report.count("pass")},
                             {"failed", report.count("fail")},
                             {"skipped", report.count("skip")}};
  for (const Outcome& outcome : report.outcomes) {
    all["checks"].push_back({{"name", outcome.name},
                             {"handle_type", outcome.handleType},
                             {"result", outcome.result},
                             {"reason", outcome.reason}});
  }
  return all.dump(2, ' ', true, nlohmann::json::error_handler_t::replace);
}

std::string attribute(const std::string& name, const std::string& value) {
  std::string text = " " + name + "=\"";
  for (const char letter : value) {
    if (std::string_view("<>&\"").find(letter) != std::string_view::npos) {
      text += "&#" + std::to_string(letter) + ";";
    } else {
      text += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return text + '"';
}

std::string asJunit(const Report& report) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuite" + attribute("name", report.device) +
                    attribute("tests", std::to_string(report.outcomes.size())) +
                    attribute("failures", std::to_string(report.count("fail"))) +
                    attribute("skipped", std::to_string(report.count("skip"))) + ">\n";
  for (const Outcome& outcome : report.outcomes) {
    xml += "  <testcase" + attribute("classname", outcome.handleType) + attribute("name", outcome.name) + ">";
    if (outcome.result != "pass") {
      xml += (outcome.result == "fail" ? "<failure" : "<skipped") + attribute("message", outcome.reason) + "/>";
    }
    xml += "</testcase>\n";
  }
  return xml + "</testsuite>\n";
}

} // namespace

int check(const CheckOptions& options) {
  Report report;
  if (options.device.empty()) {
    const Selection selection;
    report.driver = shown(ownDriver());
    play(allScenarios(), {}, report);
    playWith(kOpenGl, [] { const OpenGlSelection openGl; }, openGlScenarios(), report);
    playWith(kDxvk, selectDxvk, textureScenarios(), report);
  } else {
    ensureLoader();
    play(allScenarios(), {.device = options.device}, report);
  }
  if (options.json) {
    std::cout << asJson(report) << '\n';
  } else {
    printMatrix(report);
  }
  if (!options.junit.empty()) writeFile(options.junit, asJunit(report));
  // A device that can share nothing has not passed.
  return report.count("fail") == 0 && report.count("pass") != 0 ? kSuccess : kFailed;
}

} // namespace lavasync::cli
