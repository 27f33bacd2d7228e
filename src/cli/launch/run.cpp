// `lavasync run`.
#include "cli/commands.h"
#include "cli/launch/companions.h"
#include "cli/launch/program.h"
#include "cli/launch/selection.h"
#include "cli/trace/recording.h"
#include "win32/parker.h"

#include <iostream>

namespace lavasync::cli {
namespace {

// Only Windows knows which file a command line stands for. The process has not run yet.
void confirmOrKill(const Companion& companion, const Handle& process) {
  std::wstring program(32768, L'\0');
  auto length = static_cast<DWORD>(program.size());
  if (QueryFullProcessImageNameW(process.get(), 0, program.data(), &length) == 0) return;
  try {
    confirmFor(companion, program.substr(0, length));
  } catch (const std::exception&) {
    TerminateProcess(process.get(), kCannotWork);
    throw;
  }
}

// All of the program's processes get one seed.
void selectShake(std::string seed) {
  if (seed == "on") {
    seed = std::to_string(1 + (randomNumber() >> 40U));
    std::cerr << "lavasync: shaking; --shake=" << seed << " makes the same choices again\n";
  }
  SetEnvironmentVariableW(L"LAVASYNC_SHAKE", widen(seed).c_str());
}

} // namespace

int lookFor(const std::string& program) {
  if (programExists(widen(program))) return kSuccess;
  std::cerr << "lavasync: cannot start " << program << ": there is no such program, here or on Wine's PATH\n";
  return kNotFound;
}

int run(const RunOptions& options) {
  std::wstring line = commandLineFrom(options.program);
  if (line.empty()) {
    std::cerr << "Usage: lavasync run [OPTION...] [--] PROGRAM [ARG...]\nRun with --help for the options.\n";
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

  std::optional<OpenGlSelection> openGl;
  if (options.openGl) openGl.emplace();
  if (options.direct3d11) selectDxvk();
  if (!options.shake.empty()) selectShake(options.shake);
  std::optional<Recording> recording;
  if (!options.trace.empty()) recording.emplace(options.trace);

  // Ctrl+C is the program's to act on; this process must live to clean up.
  SetConsoleCtrlHandler([](DWORD /*event*/) -> BOOL { return TRUE; }, TRUE);
  STARTUPINFOW startup{};
  GetStartupInfoW(&startup);
  PROCESS_INFORMATION child{};
  if (CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, CREATE_SUSPENDED, nullptr, nullptr, &startup,
                     &child) == 0) {
    const DWORD error = GetLastError();
    std::cerr << "lavasync: cannot start " << narrow(line) << ": " << errorText(error) << '\n';
    return error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND ? kNotFound : kCannotStart;
  }
  const Handle process(child.hProcess);
  const Handle thread(child.hThread);
  if (openGl) confirmOrKill(kOpenGl, process);
  if (options.direct3d11) confirmOrKill(kDxvk, process);
  ResumeThread(thread.get());
  if (recording) {
    recording->follow(process.get());
    const std::string summary = recording->save();
    std::cerr << "lavasync: " << shown(options.trace) << " has " << summary << '\n';
  }
  WaitForSingleObject(process.get(), INFINITE);
  if (openGl && !openGl->wasUsed()) {
    std::cerr << "lavasync: warning: nothing used lavasync's OpenGL. If the program drew with OpenGL, it is a 32-bit "
                 "one, or it loaded the system's opengl32.dll on purpose.\n";
  }
  DWORD code = kCannotWork;
  GetExitCodeProcess(process.get(), &code);
  return static_cast<int>(code);
}

} // namespace lavasync::cli
