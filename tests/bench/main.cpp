// The benchmark. docs/performance.md has its method and its latest result.
#include "bench/measure.h"

#include <CLI/CLI.hpp>

#include <fstream>
#include <iostream>

int main(int count, char** arguments) {
  using namespace lavasync;
  using namespace lavasync::tests;
  try {
    Peer::serveIfPeer();
    std::string filter;
    std::string stock;
    std::string csv = "scaling.csv";
    CLI::App app("Measures lavasync beside raw events, a spun cache line and stock lavapipe.");
    app.add_option("--only", filter, "Measure only the rows whose name holds this");
    app.add_option("--stock", stock, "The vulkan_lvp.dll to compare with");
    app.add_option("--csv", csv, "Where the figures on scaling go")->capture_default_str();
    CLI11_PARSE(app, count, arguments);

    Bench bench{filter, widen(stock)};
    if (!stock.empty()) bench.stock = std::make_unique<Gpu>(GpuOptions{"llvmpipe", bench.stockPath});
    inNanoseconds(0);
    std::cout << bench.ours.description
              << "\n\n| Work | Ours: median / mean / p99 | Beside | Theirs: median / mean / p99 | Ours is | Target |\n"
              << "|---|---|---|---|---|---|\n";
    measureStarting(bench);
    measureHandOffs(bench);
    measureCalls(bench);
    measureThroughput(bench);
    measureDebugging(bench);
    measureOpenGl(bench);
    measureKeyedMutex(bench);
    if (bench.wants("Scaling")) {
      std::ofstream file(csv);
      measureScaling(bench, file);
    }
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "bench: " << error.what() << '\n';
    return 1;
  }
}
