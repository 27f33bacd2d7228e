// `lavasync run`.
#include "cli/commands.h"
#include "cli/launch/selection.h"

#include <shellapi.h>

#include <iostream>
#include <span>

namespace lavasync::cli {
namespace {

// What follows the argument `--`, exactly as it was typed: programs differ in how they split a command line.
std::wstring programLine() {
  const std::wstring line = GetCommandLineW();
  for (size_t end = 0; (end = line.find_first_of(L" \t", end + 1)) != std::wstring::npos;) {
    int count = 0;
    wchar_t** arguments = CommandLineToArgvW(line.substr(0, end).c_str(), &count);
    const LocalMemory owner(static_cast<void*>(arguments));
    if (count > 1 && std::span(arguments, count).back() == std::wstring_view(L"--")) {
      return line.substr(std::min(line.find_first_not_of(L" \t", end), line.size()));
    }
  }
  return {};
}

} // namespace

int run(bool allowOtherDrivers) {
  std::wstring line = programLine();
  if (line.empty()) {
    std::cerr << "Usage: lavasync run [--allow-other-drivers] -- PROGRAM [ARG...]\n";
    return kUsage;
  }
  const Selection selection;
  if (!selection.offer().otherDevices.empty() && !allowOtherDrivers) {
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
