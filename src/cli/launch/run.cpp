// `lavasync run`.
#include "cli/commands.h"
#include "cli/launch/program.h"
#include "cli/launch/selection.h"

#include <iostream>

namespace lavasync::cli {

int lookFor(const std::string& program) {
  if (programExists(widen(program))) return kSuccess;
  std::cerr << "lavasync: cannot start " << program << ": there is no such program, here or on Wine's PATH\n";
  return kNotFound;
}

int run(const RunOptions& options) {
  std::wstring line = commandLineFrom(options.program);
  if (line.empty()) {
    std::cerr << "Usage: lavasync run [--allow-other-drivers] [--] PROGRAM [ARG...]\n";
    return kUsage;
  }
  const Selection selection;
  if (!selection.offer().otherDevices.empty() && !options.allowOtherDrivers) {
    throw std::runtime_error(
        "the loader lets no elevated process hide a driver, so the program could pick one of these:" +
        selection.offer().otherDevices +
        "\nRun this from a prompt that is not elevated, or pass --allow-other-drivers and have the program pick "
        "llvmpipe.");
  }

  // Ctrl+C is the program's to act on; this process must live to clean up.
  SetConsoleCtrlHandler([](DWORD /*event*/) -> BOOL { return TRUE; }, TRUE);
  STARTUPINFOW startup{};
  GetStartupInfoW(&startup);
  PROCESS_INFORMATION child{};
  if (CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &startup, &child) == 0) {
    const DWORD error = GetLastError();
    std::cerr << "lavasync: cannot start " << narrow(line) << ": " << errorText(error) << '\n';
    return error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND ? kNotFound : kCannotStart;
  }
  const Handle process(child.hProcess);
  const Handle thread(child.hThread);
  WaitForSingleObject(process.get(), INFINITE);
  DWORD code = kCannotWork;
  GetExitCodeProcess(process.get(), &code);
  return static_cast<int>(code);
}

} // namespace lavasync::cli
