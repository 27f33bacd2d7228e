// What `lavasync inspect` says now.
#pragma once

#include "cli/commands.h"
#include "support/fixture.h"

#include <sstream>

namespace lavasync::tests {

struct Inspection {
  int code = 0;
  std::string output;

  explicit Inspection(bool json) {
    const std::ostringstream captured;
    std::streambuf* usual = std::cout.rdbuf(captured.rdbuf());
    code = cli::inspect(json);
    std::cout.rdbuf(usual);
    output = captured.str();
  }
  [[nodiscard]] testing::AssertionResult says(const std::vector<std::string>& parts) const {
    return logged({output}, parts);
  }
};

} // namespace lavasync::tests
