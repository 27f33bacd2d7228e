// How long a short process takes, with the shader cache cold and warm. start/short_test.cpp is the work.
#include "bench/measure.h"

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

namespace lavasync::tests {
namespace {

// What the runs of one contender printed.
struct Starts {
  Samples device;
  Samples whole;
  Samples frame;
  std::set<uint64_t> pictures;

  void read(std::istream&& lines) {
    double loading = 0;
    double pipelines = 0;
    double steady = 0;
    for (uint64_t hash = 0; lines >> loading >> pipelines >> steady >> hash;) {
      device.push_back(loading);
      whole.push_back(loading + pipelines);
      frame.push_back(steady);
      pictures.insert(hash);
    }
  }

  void run(const std::wstring& driver, const std::string& kind) {
    const std::filesystem::path program = std::filesystem::path(programPath()).replace_filename("short_test.exe");
    const std::wstring command = L"\"\"" + program.wstring() + L"\" \"" + driver + L"\" " + widen(kind) + L"\"";
    const std::unique_ptr<FILE, Releaser<_pclose>> output(_wpopen(command.c_str(), L"r"));
    std::array<char, 256> line{};
    require(output && std::fgets(line.data(), line.size(), output.get()) != nullptr, "short_test.exe has failed");
    read(std::istringstream(line.data()));
  }
};

std::wstring ourDriver() { return modulePath(GetModuleHandleW(L"vulkan_lvp.dll")); }

void measureStart(const Bench& bench, const std::string& kind) {
  if (!bench.wants("Short " + kind + " test")) return;
  // The cache keeps its default settings, in a folder that the benchmark may empty.
  const std::filesystem::path data = std::filesystem::temp_directory_path() / "lavasync-bench";
  const std::wstring usersData = environmentVariable(L"LOCALAPPDATA");
  SetEnvironmentVariableW(L"LOCALAPPDATA", data.c_str());
  Starts cold;
  Starts warm;
  Starts wide;
  Starts stock;
  for (int round = 0; round < kRounds; ++round) {
    std::filesystem::remove_all(data);
    cold.run(ourDriver(), kind);
    warm.run(ourDriver(), kind);
    if (bench.stock) stock.run(bench.stockPath, kind);
    SetEnvironmentVariableW(L"LP_NATIVE_VECTOR_WIDTH", L"512");
    wide.run(ourDriver(), kind);
    SetEnvironmentVariableW(L"LP_NATIVE_VECTOR_WIDTH", nullptr);
  }
  std::filesystem::remove_all(data);
  SetEnvironmentVariableW(L"LOCALAPPDATA", usersData.c_str());
  require(cold.pictures.size() == 1 && warm.pictures == cold.pictures &&
              (!bench.stock || stock.pictures == cold.pictures),
          "the pixels of the short " + kind + " test differ between cold, warm and stock");
  Starts swiftShader;
  swiftShader.read(std::ifstream("swiftshader-" + kind + ".txt"));

  struct Other {
    const char* name;
    const Starts& starts;
    std::optional<double> target;
  };
  const auto row = [&](const std::string& name, const Starts& ours, Samples Starts::* part,
                       const std::vector<Other>& all) {
    std::vector<Contender> others;
    for (const Other& other : all) {
      const Samples& samples = other.starts.*part;
      if (!samples.empty()) others.push_back({other.name, [&] { return samples; }, other.target});
    }
    bench.compare("Short " + kind + " test, " + name, [&] { return ours.*part; }, others, 1);
  };
  const char* linux = "SwiftShader, on Linux";
  row("warm", warm, &Starts::whole, {{"stock", stock, 1.0 / 12}, {linux, swiftShader, 1}});
  row("cold", cold, &Starts::whole, {{"stock", stock, 1 / 1.8}, {linux, swiftShader}});
  row("its load and device, warm", warm, &Starts::device, {{"stock", stock, 1.0 / 4}, {linux, swiftShader}});
  row("a steady frame", cold, &Starts::frame, {{"stock", stock, 1}, {linux, swiftShader}});
  row("a steady frame with 512-bit vectors", wide, &Starts::frame, {{"256 bits", cold}});
}

} // namespace

void measureStarting(const Bench& bench) {
  for (const char* kind : {"compute", "graphics"}) measureStart(bench, kind);
}

} // namespace lavasync::tests
